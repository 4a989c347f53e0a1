"""A model as it stands part-way through its stages, and the step from one stage to the next.

Every stage is the same problem: change what is active, then apply external minus internal force.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy import ndarray as Array

from elements.part import State, Strengths
from fem.errors import InputError
from fem.model.definition import STRUCTURES, Definition, Item
from fem.model.phases import Phase, lead_up, phases
from fem.solvers.algebra.factor import Singular
from fem.solvers.discretisation.constraints import Constraints
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.drift import check_held
from fem.solvers.discretisation.geostatic import set_at_rest, set_uniform
from fem.solvers.discretisation.loads import blanket, build_loads
from fem.solvers.discretisation.slice import SliceDomain
from fem.solvers.discretisation.system import System, gather, in_use
from fem.solvers.equilibrium.criterion import ROUND_OFF
from fem.solvers.equilibrium.stepping import Stepper
from fem.solvers.limits.bounds import Bounds
from fem.solvers.limits.load_edges import Crumb, crumb_of
from fem.solvers.limits.path import Path
from fem.solvers.record import COLLAPSED, CONVERGED, NOT_CONVERGED, Fields, Record
from fem.solvers.staging import wetting
from fem.solvers.staging.consolidation import Consolidation
from fem.solvers.staging.time_history import Recorder
from fem.solvers.warnings import before as early_warnings
from fem.solvers.warnings import design as design_warnings
from fem.solvers.warnings import stage as stage_warnings
from fem.solvers.warnings import water as water_warnings
from fem.solvers.water.fitting import smoothed_excess
from fem.solvers.water.forces import water_forces
from fem.solvers.water.layers import LayeredWater
from fem.solvers.water.outlets import ShutInGround
from fem.solvers.water.pressure import Groundwater
from materials.reduction import FULL_STRENGTH
from meshes.mesh import Mesh

GRAVITY = np.array([0.0, -1.0, 0.0])
# A given stress that balances to this fraction is left alone. Survey coordinates leave such round-off, and solving
# for it would set Duncan-Wong soil loading or unloading at random.
AT_REST = 1e-7
MOST_CRUMBS = 12  # that one stage holds, before it takes the next for a collapse
FRESH_LOAD = 0.1  # of the greatest force so far: a stage that applies more starts a new consolidation


class Unreleased(NamedTuple):
    """The force that some dug ground exerted, of which a part is still held back."""

    force: Array
    released: float = 0.0  # the fraction of it
    awaits: frozenset[Item] = frozenset()  # a lining, until which it is held whatever the stages between do


@dataclass(frozen=True)
class History:
    """What the stages so far leave behind, apart from the state of the parts."""

    displacement: Array
    accepted: Array  # the out-of-balance force that the last stage ended with
    phase: Phase | None = None
    unreleased: tuple[Unreleased, ...] = ()
    age: dict[Item, int] = field(default_factory=dict)  # larger for an item that was added later
    greatest: float = 0.0  # the size of the largest stage after the first
    time: float = 0.0  # in days
    loaded: float = 0.0  # the time at which the ground was last loaded, or given a new outlet
    strongest: float = 0.0  # the greatest force that a stage after the first has applied
    held: dict[str, Array] = field(default_factory=dict)  # the cells that are kept elastic at the edges of each load


@dataclass(frozen=True)
class Snapshot:
    history: History
    strengths: Strengths
    spared: Collection[str]
    states: list[State]

    def without_phase(self) -> Snapshot:
        return replace(self, history=replace(self.history, phase=None))


class Construction:
    """Making one checks everything that can be checked without solving."""

    def __init__(self, model: Definition, mesh: Mesh) -> None:
        self.model = model
        self.phases = phases(model)
        self.domain = domain = (SliceDomain if model.slice else Domain)(model, mesh)
        self.constraints = held = Constraints(domain)
        self.groundwater = LayeredWater(domain, held) if isinstance(domain, SliceDomain) else Groundwater(domain, held)
        domain.shut_in = ShutInGround(domain, held, self.phases).cells
        self.loads = build_loads(domain, self.phases)
        for phase in self.phases:
            self.constraints.moves(phase)
            # Structures can hold ground in ways that only their stiffness shows: see `System.require_regular`.
            held_by_structures = any(kind.holds_loose_ground and phase.names(t) for t, kind in STRUCTURES.items())
            changes = any(table != "linings" for table, _ in phase.added | phase.removed)
            if changes and not (model.slice or held_by_structures):
                check_held(domain, phase, self.constraints.fixed(phase))
        self.warnings = early_warnings.before_solving(domain, self.phases, list(self.loads.values()), self.constraints)
        of_water = (water_warnings.before_solving(section, self.phases) for section in self.groundwater.sections())
        self.warnings += dict.fromkeys(chain.from_iterable(of_water))
        self.warnings += design_warnings.idle_factors(domain, self.phases)
        self.history = History(np.zeros(domain.size), np.zeros(domain.size))
        self.strengths = Strengths()
        self.undrained_strengths: dict[str, list[Array]] = {}  # by stage, where they are not its own to find
        self._system: System | None = None

    def reduce(self, strengths: Strengths, spared: Collection[str] = ()) -> None:
        self.strengths = strengths
        self.domain.reduce(strengths, spared)

    def hold(self, held: dict[str, Array]) -> None:
        """Keep some cells elastic for as long as each of some loads is there."""
        self.history = replace(self.history, held=held)
        self.domain.hold(np.any([np.zeros_like(self.domain.held), *held.values()], axis=0))

    def hold_crumb(self, phase: Phase, record: Record, factor: float) -> Crumb | None:
        """Hold a record's mechanism, if it is only a crumb at a load's edge that is not held yet."""
        if (crumb := crumb_of(self.domain, phase, record, factor)) is None:
            return None
        held = self.history.held
        self.hold(held | {crumb.edge.load: held.get(crumb.edge.load, False) | crumb.cells})
        return crumb

    @contextmanager
    def branch(self) -> Iterator[None]:
        """Nothing done inside is seen afterwards."""
        before = self.snapshot()
        try:
            yield
        finally:
            self.restore(before)

    def snapshot(self) -> Snapshot:
        return Snapshot(
            self.history, self.strengths, self.domain.spared, [part.committed for part in self.domain.parts]
        )

    def restore(self, snapshot: Snapshot) -> None:
        """Take up the state of this construction at another time, or that of another one of the same model and mesh."""
        self.history = snapshot.history
        self.domain.reduce(snapshot.strengths, snapshot.spared)
        self.strengths = snapshot.strengths
        self.hold(snapshot.history.held)
        for part, state in zip(self.domain.parts, snapshot.states, strict=True):
            part.restore(state)

    def resume(self, phase: Phase, snapshot: Snapshot) -> None:
        """Take up the state in which another run ended a stage."""
        self.domain.place(phase)  # for what the parts derive from the stage, such as their stiffness
        self.restore(replace(snapshot, history=replace(snapshot.history, phase=phase)))

    def system(self, phase: Phase) -> System:
        """The equations of the parts as they stand. The last ones serve again if nothing has changed."""
        fixed = self.constraints.fixed(phase)
        if self._system is None or not self._system.describes(self.domain.parts, fixed):
            self._system = System(self.domain.parts, self.domain.unknowns, fixed)
        self._system.begin()
        return self._system

    def imposes(self, phase: Phase) -> bool:
        """Whether a stage jacks a cable or imposes a move, which no force can stand in for."""
        cables = self.model.cables
        jacks = any(cables[name].jacking_force for table, name in phase.added if table == "cables")
        return jacks or bool(self.constraints.moves(phase).any())

    def advance(self, phase: Phase, report: Callable[[float], None]) -> Record:
        """Build a stage and find its equilibrium. On failure the state is the last that converged."""
        return self.settle(phase, self.prepare(phase), report)

    def blank_record(self, phase: Phase) -> Record:
        domain = self.domain
        stage = phase.stage
        return Record(
            stage.name,
            domain.cut.mesh,
            domain.active_cells(phase),
            domain.cell_materials(phase),
            kind="design" if stage.design else "safety" if stage.safety else "construction",
            time=self.history.time,
            kh=phase.kh,
            kv=phase.kv,
        )

    def start_in(self, phase: Phase, age: dict[Item, int]) -> None:
        """Put in place what a stage has, free of stress and with its jacks locked off, without the stages before it."""
        self.history = replace(self.history, phase=phase, age=age)
        self.domain.place(phase)
        self.domain.lock_off()

    def load_interfaces(self, phase: Phase) -> None:
        """Give them the tractions of the ground's stress."""
        if self.domain.interfaces.parts:
            in_joints, in_pores = self.groundwater.in_joints(phase)
            self.domain.interfaces.start_at_rest(in_joints - in_pores)

    def prepare(self, phase: Phase) -> Record:
        """Make a stage's changes, which leave the model out of balance."""
        stage, domain = phase.stage, self.domain
        record = self.blank_record(phase)
        if stage.reset:
            self._reset()
        self._build(phase)
        wetting.describe_flow(self.groundwater, phase, record)
        system = self.system(phase)
        released = min((each.released for each in self.history.unreleased), default=1.0)
        record.warnings += stage_warnings.once_built(domain, phase, self.constraints, released)
        if stage.initial == "k0":
            self._start_at_rest(phase, system, record)
        elif stage.stress is not None:
            uniform = np.pad(stage.stress.vector(), (0, domain.kinematics.stresses - 3))
            set_uniform(domain, uniform)
            self.load_interfaces(phase)
        for solid, strength in zip(domain.solids, self.undrained_strengths.get(stage.name, ()), strict=False):
            solid.hold_strength(strength)
        system.follow_stiffness()
        self.shed_excess_stress(phase)
        return record

    def settle(self, phase: Phase, prepared: Record, report: Callable[[float], None]) -> Record:
        """Find the equilibrium of a stage that has been prepared. A crumb at a load's edge does not stop it."""
        start = self.snapshot()
        crumbs = list[Crumb]()
        while True:
            record = prepared.copy()
            self._settle(phase, record, report)
            if record.status != COLLAPSED or len(crumbs) == MOST_CRUMBS:
                break
            if (crumb := self.hold_crumb(phase, record, self.strengths.ground.factor)) is None:
                break
            crumbs.append(crumb)
            self.restore(start := replace(start, history=replace(start.history, held=self.history.held)))
        if record.status == CONVERGED:
            record.warnings += stage_warnings.crumbs(record.name, crumbs, self.domain.units.length)
        return record

    def _settle(self, phase: Phase, record: Record, report: Callable[[float], None]) -> None:
        stage = phase.stage
        domain = self.domain
        system = self.system(phase)
        external = self.external(phase)
        accepted = self.history.accepted * system.free
        moves = self.constraints.moves(phase) * in_use(domain.parts, domain.size)
        internal = domain.internal()
        forces = external - internal - accepted
        if stage.initial and system.norm(forces) <= AT_REST * np.linalg.norm(internal):
            forces = np.zeros(domain.size)
        timed = stage.timed and domain.undrained_cells(phase).any()
        ramped = float(bool(timed and stage.duration))
        self._note_loading(phase, system.norm(forces), moves)
        try:
            force, size = self._at_once(phase, (1 - ramped) * forces, (1 - ramped) * moves, record, report)
            if timed and record.status == CONVERGED:
                force = max(force, self._in_time(phase, ramped * forces, ramped * moves, record, report))
        except Singular:
            cause = f"in stage {stage.name!r} the model is free to drift: some part of it can move without straining"
            raise InputError(
                "supports", cause, "look for a missing support, a loose structure, or stiffnesses far out of scale"
            ) from None
        wetting.describe_heave(self.groundwater, phase, record)
        if record.status != CONVERGED:
            return
        if not timed:
            self._pass_time(stage.duration or 0.0, record)
        if stage.initial:
            self._reset()
            for table in domain.structures:
                table.forget_movement()
        if stage.initial in ("k0", "gravity"):
            for solid in domain.solids:
                solid.forget_loading()
        unbalanced = external - domain.internal()
        record.residual = system.norm(unbalanced - accepted) / force if force else 0.0
        greatest = 0.0 if stage.initial or stage.reset else max(self.history.greatest, size)
        self.history = replace(self.history, accepted=unbalanced * system.free, greatest=greatest)
        record.fields = self.fields(phase, external)
        record.warnings += stage_warnings.after_stage(domain, record, stage.initial is not None)
        record.warnings += water_warnings.suction(domain, record)

    def _note_loading(self, phase: Phase, force: float, moves: Array) -> None:
        history = self.history
        if phase.stage.initial:
            return
        new_outlet = any(table == "water_boundaries" for table, _ in phase.added)
        if force > FRESH_LOAD * history.strongest or moves.any() or new_outlet:
            self.history = replace(history, loaded=history.time, strongest=max(history.strongest, force))

    def _at_once(
        self, phase: Phase, forces: Array, moves: Array, record: Record, report: Callable[[float], None]
    ) -> tuple[float, float]:
        """Apply changes with no time for water to flow. Returns their force and their size."""
        system = self.system(phase)
        bounds = Bounds(system, forces, self.strengths)
        stepper = Stepper(system, forces, moves, self.model.solver, bounds)
        stepper.run(phase.stage.steps, report, self.history.greatest)
        progress = stepper.progress
        collapse = bounds.collapse() if progress.load_factor < 1 else None
        record.carried = progress.load_factor
        record.increments = progress.increments
        record.iterations = system.iterations
        record.dynamic_relaxation = progress.relaxed
        self.move(progress.displacement)
        if progress.load_factor < 1:
            record.carried = max(record.carried, collapse.limit if collapse else 0.0)
            self._fail(record, collapse)
            record.warnings.append(stage_warnings.failure(self.domain, record))
        return stepper.force, stepper.size

    def _in_time(
        self, phase: Phase, forces: Array, moves: Array, record: Record, report: Callable[[float], None]
    ) -> float:
        """Consolidate, while any changes are ramped. Returns the force that this moves on to the soil."""
        history = self.history
        run = Consolidation(self.groundwater, phase, self.system(phase), forces, moves, self.strengths)
        if phase.stage.duration and (earlier := lead_up(self.phases, phase)):
            run.open_drains(self.groundwater, earlier[-1], wetting.new_drains(self.model, earlier, phase))
        recorder = Recorder(self.domain, phase, history.time, history.displacement)
        finished, days = run.run(recorder, report)
        record.history = recorder.history
        record.carried = run.progress.load_factor
        record.increments += run.progress.increments
        record.iterations += run.iterations
        record.dynamic_relaxation |= run.progress.relaxed
        self.move(run.progress.displacement)
        self._pass_time(days, record)
        if finished:
            record.warnings += run.warnings(history.time - history.loaded + days)
            wetting.require_balance(record, run.drainage.balance)
        else:
            self._fail(record, run.collapse.found)
            record.warnings.append(water_warnings.stalled(self.domain, record, days, run.collapse.lifts))
        return run.force

    def _pass_time(self, days: float, record: Record) -> None:
        self.history = replace(self.history, time=self.history.time + days)
        record.time = self.history.time

    def _fail(self, record: Record, collapse: Path | None) -> None:
        record.status = NOT_CONVERGED if collapse is None else COLLAPSED
        record.mechanism = None if collapse is None else self.domain.mechanism(collapse.increment)

    def shed_excess_stress(self, phase: Phase) -> None:
        """Bring K0 stresses, or another material's, within the strength. The stage carries what they shed."""
        system = self.system(phase)
        if not any(part.committed["stress"].any() for part in system.parts):
            return
        shed = system.internal(np.zeros(system.size)) - system.committed_forces()
        if not np.isfinite(shed).all():  # the stage meets the same failure, and reports it
            return
        if np.abs(shed).max() > AT_REST * system.gross_forces().max() or not self.history.displacement.any():
            system.commit()

    def move(self, displacement: Array) -> None:
        self.history = replace(self.history, displacement=self.history.displacement + displacement)
        for table in self.domain.structures:
            table.move(displacement)

    def _build(self, phase: Phase) -> None:
        """Take away what the stage removes, holding back its force if asked, then put in what it adds."""
        domain, history, relax = self.domain, self.history, phase.stage.relax
        if history.phase is not None and phase.removed:
            gone = {item for item in phase.removed if item[0] != "regions"}
            domain.place(replace(history.phase, present=history.phase.present - gone))
        unreleased = tuple(each for each in history.unreleased if not each.awaits & phase.added)
        if history.phase is not None and phase.digs:
            stripped = replace(history.phase, present=history.phase.present - phase.removed)
            before = None if relax is None else self._ground_forces(history.phase) - domain.internal()
            domain.place(stripped)
            if before is not None:
                dug = before - self._ground_forces(stripped) + domain.internal()
                unreleased += (Unreleased(dug * in_use(domain.parts, domain.size)),)
        if relax is not None:
            unreleased = tuple(
                each if each.awaits else each._replace(released=max(each.released, relax)) for each in unreleased
            )
        elif not phase.stage.branches:
            unreleased = tuple(each for each in unreleased if each.awaits)
        standing = in_use(domain.parts, domain.size)
        age = history.age | dict.fromkeys(phase.added, 1 + max(history.age.values(), default=0))
        kept = {"displacement": history.displacement * standing, "accepted": history.accepted * standing}
        self.history = replace(history, phase=phase, unreleased=unreleased, age=age, **kept)
        self.hold({name: cells for name, cells in history.held.items() if name in phase.names("loads")})
        wetting.place(self.groundwater, history.phase, phase)
        if history.phase is not None:
            creeping = [name for name, new in phase.stage.beams.items() if new.creep]
            domain.beams.creep(creeping, history.phase.stiffness)

    def _ground_forces(self, phase: Phase) -> Array:
        """Weight, earthquake and water."""
        weight = self.domain.weight(GRAVITY + np.array([phase.kh, phase.kv, 0]))
        return weight + water_forces(self.groundwater, phase)

    def external(self, phase: Phase) -> Array:
        forces = self._ground_forces(phase)
        for name in sorted(phase.names("loads") & self.loads.keys()):
            forces += phase.load_factor(self.model.loads[name].permanent) * self.loads[name].forces(phase)
        for force, released, _ in self.history.unreleased:
            forces += (1 - released) * force
        return forces * in_use(self.domain.parts, self.domain.size)

    def _start_at_rest(self, phase: Phase, system: System, record: Record) -> None:
        domain = self.domain
        acting = [load for name, load in self.loads.items() if name in phase.names("loads")]
        surcharge, of_surcharge = blanket(domain, acting, phase)
        columns = zip(self.groundwater.total_overburden(phase), self.groundwater.pore_pressures(phase), strict=True)
        set_at_rest(domain, [weight + surcharge - pressure for weight, pressure in columns])
        self.load_interfaces(phase)
        weight = gather(domain.solids, (solid.body_forces(GRAVITY) for solid in domain.solids), domain.size)
        weight += of_surcharge
        unbalanced = weight + water_forces(self.groundwater, phase) - domain.internal()
        imbalance = system.norm(unbalanced) / (system.norm(weight) or 1.0)
        record.initial_imbalance = imbalance
        # A joint carries nothing where it meets the surface, so round-off alone can open it.
        shed = system.norm(system.committed_forces() - system.internal(np.zeros(domain.size)))
        beyond = system.at_strength and shed > ROUND_OFF * system.norm(weight)
        record.warnings += stage_warnings.at_rest(record.name, imbalance, beyond)

    def _reset(self) -> None:
        self.history = replace(self.history, displacement=np.zeros(self.domain.size))
        for solid in self.domain.solids:
            solid.amend(strain=np.zeros(solid.committed["strain"].shape))

    def fields(self, phase: Phase, external: Array) -> Fields:
        domain = self.domain
        excess = smoothed_excess(self.domain)
        held = self.strengths.ground != FULL_STRENGTH
        reactions = self.constraints.reactions(phase, domain.internal() - external, self.history.age)
        reactions |= {name: force for table in domain.structures for name, force in table.reactions().items()}
        return Fields(
            displacement=domain.nodal(self.history.displacement),
            stress=[solid.committed["stress"] for solid in domain.solids],
            strain=[solid.committed["strain"] for solid in domain.solids],
            pore_pressure=self.groundwater.pore_pressures(phase),
            yielded=[solid.committed["yielded"] for solid in domain.solids],
            reactions={name: force / domain.thickness for name, force in reactions.items()},
            cracks=[solid.cracks() for solid in domain.solids],
            structures=domain.readings(self.history.displacement),
            excess_pore_pressure=excess,
            undrained_strength=excess and [s.held_strength if held else s.implied_strength() for s in domain.solids],
            water_weight=self.groundwater.unit_weight(phase),
            free_water=self.groundwater.wetted_faces(phase),
        )

"""The model that users hold: a definition, perhaps a study, and the calls that check and solve it."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack, cast

from fem.errors import AnalysisWarning, InputError
from fem.model.checks.plausibility import odd_units, suspicions, without_effect
from fem.model.checks.slice import check_slice, free_ends
from fem.model.definition import Definition, check_references
from fem.model.expand.arcs import Arcs, curved
from fem.model.expand.shorthand import Shorthand, written_out
from fem.model.input.editing import edited, plain, unknown_step
from fem.model.input.restoring import restored
from fem.model.input.toml import read_file, with_drawings
from fem.model.input.validation import blaming, validating
from fem.model.input.view import View
from fem.model.meshing import imported_mesh, mesh_of
from fem.model.phases import phases
from fem.progress import progress_bar
from fem.results.files import archive
from fem.results.files.folder import claimed, require_free
from fem.results.files.store import FolderStore
from fem.results.report.sensitivity import Sensitivity
from fem.results.results import Results
from fem.results.run import RunData
from fem.results.sampling import require_inside, require_under_buildings
from fem.solvers.record import Record
from fem.solvers.reuse import MemoryStore
from fem.solvers.sequence import Interrupted, run_stages
from fem.solvers.staging.construction import Construction
from fem.studies.reopening import SavedStudy, expanded
from fem.studies.soil_mix.study import SoilMix
from fem.studies.study import Study
from fem.studies.tunnel.study import Tunnel
from fem.studies.wall.study import Wall
from meshes.mesh import Mesh

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fem.keys import Model as ModelKeys

STUDIES = ("tunnel", "wall", "soil_mix")
NOT_JOINED = (
    "Some coordinates miss each other by no more than rounding, and are used as typed, because joining them gave this "
    "fault: {} Give things that are meant to touch the same coordinates."
)
NOT_KEPT = "The stages could not be kept in {}, since {}. The next run will solve them again."
INTERRUPTED = "The run was interrupted. The stages that were not solved are: {}. Run it again to go on."


class Unfinished(KeyboardInterrupt):
    """Ctrl-C, with the results of the stages that had been finished."""

    def __init__(self, run: RunData) -> None:
        super().__init__()
        self.run = run


class ModelFile(Shorthand):
    """A model of terrafem, or one of its studies."""

    tunnel: Tunnel | None = None
    """The tunnel study, which makes its own regions, supports and stages."""
    wall: Wall | None = None
    """The study of a cement-stabilised wall, which makes its own regions, supports and stages."""
    soil_mix: SoilMix | None = None
    """The study of a stirrup corner in a soil-mix wall, which makes its own regions, supports and stages."""

    def study(self) -> Study | None:
        given = [key for key in STUDIES if getattr(self, key) is not None]
        if len(given) > 1:
            raise InputError(given[1], f"the model is a {given[0]} study already", "give each study its own file")
        return getattr(self, given[0]) if given else None


class ModelData:
    """A model's input at each step of reading it. Scripts see it only through a `Model`."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.source = plain(data)  # as it was typed, with its units
        self.file = ""  # the file that it was read from, if any
        with blaming(""), validating(self.source):
            self.table = ModelFile.model_validate(with_drawings(self.source))
            self.study = self.table.study()
            self.written, self.arcs = written_out(self.table)
            self.definition = self.study.define(self.written) if self.study else self.written
        check_references(self.definition)
        check_slice(self.definition, phases(self.definition))

    def construction(self) -> tuple[Construction, list[str]]:
        """The model with its near misses joined, on its mesh, and the warnings that need no solution."""
        from fem.model.expand.footprints import with_footprints
        from fem.model.snap.gaps import explained, gaps_in
        from fem.model.snap.joining import joined

        typed, imported = self.definition, imported_mesh(self.definition)
        model = joined(typed, self.written, imported)
        gaps = gaps_in(model, self.written, imported)
        try:
            construction, notes = _built(with_footprints(model, imported), imported, self.arcs)
        except InputError as refusal:
            fault = explained(refusal, gaps)
            if model is typed:
                raise fault from None
            try:  # joining must never stop a model that can be built as it was typed
                construction, notes = _built(with_footprints(typed, imported), imported, self.arcs)
            except InputError:
                raise fault from None
            notes.append(NOT_JOINED.format(refusal))
        doubts = suspicions(self.table, construction.domain.mesh) + without_effect(typed) + free_ends(typed)
        return construction, doubts + [str(gap) for gap in gaps] + notes

    def _run(
        self, construction: Construction, notes: list[str], records: list[Record], interrupted: bool = False
    ) -> RunData:
        study = self.study if records and not interrupted else None
        notes = odd_units(self.source) + notes + construction.warnings
        if interrupted:
            solved = {record.name for record in records}
            left = [repr(phase.stage.name) for phase in construction.phases if phase.stage.name not in solved]
            notes.insert(0, INTERRUPTED.format(", ".join(left) or "none"))
        return RunData(
            self.table, construction.model, construction.domain.mesh, records, notes, study, None, interrupted
        )

    def unsolved(self) -> RunData:
        with blaming(self.file):
            return self._run(*self.construction(), [])

    def solved(self, progress: bool, reuse: Path | MemoryStore | None = None, fresh: bool = False) -> RunData:
        """Stages are kept in `reuse`, and are taken from there unless the run is to be `fresh`."""
        with blaming(self.file), progress_bar(progress) as report:
            construction, notes = self.construction()
            store = FolderStore(reuse, construction.domain.cut.mesh, not fresh) if isinstance(reuse, Path) else reuse
            try:
                records = run_stages(construction, report, store)
            except Interrupted as interruption:
                raise Unfinished(self._run(construction, notes, interruption.records, interrupted=True)) from None
            if isinstance(store, FolderStore) and store.fault:
                notes.append(NOT_KEPT.format(reuse, store.fault))
            return self._run(construction, notes, records)

    def verified(self) -> tuple[RunData, Sensitivity]:
        from fem.verify.trials import sensitivity_of

        run = self.solved(progress=True)
        with blaming(self.file), progress_bar(True) as report:
            return run, sensitivity_of(run, self.study, report)


class _ModelHelp:
    """The docstring of `Model`. It lists every key, so it is written only when it is read."""

    def __get__(self, instance: object, owner: type) -> str:
        from fem.model.input.reference import as_text

        return (
            "A validated, immutable model. Its keywords and attributes are the keys of the model file, and tables are\n"
            'dicts. Units are given for SI. Any value may carry its own, as in "50 MPa".\n' + as_text(ModelFile)
        )


class Model(View):
    __doc__ = _ModelHelp()

    def __init__(self, **data: Unpack[ModelKeys]) -> None:
        self._data = ModelData(data)
        super().__init__(self._data.table)

    def __repr__(self) -> str:
        return f"<model {self.title or self._data.file!r}>"

    def replace(self, changes: Mapping[str, Any]) -> Model:
        """A copy with new values for dotted keys such as "tunnel.spiles.spacing". None removes a key."""
        changed = _named(edited(self._data.source, changes), self._data.file)
        before, after = self._data.table, changed._data.table
        for key, value in changes.items():  # validation cannot see a mistyped key that is removed
            if value is None and (fault := unknown_step(before, key)) and unknown_step(after, key):
                raise fault
        return changed

    def check(self) -> dict[str, Any]:
        """Validate and mesh without solving. Returns the mesh's size and any warnings."""
        summary = self._data.unsolved().summary
        return {key: summary[key] for key in ("mesh", "warnings")}

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the model and its mesh."""
        return Results(self._data.unsolved()).plot("model", ax)

    def solve(self, *, progress: bool = True, reuse: str | os.PathLike[str] | None = None) -> Results:
        """Run the stages. Each of the results' warnings is also issued as an `AnalysisWarning`.

        Each stage is kept in the folder `reuse`. One that is there already, with the same inputs, is not solved again.
        """
        results = Results(self._data.solved(progress, None if reuse is None else Path(reuse)))
        for message in results.warnings:
            warnings.warn(message, AnalysisWarning, stacklevel=2)
        return results

    def verify(self, *, out: str | os.PathLike[str] | None = None) -> list[dict[str, Any]]:
        """Solve again with a finer mesh, more steps and wider boundaries. Returns the rows of verify.json, worst first.

        `out` is a folder for verify.json and the run's files. Whatever failed or could not be tried is issued as an
        `AnalysisWarning`, and so is each warning of the model as given.
        """
        from fem.results.files.output import VERIFY_FILES, write_all

        with ExitStack() as stack:
            if out is not None:
                stack.enter_context(claimed(Path(out)))
                require_free(Path(out), VERIFY_FILES)
            run, sensitivity = self._data.verified()
            if out is not None:
                write_all(run, Path(out), report=True, sensitivity=sensitivity)
        for message in (*sensitivity.alarms, *sensitivity.omitted, *run.warnings):
            warnings.warn(message, AnalysisWarning, stacklevel=2)
        return sensitivity.rows


def data_of(model: Model) -> ModelData:
    """The one way for the rest of the package to reach what is behind a `Model`. It is not for scripts."""
    return model._data


def _built(model: Definition, imported: Mesh | None, arcs: Arcs | None) -> tuple[Construction, list[str]]:
    with blaming(""):
        mesh, notes = mesh_of(model, imported)
        if arcs is not None:
            model, mesh = curved(model, mesh, arcs)
        for name, point in model.points.items():
            require_inside(mesh, f"points.{name}", point[:2])
        require_under_buildings(model, mesh)
        return Construction(model, mesh), notes


def _named(data: Mapping[str, Any], file: str) -> Model:
    with blaming(file):
        model = Model(**cast(Any, data))
    data_of(model).file = file
    return model


def load(path: str | os.PathLike[str]) -> Model:
    """Read a model file."""
    with blaming(str(path)):
        return _named(read_file(Path(path)), str(path))


def open_results(path: str | os.PathLike[str]) -> Results:
    """Reopen a saved file of results, or a run's folder, without solving or validating its model again."""
    saved = archive.read(Path(path) / "results.npz" if Path(path).is_dir() else Path(path))
    mesh, records, summary = saved["mesh"], saved["records"], saved["summary"]
    given = restored(ModelFile, saved["model"])
    key, study = next(((key, getattr(given, key)) for key in STUDIES if getattr(given, key)), ("", None))
    if "solved_model" in saved:
        model = restored(Definition, saved["solved_model"])
    else:
        model = expanded(study, given, mesh, records[0]) if study else given
    assessor = SavedStudy(key, study, summary[key]) if study and key in summary else None
    return Results(RunData(given, model, mesh, records, [], assessor, summary, summary.get("interrupted", False)))

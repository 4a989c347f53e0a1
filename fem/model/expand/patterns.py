"""Structures and stages that repeat, written out one by one."""

from __future__ import annotations

import cmath
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import TYPE_CHECKING, Any

from fem.errors import InputError
from fem.model.definition import Definition, require_known
from fem.model.tables.cables import Cable
from fem.model.tables.regions import Point
from fem.model.tables.stages import Stage
from fem.model.tables.structures import Beam, Interface
from fem.model.tables.water import Water

if TYPE_CHECKING:
    from fem.model.expand.cutting import Line

Faces = Mapping[str, Sequence[Sequence["Line"]]]


class Patterns:
    """`counts` has the number of members of each pattern. Member 2 of "nail" is "nail 2"."""

    def __init__(self, groups: dict[str, list[str]], pieces: dict[str, list[str]], faces: Faces) -> None:
        self.groups, self.pieces, self.faces = groups, pieces, faces
        self.counts = {name: len(lifts) for name, lifts in faces.items()}

    def _numbered(self, table: str, name: str, members: list[Any], known: Mapping[str, Any]) -> dict[str, Any]:
        names = [f"{name} {number}" for number in range(1, len(members) + 1)]
        for each in known.keys() & names:
            raise InputError(f"{table}.{name}", f"it makes one named {each!r}, and there is one already", "rename one")
        if name in self.counts:
            raise InputError(f"{table}.{name}", "another pattern, a dig or a fill has this name", "rename one")
        self.counts[name], self.groups[name] = len(names), names
        return dict(zip(names, members, strict=True))

    def _lines(self, key: str, work: str) -> list[Line]:
        require_known(f"{key}.on", work, self.faces, "dig or fill")
        for number, runs in enumerate(self.faces[work], start=1):
            if len(runs) != 1:
                cause = f"the outline of '{work} {number}' is in {len(runs)} parts"
                raise InputError(f"{key}.on", cause, "give this a line of its own, or give the work a face")
        return [runs[0] for runs in self.faces[work]]

    def beams(self, model: Definition) -> tuple[dict[str, Beam], dict[str, Interface]]:
        beams, interfaces = dict[str, Beam](), dict(model.interfaces)
        for name, beam in model.beams.items():
            lines = self._lines(f"beams.{name}", beam.on) if beam.on else []
            members = [beam.model_copy(update={"on": None, "line": line}) for line in lines]
            beams |= self._numbered("beams", name, members, model.beams) if beam.on else {name: beam}
        for name, beam in beams.items():
            if beam.interface is not None:
                if (joint := f"{name} interface") in interfaces:
                    raise InputError(f"interfaces.{joint}", f"beams.{name} makes one of this name", "rename it")
                place = {key: getattr(beam, key) for key in ("line", "group", "around") if getattr(beam, key)}
                interfaces[joint], self.groups[name] = (
                    Interface.model_construct(share=beam.interface, **place),
                    [name, joint],
                )
        return beams, interfaces

    def cables(self, model: Definition) -> dict[str, Cable]:
        cables = {}
        lines: list[tuple[tuple[float, ...], ...]]
        for name, cable in model.cables.items():
            if cable.on:
                heads = [_middle(f"cables.{name}", line) for line in self._lines(f"cables.{name}", cable.on)]
                lines = [tuple((x + dx, y + dy) for dx, dy in cable.line) for x, y in heads]
            elif repeat := cable.repeat:
                turn, step = math.radians(repeat.turn or 0), complex(*repeat.step or (0, 0))
                lines = [
                    _moved(cable.line, complex(*repeat.centre or (0, 0)), k * turn, k * step)
                    for k in range(repeat.count)
                ]
            else:
                cables[name] = cable
                continue
            members = [
                cable.model_copy(
                    update={"line": line, "on": None, "repeat": None} | self._ties(cable, number, len(lines))
                )
                for number, line in enumerate(lines, start=1)
            ]
            cables |= self._numbered("cables", name, members, model.cables)
        return cables

    def _ties(self, cable: Cable, number: int, count: int) -> dict[str, Any]:
        ends = {"head": cable.head, "tail": cable.tail}
        return {end: f"{tie} {number}" for end, tie in ends.items() if self.counts.get(tie or "") == count}

    def members(self, names: Iterable[str], with_pieces: bool = False) -> tuple[str, ...]:
        """`with_pieces` takes in what digs have cut from a region."""
        found: list[str] = []
        for name in names:
            group = self.groups.get(name, [name])
            found += [name] * (name in group) + list(
                self.members((each for each in group if each != name), with_pieces)
            )
            found += self.members(self.pieces.get(name, ()), True) if with_pieces else ()
        return tuple(dict.fromkeys(found))

    def by_member(self, table: Mapping[str, Any], spoken_for: Collection[str] = ()) -> dict[str, Any]:
        """Each name's value for each of its members. The more exact name wins, whatever the order of the keys.

        A layer takes in the pieces that were cut from it, but not those that are `spoken_for` by their own names.
        """
        found: dict[str, Any] = {}
        for name in sorted(table, key=lambda name: (-len(self.members([name], True)), name)):
            found |= {piece: table[name] for piece in self.members([name], True) if piece not in spoken_for}
        for name in sorted(table, key=lambda name: (-len(self.members([name])), name)):
            found |= dict.fromkeys(self.members([name]), table[name])
        return found

    def water(self, water: Water | None, spoken_for: Collection[str] = ()) -> Water | None:
        if not (water and water.regions):
            return water
        return water.model_copy(update={"regions": self.by_member(water.regions, spoken_for)})

    def stages(self, model: Definition, beams: Collection[str]) -> tuple[Stage, ...]:
        stages = []
        with_material: set[str] = set()  # the regions that have been given one by their own names
        with_table = set(self.members(model.water.regions if model.water else ()))
        for stage in self._cycles(model):
            changes: dict[str, Any] = dict(add=self.members(stage.add), remove=self.members(stage.remove))
            changes["materials"] = self.by_member(stage.materials, with_material)
            changes["water"] = self.water(stage.water, with_table)
            # A beam's name stands for its interface too, which has no stiffness to change.
            stiffer = self.by_member(stage.beams)
            changes["beams"] = {name: new for name, new in stiffer.items() if not self._is_joint(name, stage, beams)}
            if stage.safety:
                exclude = self.members(stage.safety.exclude, True)
                changes["safety"] = stage.safety.model_copy(update={"exclude": exclude})
            stages.append(_changed(stage, changes))
            if stage.branches:
                continue
            with_material.update(self.members(stage.materials))
            if stage.water and "regions" in stage.water.model_fields_set:
                with_table = with_table | set(self.members(stage.water.regions)) if stage.water.regions else set()
        return tuple(stages)

    def _is_joint(self, name: str, stage: Stage, beams: Collection[str]) -> bool:
        return name not in beams and name not in stage.beams

    def _cycles(self, model: Definition) -> Iterator[Stage]:
        """Stages in a row with the same `each` are one cycle."""
        for each, group in groupby(enumerate(model.stages), key=lambda row: row[1].each):
            cycle = list(group)
            if each is None:
                yield from (stage for _, stage in cycle)
                continue
            require_known(f"stages[{cycle[0][0]}].each", each, self.counts, "dig, fill or pattern")
            for number in range(1, self.counts[each] + 1):
                yield from (self._in_cycle(index, stage, number) for index, stage in cycle)

    def _in_cycle(self, index: int, stage: Stage, number: int) -> Stage:
        """The stage with each pattern's name, wherever it stands, changed to that of the member in hand."""

        def own(name: str) -> str:
            if name not in self.counts:
                return name
            if self.counts[name] != self.counts[str(stage.each)]:
                cause = (
                    f"{name!r} has {self.counts[name]} members, and {stage.each!r} has {self.counts[str(stage.each)]}"
                )
                raise InputError(f"stages[{index}].each", cause, "give them the same number, or write the stages out")
            return f"{name} {number}"

        def own_if_alike(name: str) -> str:
            return own(name) if self.counts.get(name) == self.counts[str(stage.each)] else name

        changes: dict[str, Any] = dict(name=f"{stage.name} {number}", each=None, reset=stage.reset and number == 1)
        changes |= {verb: tuple(map(own, getattr(stage, verb))) for verb in ("add", "remove")}
        for table in ("materials", "beams"):
            changes[table] = {own(name): value for name, value in getattr(stage, table).items()}
        if stage.water and stage.water.regions:
            regions = {own_if_alike(name): table for name, table in stage.water.regions.items()}
            changes["water"] = stage.water.model_copy(update={"regions": regions})
        if stage.safety:
            exclude = tuple(map(own_if_alike, stage.safety.exclude))
            changes["safety"] = stage.safety.model_copy(update={"exclude": exclude})
        return _changed(stage, changes)


def _changed(stage: Stage, changes: Mapping[str, Any]) -> Stage:
    """Only the keys that really change count as given."""
    changes = {key: value for key, value in changes.items() if value != getattr(stage, key)}
    return stage.model_copy(update=changes) if changes else stage


def _middle(key: str, line: Line) -> Point:
    """The one point of a line at the middle of its height."""
    level = (min(y for _, y in line) + max(y for _, y in line)) / 2
    sides = [(a, b) for a, b in pairwise(line) if (a[1] < level) != (b[1] < level)]
    if len(sides) != 1:
        raise InputError(f"{key}.on", "the lifts have no one face", "give `start` and `repeat` instead")
    (x0, y0), (x1, y1) = sides[0]
    return x0 + (x1 - x0) * (level - y0) / (y1 - y0), level


def _moved(
    line: Sequence[Sequence[float]], centre: complex, turn: float, step: complex
) -> tuple[tuple[float, ...], ...]:
    places = [centre + (complex(*point[:2]) - centre) * cmath.exp(1j * turn) + step for point in line]
    return tuple((place.real, place.imag, *point[2:]) for place, point in zip(places, line, strict=True))

"""What a run has to report, gathered once for its report, its plots and its CSV files."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cached_property

from fem.results.report import tables
from fem.results.report.governing import Governing
from fem.results.report.tables import Schedule
from fem.results.run import RunData
from fem.results.stage import StageData
from fem.results.walls import Wall, walls_of


def slug(name: str, otherwise: str) -> str:
    """A name that is safe in a file's."""
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:40] or otherwise


def _named(walls: Iterable[Wall]) -> dict[str, Wall]:
    named: dict[str, Wall] = {}
    for number, wall in enumerate(walls, start=1):
        name = f"profile-{slug(wall.name, str(number))}"
        named[name + f"-{number}" * (name in named)] = wall
    return named


class Findings:
    def __init__(self, run: RunData) -> None:
        self.run = run
        self.stages = [stage for stage in run.stages if stage.record.fields is not None and not stage.is_safety]
        self.built = [stage for stage in self.stages if not stage.is_design]
        self.walls = _named(walls_of(self.stages))
        self.has_bars = bool(self.stages and tables.bar_forces(self.stages))

    @cached_property
    def governing(self) -> Governing:
        return Governing(self.run, self.stages, list(self.walls.values()))

    @property
    def settled(self) -> StageData | None:
        """The stage whose surface is drawn."""
        moved = [stage for stage in self.built if stage.fields.displacement.any()]
        return self.run.last_settled or (moved[-1] if moved else None)

    @cached_property
    def tables(self) -> dict[str, Schedule]:
        """Those that have rows, by the names of their files."""
        run, stages = self.run, self.stages
        found = {"governing": self.governing.table, "soils": tables.soils(run), "limits": tables.limits(run)}
        found |= {"buildings": tables.buildings(run), "water": tables.flows(run)}
        if stages:
            found |= {"points": tables.points(run, stages), "reactions": tables.reactions(run, stages)}
            found |= dict(tables.others(run, stages))
        found |= {"bars": tables.bars(stages)} if self.has_bars else {}
        found |= {"surface": tables.surface(self.settled)} if self.settled else {}
        for name, wall in self.walls.items():
            found |= {
                name: tables.wall_profiles(wall),
                f"peaks-{name.removeprefix('profile-')}": tables.wall_peaks(wall),
            }
        return {name: table for name, table in found.items() if table.rows}

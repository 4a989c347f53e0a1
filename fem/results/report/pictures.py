"""Which pictures a report has, and what each depends on."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from fem.fingerprints import fingerprint
from fem.results.files.store import PictureStore
from fem.results.plots.catalogue import plot_stage, run_plots
from fem.results.plots.gallery import Picture, drawn
from fem.results.plots.scene import works_of
from fem.results.report.findings import Findings
from fem.results.run import Plot
from fem.results.stage import StageData

MOST_STAGES_DRAWN = 30  # beyond which only every second or third is
SMALL = (5.4, 3.3), 100  # the size and the resolution of a stage's plots
LARGE = (6.4, 4.2), 140  # those of a run's
PROFILE = (9, 5.5), 140


class Pictures:
    """PNG images: `of_run` by the names of their files, and `of_works` and `of_fields` by stage."""

    def __init__(self, findings: Findings, store: PictureStore, processes: int) -> None:
        run = findings.run
        every = -(-len(run.stages) // MOST_STAGES_DRAWN)
        chosen = run.stages[::-every][::-1]
        of_run = {name: _of_run(findings, name, plot) for name, plot in run_plots(run).items()}
        of_works = {
            stage.name: _of_stage(stage, "stage")
            for stage in chosen
            if not (stage.is_safety or stage.is_design) or len(chosen) == 1
        }
        of_fields: dict[str, list[Picture]] = {stage.name: [] for stage in run.stages}
        for stage in chosen:
            of_fields[stage.name] = [_of_stage(stage, field) for field in _stage_plots(findings, stage)]
        every_picture = [*of_run.values(), *of_works.values(), *(each for own in of_fields.values() for each in own)]
        images = drawn(every_picture, store, processes)
        self.of_run = {name: images[picture] for name, picture in of_run.items()}
        self.of_works = {name: images[picture] for name, picture in of_works.items()}
        self.of_fields = {name: [images[picture] for picture in own] for name, own in of_fields.items()}


def _of_stage(stage: StageData, field: str) -> Picture:
    return Picture(partial(plot_stage, stage, field), *SMALL, _shown_by(stage, field))


def _shown_by(stage: StageData, name: str) -> str | None:
    """The works of every stage decide the view."""
    return stage.whole.fingerprint and fingerprint(stage.whole.fingerprint, name, works_of(stage))


def _of_run(findings: Findings, name: str, plot: Plot) -> Picture:
    """A plot whose name starts with a stage's number shows only that stage. Any other may show anything."""
    run = findings.run
    number, _, kind = name.partition("-")
    keys = [stage.whole.fingerprint for stage in run.stages]
    if number.isdecimal():
        shows = _shown_by(run.stages[int(number)], kind)
    else:
        shows = fingerprint(keys, name, run.given, run.model) if all(keys) else None
    size, dpi = PROFILE if name in findings.walls else LARGE
    return Picture(plot, size, dpi, shows)


def _stage_plots(findings: Findings, stage: StageData) -> Iterator[str]:
    """Every stage shows its movement, and its water if that has changed. The last shows its stresses too."""
    fields, is_last = stage.record.fields, stage is (findings.built or findings.run.stages)[-1]
    if fields is None or (stage.is_safety and findings.built):
        return
    if fields.displacement.any() and not (stage.is_safety or stage.is_design):
        yield from ("movement", "deformed")[: 1 + is_last]
    before = (
        [each.fields.pore_pressure for each in findings.built[: findings.built.index(stage)]]
        if stage in findings.built
        else []
    )
    changed = not before or not all(map(np.array_equal, before[-1], fields.pore_pressure))
    excess = any(block.any() for block in fields.excess_pore_pressure or ())
    if (
        excess or (any(block.any() for block in fields.pore_pressure) and (changed or is_last))
    ) and not stage.is_design:
        yield from ("pore_pressure", "excess_pore_pressure")[: 1 + excess]
    if is_last:
        yield "s3"
    if (is_last or stage.is_design) and any(block.any() for block in fields.yielded):
        yield "yielded"
    if is_last and "cables" in fields.structures:
        yield "cables.force"

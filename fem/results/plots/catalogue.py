"""The plots of a stage and of a run, by name."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from matplotlib.axes import Axes

from fem.model.definition import STRUCTURES, require_known
from fem.results.plots import fields as field_plots
from fem.results.plots import scene, trough
from fem.results.plots import structures as structure_plots
from fem.results.plots import water as water_plots
from fem.results.plots.diagrams import diagram, diagrams_of
from fem.results.plots.model import draw_model
from fem.results.report.findings import Findings
from fem.results.run import Plot, RunData
from fem.results.stage import FIELDS, StageData


def plot_stage(stage: StageData, field: str, ax: Axes | None) -> Axes:
    """Draw the plot that `StageResult.plot` names."""
    special: dict[str, Callable[[StageData, Axes], object]] = {
        "stage": scene.picture,
        "curve": field_plots.curve,
        "cracks": field_plots.cracks,
        "deformed": field_plots.deformed,
        "mechanism": field_plots.mechanism,
        "deeper_mechanism": field_plots.deeper_mechanism,
        "flow_net": water_plots.flow_net,
    }
    diagrams = [f"{table}.{name}" for table, kind in STRUCTURES.items() for name in kind.diagrams]
    require_known("field", field, dict.fromkeys([*FIELDS, *special, *diagrams]), "plot")
    ax = field_plots.axes_or_new(ax)
    if field in diagrams:
        table, quantity = field.split(".")
        require_known("field", table, stage.fields.structures, f"kind of structure in {stage.name!r}")
        require_known("field", field, diagrams_of(stage.fields.structures), f"diagram in {stage.name!r}")
        diagram(stage, table, quantity, ax)
    elif field in special:
        special[field](stage, ax)
    else:
        field_plots.contours(stage, field, ax)
    return ax


def run_plots(run: RunData) -> dict[str, Plot]:
    """The plots that a run writes, by the names of their files."""
    found = run.study.plots(run.assessment) if run.study and run.assessment else {}
    findings = Findings(run)
    if findings.built and not found:
        found["movement"] = partial(plot_stage, findings.built[-1], "movement")
    if (settled := findings.settled) and "settlement" not in found:
        found["settlement"] = partial(trough.settlement, settled.settlement, run.model.buildings, stage=settled.name)
    found |= {name: partial(structure_plots.profiles, wall) for name, wall in findings.walls.items()}
    if findings.has_bars:
        found["bars"] = partial(structure_plots.bars, findings.stages)
    if any(stage.record.history is not None for stage in run.stages):
        for quantity in ("settlement", "excess_pore_pressure"):
            found[f"{quantity}_history"] = partial(water_plots.against_time, run.stages, quantity)
    flows = []
    for index, stage in enumerate(run.stages):
        flow = stage.record.seepage
        if stage.record.flow_net is not None and flow is not None and flow.outflow and flow not in flows:
            flows.append(flow)
            found[f"{index:02d}-flow_net"] = partial(plot_stage, stage, "flow_net")
        if stage.is_safety and stage.record.fields is not None and stage.record.fields.undrained_strength:
            found[f"{index:02d}-undrained_strength"] = partial(plot_stage, stage, "undrained_strength")
        for kind in ("mechanism", "curve"):
            if getattr(stage.record, kind) is not None:
                found[f"{index:02d}-{kind}"] = partial(plot_stage, stage, kind)
        if run.model.slice and stage.record.mechanism is not None:
            found[f"{index:02d}-back_mechanism"] = partial(
                plot_stage, stage.section(run.model.slice.thickness), "mechanism"
            )
        if stage.record.deeper is not None:
            found[f"{index:02d}-deeper_mechanism"] = partial(plot_stage, stage, "deeper_mechanism")
        if stage.record.fields is not None and any(block.any() for block in stage.record.fields.cracks):
            found[f"{index:02d}-cracks"] = partial(plot_stage, stage, "cracks")
    return {"model": partial(draw_model, run.model, run.mesh)} | found

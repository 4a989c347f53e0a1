"""The drawing of a model and its mesh."""

from __future__ import annotations

from dataclasses import asdict

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fem.model.definition import STRUCTURES, Definition, on_edges
from fem.model.input.dxf_faces import DrawingFaces
from fem.model.meshing import edges_of
from fem.model.tables.kinds import Line
from fem.results.plots.fields import MOST_CELLS_DRAWN
from fem.results.plots.scene import WATER, colours_of
from fem.solvers.discretisation.constraints import default_supports
from materials.base.units import SYSTEMS
from meshes.mesh import Mesh

MOST_NAMED = 16  # regions, beyond which their names would hide the drawing
LINES = {table: kind.line for table, kind in STRUCTURES.items() if kind.line is not None} | {
    "supports": Line("0.45", 4),
    "loads": Line("tab:red", 3),
    "water_boundaries": Line("darkcyan", 3, ":"),
    "water table": WATER,
}
STYLES = {name: asdict(line) for name, line in LINES.items()}


def draw_model(model: Definition, mesh: Mesh, ax: Axes) -> None:
    """Every region and item, whatever stage it belongs to."""
    names = list(dict.fromkeys(model.regions[region].material for region in mesh.regions))
    colours = colours_of(len(model.materials))[[list(model.materials).index(name) for name in names]]
    by_region = colours[[names.index(model.regions[region].material) for region in mesh.regions]]
    for block in mesh.blocks:
        edge = "0.6" if mesh.cell_count < MOST_CELLS_DRAWN else "face"
        ax.add_collection(
            PolyCollection(
                list(mesh.nodes[block.corners]), facecolors=by_region[block.region], edgecolors=edge, linewidths=0.25
            )
        )
    parting = mesh.on_region_boundary
    ax.add_collection(LineCollection(list(mesh.nodes[mesh.edges.nodes[parting, :2]]), colors="0.25", linewidths=0.7))
    lines = _lines(model, mesh)
    for kind, segments in lines.items():
        ax.add_collection(LineCollection(segments, **STYLES[kind]))
    for kind, table, marker in (
        ("supports", model.supports, "^"),
        ("loads", model.loads, "o"),
        ("water_boundaries", model.water_boundaries, "s"),
    ):
        for item in table.values():
            if item.point:
                ax.plot(*item.point, marker, color=STYLES[kind]["color"])
    for name, point in model.points.items():
        ax.plot(*point[:2], "k.")
        ax.annotate(name, (point[0], point[1]), (4, 4), textcoords="offset points", fontsize="small", parse_math=False)
    for index in np.unique(mesh.cell_region) if len(mesh.regions) <= MOST_NAMED else ():
        centroids, areas = mesh.centroids[mesh.cell_region == index], mesh.areas[mesh.cell_region == index]
        x, y = centroids[np.hypot(*(centroids - np.average(centroids, axis=0, weights=areas)).T).argmin()]
        ax.text(
            x, y, mesh.regions[index], ha="center", va="center", fontsize="x-small", style="italic", parse_math=False
        )
    handles = [Patch(color=colour) for colour in colours] + [Line2D([], [], **STYLES[kind]) for kind in lines]
    for text in ax.legend(
        handles, [*names, *lines], loc="upper left", bbox_to_anchor=(1.01, 1), fontsize="small"
    ).get_texts():
        text.set_parse_math(False)
    length = SYSTEMS[model.units].length
    ax.set(
        aspect="equal",
        xlabel=f"x ({length})",
        ylabel=f"y ({length})",
        title=f"Model and mesh: {mesh.cell_count:,} cells",
    )
    ax.autoscale_view()


def _lines(model: Definition, mesh: Mesh) -> dict[str, list[np.ndarray]]:
    lines: dict[str, list[np.ndarray]] = {}
    ends = mesh.nodes[mesh.edges.nodes[:, :2]]
    if not model.supports:
        lines["supports"] = [pair for edges, _ in default_supports(mesh).values() for pair in ends[edges]]
    for key, item in on_edges(model):
        if item.is_on_edges:
            lines.setdefault(key.split(".")[0], []).extend(
                [np.array(item.line)] if item.line else ends[edges_of(mesh, key, item)]
            )
    if model.cables:
        lines["cables"] = [cable.path()[:, :2] for cable in model.cables.values()]
    if model.water and model.water.table:
        x = np.unique(np.clip([*model.water.points[:, 0], -np.inf, np.inf], ends[..., 0].min(), ends[..., 0].max()))
        lines["water table"] = [np.column_stack([x, model.water.level(x)])]
    return lines


def draw_faces(faces: DrawingFaces, title: str, ax: Axes) -> None:
    """Each face is labelled with a point that `inside` can be given."""
    for index, face in enumerate(faces.faces):
        ax.fill(*np.array(faces.outline(face)).T, color=colormaps["Pastel2"](index % 8))
        x, y = faces.origin + face.representative_point().coords[0]
        digits = max(0, 1 - int(np.floor(np.log10(face.area / face.length))))
        ax.text(x, y, f"[{x:.{digits}f}, {y:.{digits}f}]", ha="center", va="center", fontsize="small")
    ax.add_collection(LineCollection([run + faces.origin for run in faces.runs], colors="k", linewidths=0.7))
    if faces.loose:
        ax.plot(*np.array([end for end, _ in faces.loose]).T, "ro", fillstyle="none", label="an end that meets nothing")
        ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize="small")
    ax.set_title(f"{title}: {len(faces.faces)} faces, each with a point inside it", parse_math=False)
    ax.set_aspect("equal")
    ax.autoscale_view()

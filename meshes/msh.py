"""Read gmsh's .msh files.

meshio reads the nodes and cells. The groups are read here, because meshio keeps only the first group of a surface,
fails on one that has none, and confuses a curve and a surface of the same name.
"""

import io
import re
import tempfile
from collections.abc import Collection, Iterator
from contextlib import redirect_stderr
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from meshes.checks import tidy
from meshes.mesh import Mesh, MeshError, make_blocks

KEY = "mesh.file"
CURVES = {"line", "line3"}
SURFACES = {"quad": 4, "quad8": 8, "quad9": 8, "triangle": 3, "triangle6": 6}  # the nodes kept
SAVE_AGAIN = "save it from gmsh again, in format 4.1 or 2.2"
PARAMETRIC = "its nodes have parametric coordinates", "save it with Mesh.SaveParametric off"


def read(path: str | PathLike[str]) -> Mesh:
    """Physical surfaces become regions, and physical curves lines. A group with no name takes its number.
    In a file with no physical surfaces, each surface is a region, and each curve a line, named by its own number.

    A surface in two groups belongs to the one with the higher tag; a group left with no cells is dropped.
    """
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise MeshError(KEY, f"cannot read {path}: {error.strerror}", "check the path") from error
    try:
        return _build(*_parse(content))
    except MeshError as error:
        raise MeshError(KEY, f"{Path(path).name}: {error.cause}", error.remedy) from error


def _parse(content: bytes) -> tuple[np.ndarray, list[tuple[str, int, np.ndarray]], dict[tuple[int, int], str]]:
    """Points; (type, group, cells) with group 0 for none; and names by dimension and group."""
    import meshio.gmsh

    header = _section(content, "MeshFormat").split()[1:4]
    if len(header) < 3:
        raise MeshError(KEY, "this is not a gmsh .msh file", SAVE_AGAIN)
    if header[0] not in (b"2", b"2.0", b"2.1", b"2.2", b"4.1"):
        raise MeshError(KEY, f"format {header[0].decode(errors='replace')} is not supported", SAVE_AGAIN)
    if _section(content, "PartitionedEntities"):
        raise MeshError(KEY, "the mesh is partitioned", "save it without partitions")
    if _section(content, "ParametricNodes"):
        raise MeshError(KEY, *PARAMETRIC)
    sections = [_section(content, name) for name in ("MeshFormat", "Nodes", "Elements")]
    if not all(sections):
        raise MeshError(KEY, "the nodes or cells are missing or cut short", f"mesh it, and {SAVE_AGAIN}")
    for name, section in zip(("Nodes", "Elements"), sections[1:], strict=True):  # saved views repeat the mesh whole
        if (count := content.count(f"$End{name}".encode())) > 1 and content.count(section) != count:
            raise MeshError(KEY, f"it has several ${name} sections that differ", f"open it, and {SAVE_AGAIN}")
    with tempfile.TemporaryDirectory() as folder, redirect_stderr(io.StringIO()):
        bare = Path(folder, "bare.msh")
        bare.write_bytes(b"\n".join([*sections, b""]))
        try:
            data = meshio.gmsh.read(bare)
            groups = _entity_groups(content, header) if header[0] == b"4.1" else None
            blocks = list(_grouped(data, groups))
            if not any(group for kind, group, _ in blocks if kind in SURFACES):
                own = SURFACES if any(group for _, group, _ in blocks) else {*SURFACES, *CURVES}
                blocks = [block for block in blocks if block[0] not in own] + list(_by_entity(data, own))
        except Exception as error:  # meshio can raise any exception on bad data
            if "parametric" in str(error):
                raise MeshError(KEY, *PARAMETRIC) from error
            raise MeshError(KEY, f"the file is damaged ({type(error).__name__}: {error})", SAVE_AGAIN) from error
    named = re.findall(r'(\d)\s+(\d+)\s+"(.*)"', _section(content, "PhysicalNames").decode(errors="replace"))
    return data.points, blocks, {(int(dimension), int(tag)): name for dimension, tag, name in named if name}


def _section(content: bytes, name: str) -> bytes:
    """A section with its two markers, or nothing."""
    start = re.search(rb"\$%b\r?\n" % name.encode(), content)
    end = content.find(closing := f"$End{name}".encode(), start.end()) if start else -1
    return content[start.start() : end + len(closing)] if start and end >= 0 else b""


def _entity_groups(content: bytes, header: list[bytes]) -> dict[tuple[int, int], list[int]]:
    """The physical groups of each entity of a 4.1 file, by dimension and tag."""
    body = _section(content, "Entities").partition(b"\n")[2]
    if not body:
        return {}
    words, stream, size = iter(body.split()), io.BytesIO(body), f"u{int(header[2])}"

    def take(kind: str, count: int) -> list[Any]:
        if header[1] == b"0":
            return [(float if kind == "f8" else int)(next(words)) for _ in range(count)]
        return np.frombuffer(stream.read(count * np.dtype(kind).itemsize), kind, count).tolist()

    groups = {}
    for dimension, count in enumerate(take(size, 4)):
        for _ in range(count):
            (tag,) = take("i4", 1)
            take("f8", 6 if dimension else 3)  # its bounding box
            groups[dimension, tag] = [abs(group) for group in take("i4", *take(size, 1))]
            if dimension:
                take("i4", *take(size, 1))  # its boundary
    return groups


def _grouped(data: Any, groups: dict[tuple[int, int], list[int]] | None) -> Iterator[tuple[str, int, np.ndarray]]:
    """Cells once for each group that they are in, as format 2.2 already has them."""
    tags = data.cell_data.get("gmsh:physical" if groups is None else "gmsh:geometrical")
    for index, block in enumerate(data.cells):
        own = np.abs(tags[index]) if tags else np.zeros(len(block.data), dtype=int)
        for tag in np.unique(own).tolist():
            for group in [tag] if groups is None else groups.get((block.dim, tag)) or [0]:
                yield block.type, group, block.data[own == tag]


def _by_entity(data: Any, kinds: Collection[str]) -> Iterator[tuple[str, int, np.ndarray]]:
    tags = data.cell_data.get("gmsh:geometrical")
    for index, block in enumerate(data.cells):
        own = np.maximum(np.abs(tags[index]), 1) if tags else np.ones(len(block.data), dtype=int)
        yield from ((block.type, tag, block.data[own == tag]) for tag in np.unique(own).tolist() if block.type in kinds)


def _build(points: np.ndarray, blocks: list[tuple[str, int, np.ndarray]], names: dict[tuple[int, int], str]) -> Mesh:
    if others := sorted({kind for kind, _, _ in blocks} - {"vertex", *CURVES, *SURFACES}):
        remedy = "mesh in two dimensions, with triangles or quadrilaterals of order 1 or 2"
        raise MeshError(KEY, f"cells of type {', '.join(others)} are not supported", remedy)
    blocks = sorted(blocks, key=lambda block: block[1])  # of repeated cells, tidy keeps the last
    surfaces = [(group, cells[:, : SURFACES[kind]]) for kind, group, cells in blocks if kind in SURFACES]
    if not surfaces or surfaces[0][0] == 0:
        cause = "some cells are in no physical surface" if surfaces else "there are no triangles or quadrilaterals"
        raise MeshError(KEY, cause, "put every surface in a Physical Surface, mesh in 2D and leave Mesh.SaveAll off")
    span = np.ptp(points[np.concatenate([cells.ravel() for _, cells in surfaces])], axis=0)
    if not span[2] <= 1e-6 * np.nanmax(span):
        raise MeshError(KEY, f"the mesh is not flat: z varies by {span[2]:g}", "draw it in the x-y plane, with y up")

    labels = [names.get((2, group), str(group)) for group, _ in surfaces]
    regions = list(dict.fromkeys(labels))
    parts = [
        (cells, np.full(len(cells), regions.index(name))) for name, (_, cells) in zip(labels, surfaces, strict=True)
    ]
    lines: dict[str, list[np.ndarray]] = {}
    for kind, group, cells in blocks:
        if kind in CURVES and group:
            lines.setdefault(names.get((1, group), str(group)), []).append(cells[:, :2].astype(np.int64))
    joined = {name: np.vstack(pairs) for name, pairs in lines.items()}
    mesh = tidy(Mesh(points[:, :2], make_blocks(parts), tuple(regions), joined))
    shown = np.unique(mesh.cell_region)
    parts = [(block.nodes, np.searchsorted(shown, block.region)) for block in mesh.blocks]
    return Mesh(mesh.nodes, make_blocks(parts), tuple(regions[index] for index in shown), mesh.lines)

"""The only calls to gmsh: fill polygons with linear cells, adding no nodes on their sides."""

import ctypes
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from meshes.mesh import MeshError

Filling = tuple[np.ndarray, list[tuple[np.ndarray, np.ndarray]]]  # nodes, and arrays of cells with their regions

FRONTAL_QUADS, FRONTAL, DELAUNAY, MESH_ADAPT = 8, 6, 5, 1  # gmsh's numbers for its algorithms

_LOCK = threading.Lock()  # gmsh has one state for the whole process
# Turn messages off first: gmsh obeys these two, but reports them as unknown.
_ARGUMENTS = ["gmsh", "-v", "0", "-noenv", "-nolocale"]
_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "Geometry.AutoCoherence": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.RecombinationAlgorithm": 0,
    "Mesh.Smoothing": 3,
}


@dataclass(frozen=True)
class Face:
    """A polygon to fill, in numbers of points."""

    region: int
    rings: list[list[int]]  # closed; the outside first, then any holes
    segments: list[list[int]]  # inside it, for cells to follow
    points: list[int]  # inside it, to become nodes


def fill(
    points: np.ndarray, faces: Sequence[Face], squares: np.ndarray, sizes: np.ndarray, *, quads: bool, algorithm: int
) -> Filling:
    """The nodes start with `points`. Sizes are at the corners of `squares`."""
    options = {"Mesh.Algorithm": algorithm, "Mesh.RecombineAll": quads, "Mesh.MeshSizeMax": sizes.max()}
    table = np.hstack([squares[..., 0], squares[..., 1], np.zeros_like(sizes), sizes])
    with _LOCK:
        return (_fill_apart if _library().isInitialized() else _fill_here)(points, faces, table, _OPTIONS | options)


def _library() -> Any:
    try:
        import gmsh
    except (ImportError, OSError) as error:
        remedy = (
            "run `pip install gmsh` and, on Debian or Ubuntu, `apt install libglu1-mesa libgl1 libxrender1 "
            "libxcursor1 libxft2 libxinerama1 libgomp1`; or give a mesh file"
        )
        raise MeshError("mesh", f"gmsh could not be loaded ({error})", remedy) from error
    return gmsh


def _fill_here(points: np.ndarray, faces: Sequence[Face], table: np.ndarray, options: dict[str, Any]) -> Filling:
    with _session() as gmsh:
        for name, value in options.items():
            gmsh.option.setNumber(name, float(value))
        view = gmsh.view.add("sizes")
        gmsh.view.addListData(view, "SQ", len(table), table.ravel())
        field = gmsh.model.mesh.field.add("PostView")
        gmsh.model.mesh.field.setNumber(field, "ViewTag", view)
        gmsh.model.mesh.field.setAsBackgroundMesh(field)
        try:
            _draw(gmsh.model, points, faces)
            gmsh.model.mesh.generate(2)
        except Exception as error:  # gmsh raises nothing narrower
            raise MeshError("mesh", f"gmsh failed: {error}", "look for slivers, or try another size") from error
        return _collect(gmsh.model.mesh, points, faces)


def _fill_apart(*arguments: Any) -> Filling:
    """In a fresh process, because the user has gmsh open in this one.

    A second model in their session would not do: all models share the options, and the bounding box from which
    gmsh takes its default size, so each would change the other's mesh.
    """
    with tempfile.TemporaryDirectory(prefix="terrafem-") as folder:
        file = Path(folder, "filling")
        file.write_bytes(pickle.dumps(arguments))
        path = os.pathsep.join([str(Path(__file__).parents[2]), *filter(None, sys.path)])
        command = [sys.executable, "-P", "-c", f"from {__name__} import _answer; _answer()", str(file)]
        done = subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, capture_output=True)
        if done.returncode:
            cause = f"gmsh is in use, and a second process for it failed with status {done.returncode}"
            raise MeshError("mesh", cause, "call gmsh.finalize() first")
        if isinstance(answer := pickle.loads(file.read_bytes()), MeshError):
            raise answer
        return answer


def _answer() -> None:
    """The other half of `_fill_apart`: replace the arguments in the file by the outcome."""
    file = Path(sys.argv[1])
    try:
        file.write_bytes(pickle.dumps(_fill_here(*pickle.loads(file.read_bytes()))))
    except MeshError as error:
        file.write_bytes(pickle.dumps(error))


@contextmanager
def _session() -> Iterator[Any]:
    """Start gmsh, and afterwards undo its changes to PATH, PYTHONPATH, the locale and the limit on the stack."""
    gmsh = _library()
    with ExitStack() as undo:
        if sys.platform == "linux":
            import resource

            undo.callback(resource.setrlimit, resource.RLIMIT_STACK, resource.getrlimit(resource.RLIMIT_STACK))
        with _signals_kept():
            gmsh.initialize(_ARGUMENTS, readConfigFiles=False, interruptible=False)
        undo.callback(gmsh.finalize)
        yield gmsh


@contextmanager
def _signals_kept() -> Iterator[None]:
    """Starting gmsh resets signals to their defaults, so a closed pipe or an ignored hang-up would end the process.

    Python's own `signal` works only on the main thread.
    """
    with ExitStack() as undo:
        if os.name == "posix":
            sigaction = ctypes.CDLL(None).sigaction
            for number in signal.valid_signals():
                action = ctypes.create_string_buffer(512)  # ample for any struct sigaction
                sigaction(number, None, action)
                undo.callback(sigaction, number, action, None)
        yield


def _draw(model: Any, points: np.ndarray, faces: Sequence[Face]) -> None:
    for tag, (x, y) in enumerate(points.tolist(), start=1):
        model.geo.addPoint(x, y, 0, tag=tag)
    lines: dict[tuple[int, int], int] = {}

    def line(start: int, end: int) -> int:
        if (start, end) not in lines:
            tag = model.geo.addLine(start + 1, end + 1)
            model.geo.mesh.setTransfiniteCurve(tag, 2)
            lines[start, end], lines[end, start] = tag, -tag
        return lines[start, end]

    embedded = []
    for tag, face in enumerate(faces, start=1):
        loops = [model.geo.addCurveLoop([line(*pair) for pair in pairwise(ring)]) for ring in face.rings]
        model.geo.addPlaneSurface(loops, tag)
        embedded.append([abs(line(*pair)) for pair in face.segments])
    model.geo.synchronize()
    for tag, (face, curves) in enumerate(zip(faces, embedded, strict=True), start=1):
        model.mesh.embed(1, curves, 2, tag)
        model.mesh.embed(0, [point + 1 for point in face.points], 2, tag)


def _collect(mesh: Any, points: np.ndarray, faces: Sequence[Face]) -> Filling:
    tags, coordinates, _ = mesh.getNodes()
    nodes = coordinates.reshape(-1, 3)[:, :2]
    given = KDTree(nodes).query(points)[1]
    order = np.concatenate([given, np.setdiff1d(np.arange(len(nodes)), given)])
    number = np.full(int(tags.max()) + 1, -1)
    number[tags[order]] = np.arange(len(order))
    parts = []
    for tag, face in enumerate(faces, start=1):
        _, cells, cell_nodes = mesh.getElements(2, tag)
        for ids, flat in zip(cells, cell_nodes, strict=True):
            parts.append((number[flat].reshape(len(ids), -1), np.full(len(ids), face.region)))
    return nodes[order], parts

"""`terrafem check`."""

from __future__ import annotations

import sys
from argparse import Namespace
from functools import partial
from pathlib import Path

from fem.api import data_of, load
from fem.cli.display import show_mesh, show_warnings
from fem.errors import InputError
from fem.model.input.toml import file_tables, read_file
from fem.model.input.validation import blaming
from fem.results.files.folder import claimed, clear, replacing
from fem.results.plots.canvas import png
from fem.results.plots.catalogue import run_plots
from fem.results.run import Plot
from materials.base.units import SYSTEMS


def run(arguments: Namespace) -> int:
    folder = arguments.out or Path(f"{arguments.model.stem}-check")
    with claimed(folder):
        clear(folder, "check")  # if this model is refused, an older drawing must not be mistaken for its own
        drawings = _drawings(arguments.model)
        try:
            unsolved = data_of(load(arguments.model)).unsolved()
        except InputError:
            if drawings:
                _write(folder, drawings)
                print(f"The lines and faces that were found are drawn in {folder}", file=sys.stderr)
            raise
        show_mesh(unsolved.summary["mesh"])
        show_warnings(unsolved.warnings)
        _write(folder, drawings | {"mesh": run_plots(unsolved)["model"]})
    print(f"{arguments.model} is ready to run. It is drawn in {folder / 'mesh.png'}")
    return 0


def _write(folder: Path, plots: dict[str, Plot]) -> None:
    with replacing(folder, owner="check") as scratch:
        for name, plot in plots.items():
            (scratch / f"{name}.png").write_bytes(png(plot, (10, 6)))


def _drawings(model: Path) -> dict[str, Plot]:
    """Each DXF file that the model names. The model need not be valid."""
    from fem.model.input.dxf import faces_of
    from fem.results.plots.model import draw_faces

    with blaming(str(model)):
        source, plots = read_file(model), dict[str, Plot]()
    files = {table["file"]: table.get("units") for key, table in file_tables(source) if key != "mesh"}
    for file, unit in files.items():
        metre = SYSTEMS.get(str(source.get("units")), SYSTEMS["SI"]).metre
        if faces := faces_of(file, metre, unit if unit in ("m", "cm", "mm", "ft", "in") else None):
            plots["drawing" + f"-{len(plots) + 1}" * bool(plots)] = partial(draw_faces, faces, Path(file).name)
    return plots

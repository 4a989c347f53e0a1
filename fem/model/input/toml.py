"""Reading a model file, and the drawings that it names."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from fem.errors import InputError
from fem.model.input.editing import plain
from fem.model.input.text import read_text
from fem.model.input.validation import validating
from fem.model.tables.regions import Drawing
from materials.base.units import reading_in


def read_file(path: Path) -> dict[str, Any]:
    """The tables of a model file. The paths in it count from its own folder."""
    text = read_text(path)
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError("", f"the file is not valid TOML: {error}", _remedy(text, str(error))) from None
    for _, table in file_tables(data):
        table["file"] = str(path.parent.resolve() / table["file"].replace("\\", "/"))
    return data


def file_tables(source: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """The key and the table of each mesh or drawing that names a `file`. The input need not be valid."""
    regions = source["regions"] if isinstance(source.get("regions"), dict) else {}
    drawings = {f"regions.{name}.dxf": table.get("dxf") for name, table in regions.items() if isinstance(table, dict)}
    for key, table in ({"mesh": source.get("mesh")} | drawings).items():
        if isinstance(table, dict) and isinstance(table.get("file"), str | PathLike):
            yield key, table


def _remedy(text: str, error: str) -> str:
    number = re.search(r"line (\d+)", error)
    line = text.split("\n")[int(number[1]) - 1] if number else ""
    hints = {
        "[\u201c\u201d\u2018\u2019]": "use straight quotes",
        "\u00a0|\u2212|\u2013": "retype the line: it holds a space or a minus that is not the plain one",
        r"=\s*-?\d+,\d+\s*(#|$)": "write a decimal point, not a comma",
        r"=\s*-?[\d.]+(e\d+)? +[A-Za-z]": 'put a number and its unit in quotes, as in "50 MPa"',
        r"\\": "write a path with forward slashes",
    }
    return next((hint for pattern, hint in hints.items() if re.search(pattern, line)), "mend that line")


def with_drawings(data: dict[str, Any]) -> dict[str, Any]:
    """Give each region that names a drawing its shape."""
    regions = data.get("regions")
    for name, region in regions.items() if isinstance(regions, dict) else ():
        if isinstance(region, dict) and isinstance(source := region.get("dxf"), dict) and "file" in source:
            from fem.model.input.dxf import read_layer

            if "polygon" in region or "circle" in region:
                raise InputError(f"regions.{name}", "a region needs one shape", "give one of polygon, circle and dxf")
            drawing = _drawing(source, f"regions.{name}.dxf", data.get("units"))
            read = read_layer(
                drawing.file,
                drawing.layer,
                f"regions.{name}.dxf",
                reading_in.get().metre,
                drawing.units,
                drawing.inside,
            )
            region = (
                region
                | plain(read.shape)
                | {"dxf": drawing.as_read(read.rescaled_from, read.z_range, read.more, read.notes)}
            )
            data = data | {"regions": data["regions"] | {name: region}}
    return data


def _drawing(source: dict[str, Any], key: str, units: Any) -> Drawing:
    try:
        with validating(source | {"units": units}):
            return Drawing.model_validate(source)
    except InputError as error:
        raise InputError(f"{key}.{error.key}", error.cause, error.remedy) from None

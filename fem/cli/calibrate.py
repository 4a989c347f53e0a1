"""The `calibrate` command."""

from __future__ import annotations

import hashlib
import io
import sys
import warnings
from argparse import Namespace
from pathlib import Path

from fem.errors import AnalysisWarning, InputError
from fem.laboratory.calibration import Calibration, calibrate
from fem.results.files.folder import whole

# Our plots carry their own hash in a text chunk, which tells them from other files and from edited copies.
_MARK = "terrafem calibrate"


def run(arguments: Namespace) -> int:
    plot = arguments.plot
    if plot:
        _require_free(plot)
    with warnings.catch_warnings(action="ignore", category=AnalysisWarning):  # the block has them as comments
        calibration = calibrate(arguments.files, units=arguments.units, name=arguments.name, model=arguments.model)
    print(calibration)
    if plot:
        _write(calibration, plot)
        print(f"The plot is in {plot}", file=sys.stderr)  # the standard output is only the block
    return 0


def _is_ours(path: Path) -> bool:
    from PIL import Image

    try:
        with Image.open(path, formats=["PNG"]) as image:
            return _MARK in image.info and image.info[_MARK] == hashlib.sha256(image.tobytes()).hexdigest()
    except (OSError, SyntaxError, ValueError):
        return False


def _require_free(path: Path) -> None:
    if path.suffix.lower() != ".png":
        raise InputError("--plot", f"{path} is not the name of a PNG file", "end it with .png")
    if path.is_symlink() or (path.exists() and not _is_ours(path)):
        cause = f"{path} would be overwritten, and terrafem did not write it, or it has been edited"
        raise InputError("--plot", cause, "move the file, or choose another name")


def _write(calibration: Calibration, path: Path) -> None:
    from PIL import Image, PngImagePlugin

    from fem.results.plots.canvas import png

    image, text = Image.open(io.BytesIO(png(calibration.plot, dpi=150))), PngImagePlugin.PngInfo()
    text.add_text(_MARK, hashlib.sha256(image.tobytes()).hexdigest())
    with whole(path) as stream:
        image.save(stream, format="PNG", pnginfo=text, dpi=(150, 150))

"""From a plot to the bytes of a PNG file."""

from __future__ import annotations

import io
from collections.abc import Callable

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL import Image

ROOM = 1.2  # inches of spare canvas round a section, for its labels, title and colour bar
LABELS = (1.4, 0.8)  # the width and height, in inches, that those usually take
BORDER = 0.1  # inches of white that are left round a picture


def png(plot: Callable[[Axes], object], size: tuple[float, float] = (8, 5), dpi: int = 120) -> bytes:
    """It is drawn once, and cropped by its pixels. Saving a figure with a tight box would draw it three times."""
    with rc_context({"axes.titley": 1.0}):  # placing a title by itself would measure every label
        figure = Figure(figsize=size, dpi=dpi)
        canvas = FigureCanvasAgg(figure)
        ax = figure.add_subplot()
        plot(ax)
        if len(figure.axes) == 1 and ax.get_aspect() == 1 and not (ax.get_legend() or figure.legends):
            _place_section(figure, ax, size)
        else:
            ConstrainedLayoutEngine(compress=True).execute(figure)
        canvas.draw()
    return _cropped(np.asarray(canvas.buffer_rgba()), round(BORDER * dpi))


def _place_section(figure: Figure, ax: Axes, size: tuple[float, float]) -> None:
    """A section needs no layout engine, which measures every label five times."""
    inner = np.subtract(size, LABELS)
    whole = inner + 2 * ROOM
    figure.set_size_inches(*whole)
    ax.set_position((*(ROOM / whole), *(inner / whole)))


def _cropped(pixels: np.ndarray, border: int) -> bytes:
    inked = pixels.view(np.uint32)[..., 0] != 0xFFFFFFFF
    rows, columns = np.flatnonzero(inked.any(axis=1)), np.flatnonzero(inked.any(axis=0))
    shown = pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    picture = Image.new("RGB", (shown.shape[1] + 2 * border, shown.shape[0] + 2 * border), "white")
    picture.paste(Image.fromarray(shown), (border, border))
    image = io.BytesIO()
    picture.save(image, "png", compress_level=3)
    return image.getvalue()

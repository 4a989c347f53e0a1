"""What was understood of a DXF drawing, for `terrafem check`."""

from __future__ import annotations

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from fem.model.faces import Faces


def draw_faces(faces: Faces, title: str, ax: Axes) -> None:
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

"""Make the manual's pictures: python docs/pictures.py [ROWS.json]

ROWS.json is the output of `python -m benchmarks spiling slopes stabilised_wall soil_mix settlement --json`. Without it,
the plot of computed against published values is left as it is.
"""

from __future__ import annotations

import contextlib
import json
import re
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle

import fem

DOCS = Path(__file__).resolve().parent
OUT, EXAMPLES = DOCS / "pictures", DOCS.parent / "examples"
SOIL, CONCRETE = "#f1e2cc", "0.75"
Point = tuple[float, float]
# Each panel's title, its benchmark, and a pattern that its rows match.
PUBLISHED = (
    ("Slopes: the associated factor", "slopes", r"^case.*(associated|both factors)$"),
    ("Bang's tunnel: movements, in", "spiling", r"^(un)?reinforced: (crown|invert)$|^soil 3 at"),
    ("The stabilised wall: its top, mm", "stabilised_wall", r"top_(horizontal|vertical)$"),
    ("Soil-mix: failure loads, kN", "soil_mix", r": failure(_load)?$"),
    ("The Berlin wall: movements, mm", "settlement", r"^Berlin, dig.*mm$"),
    ("The Berlin wall: kN and kNm/m", "settlement", r"^Berlin, dig.*(kN|kNm/m)$"),
)


@contextlib.contextmanager
def saved(name: str, *grid: int, size: Point = (7, 4.2), **options: Any) -> Iterator[Any]:
    figure, axes = pyplot.subplots(*grid, figsize=size, layout="compressed", **options)
    yield axes
    figure.savefig(OUT / f"{name}.png", bbox_inches="tight")


def tutorials() -> None:
    """Each saves its own pictures."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(EXAMPLES, "examples")
        for page in sorted(DOCS.glob("tutorial-*.md")):
            exec("\n".join(re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)), {})
        for picture in Path().glob("*.png"):
            shutil.copy(picture, OUT)


def bored_tunnel() -> None:
    results = fem.load(EXAMPLES / "bored_tunnel.toml").solve()
    with saved("bored-tunnel", 1, 2, size=(12, 3.8), width_ratios=(2, 3)) as (ground, trough):
        results.stage().plot("movement", ground)
        ground.add_patch(Rectangle((2, 0), 20, 9, facecolor="#d9a58c", edgecolor="k"))
        ground.text(12, 4.5, "terrace", ha="center", va="center")
        ground.set(title="A tunnel bored under a terrace", xlim=(0, 32), ylim=(-22, 10))
        results.plot("settlement", trough)


def pile_row() -> None:
    stage = fem.load(EXAMPLES / "pile_row.toml").solve().stage()
    with saved("pile-row", 1, 2, size=(11, 3)) as axes:
        for ax, z in zip(axes, (0, 1.2), strict=True):
            stage.section(z).plot("mechanism", ax)


def measure(ax: Axes, start: Point, end: Point, key: str) -> None:
    ax.annotate("", start, end, arrowprops=dict(arrowstyle="<->", shrinkA=0, shrinkB=0, color="tab:blue"))
    box = dict(facecolor="white", edgecolor="none", pad=1.5)
    upright = 90 * (start[0] == end[0])
    ax.text(*np.mean([start, end], axis=0), key, color="tab:blue", ha="center", va="center", rotation=upright, bbox=box)


def label(ax: Axes, key: str, point: Point, place: Point) -> None:
    ax.annotate(key, point, place, ha="center", arrowprops=dict(arrowstyle="-", linewidth=0.6))


def push(ax: Axes, tips: list[Point], by: Point) -> None:
    for x, y in tips:
        ax.annotate("", (x, y), (x - by[0], y - by[1]), arrowprops=dict(arrowstyle="->", color="tab:red"))


def blank(ax: Axes, x: Point, y: Point, title: str = "") -> None:
    ax.set(xlim=x, ylim=y, aspect="equal", title=title)
    ax.set_axis_off()


def tunnel_sketch() -> None:
    with saved("tunnel-sketch", 1, 2, size=(10, 4.2), width_ratios=(3, 2)) as (ax, side):
        ax.add_patch(ground := Rectangle((0, -28), 36, 28, facecolor=SOIL, edgecolor="k"))
        ax.add_patch(Rectangle((0, -4), 36, 4, facecolor="#e6f5c9", edgecolor="k"))
        ax.add_patch(Rectangle((10, 0), 14, 8, facecolor=CONCRETE, edgecolor="k"))
        for angle in np.radians(np.linspace(-80, 80, 9)):
            ax.plot(np.array([4, 8]) * np.cos(angle), np.array([4, 8]) * np.sin(angle) - 16, "darkgreen")
        ax.add_patch(Circle((0, -16), 4, facecolor="white", edgecolor="tab:purple", linewidth=3)).set_clip_path(ground)
        for ends in (
            ((33, 0), (33, -16), "depth"),
            ((33, -16), (33, -28), "base_depth"),
            ((0, -30), (36, -30), "half_width"),
            ((-1.5, -12), (-1.5, -20), "diameter"),
            ((33, 0), (33, 8), "height"),
        ):
            measure(ax, *ends)
        for key, point, place in (
            ("spiles", (7, -13.5), (15, -11)),
            ("lining", (2.8, -18.8), (14, -22)),
            ("start", (10, 0), (6, 3)),
            ("end", (24, 0), (26.7, 3)),
        ):
            label(ax, key, point, place)
        for x, y, key in ((20, -2.5, "layers"), (24, -18, "soil"), (13, 3.5, "buildings")):
            ax.text(x, y, key)
        blank(ax, (-4, 37), (-32, 9), "Across the tunnel")
        side.add_patch(Rectangle((0, 0), 24, 9, facecolor=SOIL, edgecolor="k"))
        side.plot([0, 24], [0, 0], "tab:purple", linewidth=3)
        for x in (1, 5, 9):
            side.plot([x, x + 13], [0, 7.5], "darkgreen")
        measure(side, (10.5, 0), (23, 7.2), "length")
        label(side, "inclination", (2.8, 0.4), (4, -3))
        label(side, "spacing", (16, 7.3), (14, 11))
        blank(side, (-1, 25), (-5, 13), "Along its crown")


def wall_sketch() -> None:
    with saved("wall-sketch", size=(7, 6)) as ax:
        ax.add_patch(Rectangle((-10, -8), 28, 8, facecolor=CONCRETE, edgecolor="k"))
        ax.add_patch(Rectangle((0, 0), 6, 17, facecolor=SOIL, edgecolor="k"))
        ax.add_patch(Rectangle((6, 0), 12, 17, facecolor="none", edgecolor="0.5", linestyle="--"))
        ax.hlines(np.arange(0.75, 17, 1.5), 0, 6, "darkgreen", linewidth=0.8)
        ax.plot([0, 0, 6], [0, 17, 17], "k", linewidth=3)
        ax.plot([4.5, 4.5], [17, -4], "tab:purple", linewidth=1.5)
        push(ax, [(x, 17) for x in (1, 3, 5)], (0, -2))
        push(ax, [(-2.5, 17)], (-2.5, 0))
        for y in (2, 6, 10):
            push(ax, [(6, y)], (-(17 - y) / 4, 0))
        for ends in (((-8, 0), (-8, 17), "height"), ((0, -6), (6, -6), "width"), ((-8, -8), (-8, 0), "rock_depth")):
            measure(ax, *ends)
        for key, point, place in (
            ("facing", (0, 11), (-4, 12)),
            ("straps", (1.5, 6.75), (-4, 7)),
            ("fill", (2, 3), (-4, 3)),
            ("slab", (5.6, 17), (10, 18.5)),
            ("traffic", (3, 19), (3, 20.5)),
            ("impact", (-2, 17), (-4, 18.5)),
            ("tie_rods", (4.5, -2.5), (11, -3)),
        ):
            label(ax, key, point, place)
        ax.text(11, 12, "old_wall")
        ax.text(14, -6, "rock")
        blank(ax, (-11, 19), (-9, 22))


def soil_mix_sketch() -> None:
    with saved("soil-mix-sketch", 1, 2, size=(10, 4.6)) as (plan, side):
        plan.add_patch(Rectangle((0, 0), 340, 300, facecolor=SOIL, edgecolor="k"))
        turn = np.radians(np.linspace(180, 270, 20))
        plan.plot(
            [55, *(110 + 55 * np.cos(turn)), 350], [310, *(110 + 55 * np.sin(turn)), 55], "darkgreen", linewidth=3
        )
        plan.plot(78, 78, "o", color="darkgreen")
        push(plan, [(x, 300) for x in range(70, 341, 54)], (-25, -45))
        measure(plan, (250, 0), (250, 50), "")
        measure(plan, (110, 110), (110, 60), "")
        for key, point, place in (
            ("cover", (250, 25), (205, 18)),
            ("radius", (110, 95), (165, 110)),
            ("longitudinal bar", (78, 78), (150, 170)),
            ("the arc, whose angle follows from stirrup_length", (200, 325), (190, 370)),
            ('face "leg"', (340, 170), (395, 190)),
            ('face "cover"', (150, 0), (150, -35)),
            ('face "end"', (0, 170), (-60, 190)),
            ("fictitious\nsupport", (340, 55), (400, 80)),
        ):
            label(plan, key, point, place)
        blank(plan, (-110, 440), (-50, 390), "AA', the plan")
        side.add_patch(Rectangle((0, 0), 300, 200, facecolor=SOIL, edgecolor="k"))
        side.plot(55, 50, "o", color="darkgreen", markersize=8)
        side.plot(np.arange(0, 301, 10), -6 + 6 * (-1) ** np.arange(31), "tab:brown")
        push(side, [(300, y) for y in (86, 123, 160)], (-55, -16))
        measure(side, (-25, 50), (-25, 200), "spacing")
        label(side, "stirrup", (55, 50), (120, 110))
        label(side, "springs", (150, -10), (150, -45))
        label(side, "the diagonal", (335, 170), (330, 225))
        blank(side, (-60, 390), (-60, 250), "BB', the elevation")


def against_published(rows: list[dict[str, Any]]) -> None:
    with saved("published", 2, 3, size=(11, 7.2)) as axes:
        for ax, (title, benchmark, pattern) in zip(axes.flat, PUBLISHED, strict=True):
            own = [row for row in rows if row["benchmark"] == benchmark and re.search(pattern, row["quantity"])]
            own = [row for row in own if row["agrees"] is not None and row["computed"] is not None]
            own = [row for row in own if not re.match("log-spiral|Bishop", row["source"])]  # these are our own
            for agrees, style, name in ((True, "o", "agrees"), (False, "rx", "disagrees")):
                pairs = np.abs([(row["reference"], row["computed"]) for row in own if row["agrees"] == agrees])
                ax.plot(*pairs.reshape(-1, 2).T, style, fillstyle="none", label=name)
            top = max(ax.get_xlim()[1], ax.get_ylim()[1])
            ax.axline((0, 0), slope=1, color="0.6", linewidth=0.8)
            ax.set(title=title, xlabel="published", ylabel="computed", xlim=(0, top), ylim=(0, top), aspect="equal")
        axes.flat[0].legend()


if __name__ == "__main__":
    matplotlib.use("agg")
    warnings.simplefilter("ignore", fem.AnalysisWarning)
    with matplotlib.rc_context({"figure.figsize": (8, 4.6), "savefig.dpi": 90}):
        for make in (tunnel_sketch, wall_sketch, soil_mix_sketch, bored_tunnel, pile_row, tutorials):
            make()
        for path in sys.argv[1:]:
            against_published(json.loads(Path(path).read_text("utf-8")))

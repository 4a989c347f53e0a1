"""Drawing all the pictures of a run: each one once, on every core, and none that the last run drew."""

from __future__ import annotations

import multiprocessing
import signal
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass

import matplotlib

from fem.fingerprints import fingerprint
from fem.results.files.store import PictureStore
from fem.results.plots.canvas import png
from fem.results.run import Plot

FEW = 6  # pictures for each process: fewer are drawn sooner than it starts
MOST_PROCESSES = 4
_waiting: Sequence[Picture] = ()  # what the forked processes are to draw, which cannot be pickled


@dataclass(frozen=True, eq=False)
class Picture:
    plot: Plot
    size: tuple[float, float]  # in inches
    dpi: int
    shows: str | None  # a fingerprint of all that it depends on, if that is known

    @property
    def key(self) -> str | None:
        return self.shows and fingerprint(self.shows, self.size, self.dpi, matplotlib.__version__, _style())

    def draw(self) -> bytes:
        return png(self.plot, self.size, self.dpi)


def _style() -> str:
    """The settings that a script or a matplotlibrc may have changed."""
    return repr([item for item in dict.items(matplotlib.rcParams) if item[0] != "backend"])


def drawn(pictures: Sequence[Picture], store: PictureStore, processes: int) -> dict[Picture, bytes]:
    keys = {picture: key for picture in pictures if (key := picture.key)}
    images = {picture: image for picture, key in keys.items() if (image := store.get(key))}
    missing = [picture for picture in pictures if picture not in images]
    for picture, image in zip(missing, _draw_all(missing, processes), strict=True):
        images[picture] = image
        if picture in keys:
            store.put(keys[picture], image)
    if keys:
        store.keep_only(set(keys.values()))
    return images


def _draw_all(pictures: Sequence[Picture], processes: int) -> list[bytes]:
    """Matplotlib holds Python's lock, so this takes processes. Only Linux can fork them safely."""
    global _waiting
    processes = min(processes, MOST_PROCESSES, len(pictures) // FEW)
    if processes < 2 or sys.platform != "linux":
        return [picture.draw() for picture in pictures]
    _waiting = pictures
    try:
        with ProcessPoolExecutor(processes, multiprocessing.get_context("fork"), _end_with_parent) as pool:
            return list(pool.map(_draw_one, range(len(pictures))))
    except (OSError, BrokenProcessPool):  # the machine has no room for more processes
        return [picture.draw() for picture in pictures]
    finally:
        _waiting = ()


def _end_with_parent() -> None:
    """A process that outlived a killed run would keep its output folder locked."""
    import ctypes

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG


def _draw_one(index: int) -> bytes:
    return _waiting[index].draw()

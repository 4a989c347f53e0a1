"""The clock of a stage that takes time: it chooses each step, and tells every part how long that is."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array

from elements.part import Part


@dataclass(frozen=True)
class StepControl:
    fewest: int = 10  # steps in a duration, so that a ramp is followed
    first: float = 1e-3  # of the duration, or of the time that the process needs if that is less
    # A step aims to end this far from where the last one pointed, as a fraction of the process's scale. The error of a
    # whole stage is then about a third of it.
    error_tolerance: float = 0.006
    most_shrinking: float = 0.6  # from one step to the next
    most_growth: float = 1.7  # a backward difference of second order is stable to 2.4
    shortest: float = 0.04  # of the time gone, so that the scatter of yielding ground cannot stall the clock
    cut_back: float = 4  # a step that fails is tried again so many times shorter
    most_cuts: float = 2  # in a row
    recovery: float = 0.25  # the cuts that each good step cancels


CONTROL = StepControl()


@dataclass(frozen=True)
class TimeStep:
    """In days, from the start of the stage."""

    start: float
    length: float
    restarts: bool  # whether the steps before it are no guide to it
    is_last: bool


class Process(ABC):
    """Something that changes with time. Its `state` is the vector on which the error of a step is judged."""

    @property
    @abstractmethod
    def state(self) -> Array: ...

    @abstractmethod
    def time_scales(self) -> tuple[float, float]:
        """The times in which its quickest part and its slowest part respond."""

    @abstractmethod
    def advance(self, step: TimeStep) -> bool:
        """Take a step, or else stay as it was and return false."""

    @abstractmethod
    def after_step(self, time: float) -> bool:
        """Take readings at the end of a step. Returns whether it can go on."""

    @abstractmethod
    def after_failure(self, last_try: bool) -> bool:
        """Whether a shorter step is worth trying."""

    @abstractmethod
    def size_of(self, change: Array) -> float:
        """Of a change of its state."""

    @property
    @abstractmethod
    def scale(self) -> float:
        """The size against which an error counts."""

    @abstractmethod
    def remaining(self) -> float:
        """The fraction of it that is still to come if nothing else changes. It is zero once the clock can stop."""


class Clock:
    def __init__(self, process: Process, parts: Sequence[Part], steps: int | None) -> None:
        """`steps` is the least number that the stage asks for."""
        self.process = process
        self.parts = parts
        self.steps = steps or 0
        self.time = 0.0  # from the start of the stage

    def run_until(self, end: float, report: Callable[[float], None]) -> bool:
        """Step to a time. If that is infinite, step until the process has ended. Returns whether it got there."""
        process, began = self.process, self.time
        first, longest = self._first_and_longest(end)
        length = first
        rate: Array | None = None
        cuts = 0.0
        while self.time < end and (math.isfinite(end) or process.remaining()):
            before = process.state
            left = end - self.time
            is_last = left < 1.001 * length
            length = left if is_last else min(length, left / 2)
            if not self.take(TimeStep(self.time, length, restarts=rate is None, is_last=is_last)):
                cuts += 1
                last_try = cuts > CONTROL.most_cuts
                if not process.after_failure(last_try) or last_try:
                    return False
                length /= CONTROL.cut_back
                continue
            self.time = end if is_last else self.time + length
            cuts = max(cuts - CONTROL.recovery, 0)
            if not process.after_step(self.time):
                return False
            report(self.time / end if math.isfinite(end) else 1 - process.remaining())
            change = process.state - before
            error = 0.0 if rate is None else process.size_of(change - length * rate)
            rate = change / length
            shortest = max(first, CONTROL.shortest * (self.time - began))
            length = min(self._next_length(length, error, shortest), longest)
        return True

    def take(self, step: TimeStep) -> bool:
        """Try one step. Only during it do the laws see any time pass."""
        try:
            for part in self.parts:
                part.set_time_step(step.length)
            return self.process.advance(step)
        finally:
            for part in self.parts:
                part.set_time_step(0.0)

    def _first_and_longest(self, end: float) -> tuple[float, float]:
        quickest, slowest = self.process.time_scales()
        if math.isfinite(end):
            longest = end / max(CONTROL.fewest, self.steps)
        elif self.steps:
            longest = 4 * slowest / max(CONTROL.fewest, self.steps)
        else:
            longest = math.inf
        return min(max(quickest, CONTROL.first * min(end, slowest)), longest), longest

    def _next_length(self, length: float, error: float, shortest: float) -> float:
        """The error of a step grows as the square of its length."""
        growth = np.sqrt(CONTROL.error_tolerance * self.process.scale / (error + 1e-300))
        wanted = max(length * max(growth, CONTROL.most_shrinking), shortest)
        return float(min(wanted, CONTROL.most_growth * length))

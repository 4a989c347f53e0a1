"""The clock, on a process whose answer is known."""

import math

import numpy as np
import pytest
from jobs import Job

import fem
from elements.solid import Solid
from fem.solvers.staging.time_stepping import Clock, Process
from materials.kernels.tensors import TIME_STEP


class Decay(Process):
    """dx/dt = -x, by the trapezium rule. It refuses any step that is over `longest`."""

    state, scale = None, 1.0

    def __init__(self, longest=math.inf):
        self.state, self.longest, self.times = np.ones(1), longest, []

    def time_scales(self):
        return 1e-3, 1.0

    def advance(self, step):
        if step.length <= self.longest:
            self.state = self.state * (2 - step.length) / (2 + step.length)
        return step.length <= self.longest

    def after_step(self, time):
        self.times.append(time)
        return True

    def after_failure(self, last_try):
        return True

    def size_of(self, change):
        return abs(change[0])

    def remaining(self):
        return self.state[0] * (self.state[0] > 0.01)


def run(process, end, steps=None):
    return Clock(process, [], steps).run_until(end, lambda fraction: None)


@pytest.mark.parametrize("steps", [None, 200])
def test_it_ends_exactly_at_its_time(steps):
    decay = Decay()
    assert run(decay, 2.0, steps)
    assert decay.times[-1] == 2.0
    assert decay.state[0] == pytest.approx(math.exp(-2), rel=0.005)
    assert (steps or 10) <= len(decay.times) < (steps or 10) + 30


def test_with_no_end_it_stops_when_the_process_has():
    decay = Decay()
    assert run(decay, math.inf)
    assert decay.times[-2] < math.log(100) < 1.01 * decay.times[-1]


def test_it_gives_up_when_no_step_is_short_enough():
    assert not run(Decay(longest=1e-6), 2.0)


def test_the_laws_see_each_time_step_and_no_time_in_a_sudden_change(monkeypatch):
    seen, commit = [], Solid.commit
    monkeypatch.setattr(Solid, "commit", lambda solid: (seen.append(solid.site[0, 0, TIME_STEP]), commit(solid)))
    tables = Job("elastic", water="hydrostatic, undrained").tables()
    tables["stages"][2]["duration"] = "3 days"
    fem.Model(**tables).solve()
    assert sum(seen) == pytest.approx(3)
    assert seen[-1] == 0

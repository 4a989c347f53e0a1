"""Safety stages on spare cores."""

import threading

import pytest
from support import ONE_MESH, slope

import fem
from fem.solvers import sequence

LOADS = dict(p=dict(line=[[4, 10], [10, 10]], pressure=20), nothing=dict(line=[[0, 10], [2, 10]], pressure=0))
STAGES = [
    dict(name="gravity", initial="gravity"),
    dict(name="bare", safety=ONE_MESH),
    dict(name="quake", safety=ONE_MESH, kh=0.1),
    dict(name="load", add=["p"]),
    dict(name="multiplier", safety=dict(adapt=False, load="p")),
    dict(name="loaded", safety=ONE_MESH),
]


def test_threads_change_no_digit(monkeypatch):
    examine, threads, summaries = sequence.examine, set(), []
    monkeypatch.setattr(sequence, "examine", lambda *given: threads.add(threading.get_ident()) or examine(*given))
    for count in (1, 3):
        monkeypatch.setenv("TERRAFEM_THREADS", str(count))
        summaries.append(slope(cells=3, loads=LOADS, stages=STAGES).solve().summary())
        assert (len(threads) > 1) == (count > 1)
    assert summaries[0] == summaries[1]


def test_an_error_on_a_spare_core_is_raised_and_leaves_no_thread(monkeypatch):
    monkeypatch.setenv("TERRAFEM_THREADS", "2")
    stages = [STAGES[0], dict(name="bad", safety=dict(adapt=False, load="nothing")), *STAGES[3:]]
    with pytest.raises(fem.InputError, match="no force"):
        slope(cells=3, loads=LOADS, stages=stages).solve()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("terrafem")]


def test_a_bad_number_of_threads_is_named(monkeypatch):
    monkeypatch.setenv("TERRAFEM_THREADS", "two")
    with pytest.raises(fem.InputError, match="TERRAFEM_THREADS"):
        slope().solve()

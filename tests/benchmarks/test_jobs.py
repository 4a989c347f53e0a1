import math

import pytest

import fem
from benchmarks import jobs
from benchmarks.jobs import models, worker
from benchmarks.jobs.answers import changes, key_answers


@pytest.mark.parametrize("name", jobs.JOBS)
def test_every_job_is_a_valid_model(name):
    fem.Model(**jobs.JOBS[name]())


def test_a_change_is_a_share_of_the_largest_of_its_kind_in_its_stage():
    gone = [math.nan, math.nan]
    fine = {"wall": {"beams.moment": [[1e-12]]}, "dig": {"beams.moment": [[-100], [10]], "movement": [[3, 4], gone]}}
    coarse = {"wall": {"beams.moment": [[3e-12]]}, "dig": {"beams.moment": [[-101], [15]], "movement": [[3, 4], gone]}}
    found = [(c.stage, c.kind, c.anywhere, c.of_largest) for c in changes(coarse, fine)]
    assert found == [("dig", "beams.moment", 0.05, 0.01), ("dig", "movement", 0, 0)]


def test_a_worker_gives_the_answers_of_a_plain_run():
    tables = models.without_safety(models.cantilever()) | dict(mesh=dict(size=3))
    tables["materials"] = dict(sand=dict(model="elastic", unit_weight=18, young=3e4, poisson=0.3))
    request = dict(tables=tables, fields=True, warm_up=False)
    own = worker.solve(request)
    assert key_answers(own["summary"]["stages"]) == key_answers(fem.Model(**tables).solve().summary()["stages"])
    assert set(own["fields"]["dig 4 m"]) == {"movement", "beams.thrust", "beams.shear", "beams.moment"}

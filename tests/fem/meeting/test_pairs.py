"""Two descriptions of one job, which must agree, for every crossing of soil, structure, water and analysis."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from jobs import DEPTH, PRESSURE, TABLE, WIDTH, answers, assert_agree, crossed, solved
from support import grid_mesh

from fem.model.definition import STRUCTURES

# Yielding ground that is reached by another path of round-off ends within about this of the same answer.
SAME_PATH = 2e-3


@cache
def plain(job):
    return solved(job.tables())


def with_stage(job, stage, position=3):
    tables = job.tables()
    tables["stages"].insert(position, stage)
    return tables


@crossed()
def test_a_copy_of_the_material_changes_nothing(job):
    tables = with_stage(job, dict(name="swap", materials=dict(ground="copy")))
    tables["materials"]["copy"] = job.material()
    assert_agree(plain(job)["load"], solved(tables)["load"], SAME_PATH)


@crossed()
def test_an_idle_stage_changes_nothing(job):
    waits = not (job.undrained or job.analysis == "slice")
    stages = solved(with_stage(job, dict(name="idle", duration="1 day" if waits else None)))
    assert_agree(plain(job)["dig"], stages["idle"])
    assert_agree(plain(job)["load"], stages["load"], SAME_PATH)


@crossed()
def test_a_reset_changes_only_where_movements_count_from(job):
    tables = job.tables()
    tables["stages"][-1]["reset"] = True
    reset = solved(tables)["load"]
    assert_agree(plain(job)["load"], reset, SAME_PATH, leave_out=["movement"])
    gained = answers(plain(job)["load"])["movement"] - answers(plain(job)["dig"])["movement"]
    assert answers(reset)["movement"] == pytest.approx(gained, abs=SAME_PATH * np.abs(gained).max())


@crossed()
def test_a_side_branch_leaves_no_trace(job):
    """It changes the material, the water and the loads, and it ends with other strengths."""
    branch = dict(name="branch", add=["yard"], materials=dict(ground="other"), water=dict(table=[[0, -2]]))
    if job.water == "dry":
        del branch["water"]
    tables = with_stage(job, branch | dict(safety=dict(load="yard", adapt=False)))
    other = replace(job, soil="mohr_coulomb").material()
    tables["materials"]["other"] = other | dict(young=2e4, cohesion=10, dilation=0 if job.undrained else 25)
    assert_agree(plain(job)["load"], solved(tables)["load"])


@crossed()
def test_a_load_in_pieces_is_the_whole_load(job):
    tables = job.tables()
    tables["loads"] = dict(
        near=dict(line=[[6, 0], [4, 0]], traction=dict(y=-PRESSURE)),
        far=dict(line=[[6, 0], [WIDTH, 0]], pressure=[0, PRESSURE]),
        rest=dict(line=[[WIDTH, 0], [6, 0]], pressure=[0, PRESSURE]),
    )
    tables["stages"][-1]["add"] = ["rest", "near", "far"]
    assert_agree(plain(job)["load"], solved(tables)["load"], SAME_PATH)


@crossed(lambda job: job.analysis != "axisymmetric")
def test_a_half_is_the_whole(job):
    tables = job.tables()
    mesh = grid_mesh(range(-WIDTH, WIDTH + 1, 2), [-DEPTH, -4, -2, TABLE, -0.5, 0], "q8", pit=(-2, -0.5, 2, 0))
    tables["mesh"] = dict(data=mesh)
    for table, name, stage in (("loads", "yard", -1), (job.structure, "structure", 1)):
        if table and "line" in tables[table][name]:
            image = [[-x, y] for x, y in tables[table][name]["line"]]
            tables[table]["image " + name] = tables[table][name] | dict(line=image)
            tables["stages"][stage]["add"].append("image " + name)
    if job.steady:
        tables["water"]["sides"]["left"] = "open"
    whole = solved(tables)["load"]
    for table in STRUCTURES:
        whole.get(table, {}).pop("image structure", None)
    assert_agree(plain(job)["load"], whole, 5 * SAME_PATH)


@crossed(lambda job: job.steady)
def test_level_flow_is_still_water(job):
    still = replace(job, water=job.water.replace("steady", "hydrostatic"))
    assert_agree(plain(still)["load"], plain(job)["load"], SAME_PATH)
    assert plain(job)["load"]["water_balance"] < 1e-6


@crossed(lambda job: job.analysis in ("generalized_plane_strain", "slice"))
def test_nothing_along_z_is_plane_strain(job):
    plane = plain(replace(job, analysis="plane_strain"))["load"]
    assert_agree(plane, plain(job)["load"], 5 * SAME_PATH, leave_out=["force"] if job.analysis == "slice" else [])


@crossed(lambda job: job.undrained and job.analysis != "slice")
def test_loading_slowly_enough_is_drained(job):
    drained, slow = replace(job, water=job.water.replace("undrained", "drained")).tables(), job.tables()
    for stage in slow["stages"][1:]:
        stage |= dict(duration="1000 years", consolidate=True)
    stages = solved(slow)
    assert_agree(solved(drained)["load"], stages["load"], 0.05)
    assert stages["load"]["water_balance"] < 1e-6


@crossed(lambda job: job.undrained and job.analysis != "slice" and job.structure is None)
def test_undrained_and_then_consolidated_is_drained_under_a_wide_load(job):
    def column(job, **more):
        tables = job.tables()
        tables["loads"]["yard"]["line"] = [[0, 0], [WIDTH, 0]]
        tables["stages"] = [tables["stages"][0], tables["stages"][-1] | more]
        return solved(tables)["load"]

    drained = replace(job, water=job.water.replace("undrained", "drained"))
    within = 0.03 if job.steady else 0.02  # an open side drains first, and soil that hardens remembers that
    assert_agree(column(drained), column(job, consolidate=True), within)


@crossed(lambda job: job.structure is not None)
def test_a_factor_on_effects_multiplies_every_force_and_nothing_else(job):
    stages = solved(with_stage(job, dict(name="design", design=dict(effects=1.35)), position=4))
    built, design = answers(stages["load"]), answers(stages["design"])
    for kind in built:
        assert design[kind] == pytest.approx(built[kind] * (1.35 if kind == "force" else 1), rel=1e-6, abs=1e-9), kind
    for name, force in stages["load"]["reactions"].items():
        assert stages["design"]["reactions"][name] == pytest.approx({k: 1.35 * v for k, v in force.items()}, abs=1e-6)

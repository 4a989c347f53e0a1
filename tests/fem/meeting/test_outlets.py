"""Where trapped water can go, and that none of it is lost."""

import pytest
from support import ELASTIC, grid_mesh, on_mesh

from fem.solvers.water.drainage import Drainage

CLAY = ELASTIC | dict(young=2e3, drainage="undrained", permeability="1e-9 m/s")
SAND = ELASTIC | dict(permeability="1e-4 m/s")
LENS, TONGUE, LAYER = (2, -6, 4, -5), (2, -6, 6, -5), (0, -6, 6, -5)
OPEN_RIGHT, CLOSED = dict(left="closed", right="open"), dict(left="closed", right="closed")


def loaded(sand, sides=None, **tables):
    """Clay 10 deep with some sand in it, a week after a wide load."""
    return on_mesh(
        grid_mesh([0, 2, 4, 6], [-10, -8, -6, -5, -3, -1, -0.5, -0.25, 0], "q8", sand=sand),
        CLAY,
        materials=dict(sand=SAND),
        regions=dict(sand=dict(material="sand")),
        water=dict(table=[[0, 0]], sides=sides),
        loads=dict(fill=dict(line=[[0, 0], [6, 0]], pressure=100)),
        stages=[
            dict(name="in situ", initial="k0"),
            dict(name="fill", add=["fill"]),
            dict(name="wait", duration="7 days"),
        ],
        **tables,
    ).solve()


@pytest.mark.parametrize(
    ("sand", "sides", "drains"),
    [
        (LENS, None, False),
        (TONGUE, None, False),
        (TONGUE, OPEN_RIGHT, True),
        (LAYER, None, True),
        (LAYER, CLOSED, False),
    ],
)
def test_sand_drains_only_if_it_leads_somewhere(sand, sides, drains):
    results = loaded(sand, sides)
    excess = results.stage().at("excess_pore_pressure", (3, -5.5))
    assert excess == pytest.approx(0 if drains else 100, abs=8)
    assert any("leads to no outlet" in warning for warning in results.warnings) != drains


def test_a_drain_in_a_lens_makes_it_an_outlet():
    results = loaded(LENS, water_boundaries=dict(well=dict(line=[[2, -5], [2, -6]], drain=True)))
    assert results.stage().at("excess_pore_pressure", (3, -5.5)) == 0


def test_a_stage_that_loses_water_has_no_results(monkeypatch):
    monkeypatch.setattr(Drainage, "balance", 0.02)
    results = loaded(LAYER)
    assert (results.stage().status, results.stage().summary()["water_balance"]) == ("not_converged", 0.02)
    assert "2.0% of the water" in results.warnings[-1]

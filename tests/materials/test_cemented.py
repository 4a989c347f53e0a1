import numpy as np
import pytest
from support import at_points, grid_mesh, last, on_mesh

import fem
from materials.base.units import SYSTEMS
from materials.models.cemented import Cemented

MIX = dict(model="cemented", unit_weight=0, compressive_strength=5000)
FC, FT, YOUNG, GF = 5000, 500, 5e6, 17.54e-3


@pytest.mark.parametrize(("strength", "energy"), [(2, 9.524), (5, 17.54), (7.8, 23.60), (10, 27.85)])
def test_default_fracture_energies_are_those_of_table_vii_1(strength, energy):
    assert Cemented(**MIX | dict(compressive_strength=1000 * strength)).derived(SYSTEMS["SI"])[
        "fracture_energy"
    ] == pytest.approx(energy / 1000, rel=1e-3)


def bar(cells, loads, stages, cracks="rotating"):
    size = 0.1 / cells
    mesh = grid_mesh(np.linspace(0, 0.1, cells + 1), [0, size], weak=(0, 0, size, size))
    mix = MIX | dict(poisson=0, cracks=cracks)
    tables = dict(
        analysis="plane_stress",
        materials=dict(weak=mix | dict(tensile_strength=0.98 * FT)),
        regions=dict(weak=dict(material="weak")),
        supports=dict(end=dict(line=[[0, 0], [0, size]], fix=["x"]), side=dict(line=[[0, 0], [0.1, 0]], fix=["y"])),
        loads={name: dict(line=[[0.1, 0], [0.1, size]], **load) for name, load in loads.items()},
    )
    return on_mesh(mesh, mix, stages=stages, **tables).solve().summary()["stages"], size


@pytest.mark.parametrize("cracks", ["fixed", "rotating"])
@pytest.mark.parametrize("cells", [2, 5, 10])
def test_a_cracking_bar_dissipates_its_fracture_energy_on_any_mesh(cells, cracks):
    stages, size = bar(
        cells,
        dict(pull=dict(move=dict(x=2.45e-6))),
        [dict(name=str(i), add=["pull"], steps=1) for i in range(80)],
        cracks,
    )
    assert np.trapezoid(
        [0] + [stage["reactions"]["pull"]["x"] for stage in stages], dx=2.45e-6
    ) / size == pytest.approx(GF, rel=0.02)


def test_a_load_is_followed_over_its_peak_along_hordijks_curve():
    (stage,), _ = bar(5, dict(pull=dict(pressure=-1)), [dict(name="pull", safety=dict(load="pull", until=0.1))])
    stress, movement = np.array([stage["curve"]["factor"], stage["curve"]["movement"]])[:, 1:]
    x = np.maximum(movement - 0.1 * stress / YOUNG, 0) / (5.14 * GF / 490)
    assert stress == pytest.approx(490 * ((1 + 27 * x**3) * np.exp(-6.93 * x) - 28 * x * np.exp(-6.93)), abs=5)
    assert [stage["collapse_multiplier"], stage["first_crack"]] == pytest.approx([490, 490], rel=0.01)
    assert stress[-1] < 49


def test_a_crack_that_the_model_survives_is_not_its_failure():
    """A long brittle bar is pulled against a spring twice as stiff. The load halves as it cracks, then recovers."""
    end, cracking, capacity = [[1, 0], [1, 0.05]], 3 * 0.98 * FT, 2500
    mix = MIX | dict(poisson=0, fracture_energy=0.004)
    tables = dict(
        analysis="plane_stress",
        materials=dict(weak=mix | dict(tensile_strength=0.98 * FT)),
        regions=dict(weak=dict(material="weak")),
        supports=dict(end=dict(line=[[0, 0], [0, 0.05]], fix=["x"]), side=dict(line=[[0, 0], [1, 0]], fix=["y"])),
        springs=dict(stop=dict(line=end, table=[[-capacity / (2 * YOUNG), -capacity], [0, 0]])),
        loads=dict(pull=dict(line=end, pressure=-1)),
        stages=[dict(name="pull", safety=dict(load="pull"))],
    )
    stage = last(on_mesh(grid_mesh(np.linspace(0, 1, 21), [0, 0.05], weak=(0, 0, 0.05, 0.05)), mix, **tables))
    assert stage["collapse_multiplier"] == pytest.approx(capacity, rel=0.01)
    assert stage["first_crack"] == pytest.approx(cracking, rel=0.01)


def path(strains, **keys):
    state, stresses = None, []
    for step in np.diff(strains, axis=0, prepend=np.zeros((1, 4))):
        state = at_points(Cemented(**MIX | keys), step[None], state, plane_stress=True, size=0.02)
        stresses.append(state.stress[0])
    return np.array(stresses)


def test_a_crack_unloads_to_the_origin_and_closes():
    stress = path(np.outer([1e-3, 5e-4, -2e-4, 1e-3], [1, 0, 0, 0]), poisson=0)[:, 0]
    assert stress[1:] == pytest.approx([stress[0] / 2, -2e-4 * YOUNG, stress[0]])


def test_a_fixed_crack_keeps_some_shear_and_a_rotating_one_turns():
    strains = np.array([[2e-3, 0, 0, 0], [2e-3, 0, 0, 1e-5]])
    fixed, rotating = (path(strains, poisson=0, cracks=cracks)[1] for cracks in ("fixed", "rotating"))
    crack_modulus = 20 * fixed[0] / (2e-3 - fixed[0] / YOUNG)
    assert fixed[3] == pytest.approx(1e-5 / (2 / YOUNG + 1 / crack_modulus))
    assert rotating[3] == pytest.approx(rotating[0] * 1e-5 / 4e-3, rel=1e-3)


def test_cracks_lower_the_compressive_strength():
    strains = np.column_stack([np.full(60, 0.02), np.linspace(0, -2e-3, 60), np.zeros((60, 2))])
    assert path(strains, poisson=0)[:, 1].min() == pytest.approx(-0.8 * FC, rel=0.01)


@pytest.mark.parametrize(("lateral", "strength"), [(0, 1), (1, 1.14)])
def test_uniaxial_and_biaxial_strength(lateral, strength):
    line = [[0, 0.05], [0.05, 0.05], [0.05, 0]][: 2 + lateral]
    supports = dict(base=dict(line=[[0, 0], [0.05, 0]], fix=["y"]), side=dict(line=[[0, 0], [0, 0.05]], fix=["x"]))
    tables = dict(analysis="plane_stress", supports=supports, loads=dict(p=dict(line=line, pressure=FC)))
    stage = last(
        on_mesh(grid_mesh([0, 0.05], [0, 0.05]), MIX, stages=[dict(name="crush", safety=dict(load="p"))], **tables)
    )
    assert stage["collapse_multiplier"] == pytest.approx(strength, rel=0.01)
    if not lateral:
        factors, movements = stage["curve"]["factor"], stage["curve"]["movement"]
        assert movements[-1] / 0.05 == pytest.approx(
            factors[-1] * 1e-3 + 3.209e-4 + (1 - factors[-1]) * 5e-4 / 0.05, rel=0.02
        )


def test_the_beam_of_appendix_vi_cracks_at_its_theoretical_load():
    """Half of a beam 4.3 m long, 1.2 m wide and 0.6 m deep. The load is spread over 0.1 m."""
    mesh = grid_mesh(
        np.append(np.linspace(0, 0.3, 7), np.linspace(0.5, 2.15, 9)),
        [0, 0.01, 0.04, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6],
        "q8",
    )
    tables = dict(
        analysis="plane_stress",
        supports=dict(
            middle=dict(line=[[0, 0], [0, 0.6]], fix=["x"]), end=dict(line=[[2.15, 0], [2.15, 0.6]], fix=["y"])
        ),
        loads=dict(p=dict(line=[[0, 0.6], [0.05, 0.6]], pressure=1 / (0.1 * 1.2))),
        stages=[dict(name="bend", safety=dict(load="p"))],
    )
    stage = last(on_mesh(mesh, MIX | dict(poisson=0.35), **tables))
    assert stage["first_crack"] == pytest.approx(33.49, rel=0.05)
    assert stage["collapse_multiplier"] > stage["first_crack"] > 0


def test_a_cube_splits_at_the_elastic_load():
    """A quarter of it. With strips a tenth of its side wide, Rocco's formula gives the load at the first crack."""
    mesh = grid_mesh([0, 0.002, 0.005, 0.01, 0.02, 0.035, 0.05], np.linspace(0, 0.05, 11), "q8")
    tables = dict(
        analysis="plane_stress",
        supports=dict(x=dict(line=[[0, 0], [0, 0.05]], fix=["x"]), y=dict(line=[[0, 0], [0.05, 0]], fix=["y"])),
        loads=dict(p=dict(line=[[0, 0.05], [0.005, 0.05]], pressure=100)),
        stages=[dict(name="split", safety=dict(load="p"))],
    )
    strong = MIX | dict(compressive_strength=4 * FC, tensile_strength=FT, young=YOUNG, fracture_energy=GF)
    stage = on_mesh(mesh, strong, **tables).solve().stage()
    assert stage.summary()["first_crack"] == pytest.approx(FT * np.pi * 0.1 / 2 / (0.99 ** (5 / 3) - 0.0115), rel=0.04)
    assert stage._mesh.centroids[stage._record.cracking.argmin(), 0] < 0.002  # on the plane of the load


def test_cells_too_large_for_the_fracture_energy_are_reported():
    assert "too large for its fracture energy" in on_mesh(grid_mesh([0, 0.3], [0, 0.3]), MIX).check()["warnings"][0]
    assert on_mesh(grid_mesh([0, 0.25], [0, 0.25]), MIX).check()["warnings"] == []
    with pytest.raises(fem.InputError, match="over half"):
        on_mesh(grid_mesh([0, 1], [0, 1]), MIX | dict(tensile_strength=4000))

import copy
import pickle

import numpy as np
import pytest
from support import ELASTIC, EXAMPLES, SAND, TOP, box

import fem
from materials.base.units import COMMON, SYSTEMS, Dimension, reading_in

MODEL = fem.Model(
    materials=dict(clay=ELASTIC, sand=SAND),
    regions=dict(
        ground=dict(material="clay", polygon=box(0, 0, 10, 10)), cut=dict(material="sand", polygon=box(0, 8, 4, 10))
    ),
    mesh=dict(size=2),
    loads=dict(traffic=dict(line=[[5, 10], [8, 10]], pressure=20)),
    stages=[dict(name="start", initial="k0"), dict(name="dig", remove=["cut"], add=["traffic"])],
)


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("young", "50 MPa", 5e4),
        ("young", "1e3psi", 6894.757),
        ("young", "30 N/mm^2", 3e4),
        ("young", "2 ksf", 95.7605),
        ("unit_weight", "19 kN/m3", 19),
        ("unit_weight", "19 kN/m³", 19),
        ("unit_weight", "130 lb/ft3", 20.42137),
        ("unit_weight", "130 pcf", 20.42137),
        ("poisson", "0.25", 0.25),
    ],
)
def test_a_value_may_carry_its_unit(key, text, value):
    assert getattr(MODEL.replace({f"materials.clay.{key}": text}).materials["clay"], key) == pytest.approx(value)


def test_bare_numbers_are_in_the_models_units():
    model = MODEL.replace({"units": "US", "materials.clay.young": "1 psi", "materials.sand.friction": "0.5 rad"})
    assert (model.materials["clay"].young, model.materials["clay"].unit_weight) == pytest.approx((144, 20))
    assert model.materials["sand"].friction == pytest.approx(np.degrees(0.5))


@pytest.mark.parametrize(
    ("key", "value", "blamed", "words"),
    [
        ("materials.clay.young", -1, "", "greater than 0"),
        ("materials.clay.young", None, "", "missing"),
        ("materials.clay.young", "3 m", "", "wrong kind of unit"),
        ("materials.clay.young", "3 bananas", "", "not a known unit"),
        ("materials.clay.young", "3,5 MPa", "", "not a number"),
        ("materials.clay.young", "3 000 kPa", "", "not a number"),
        ("materials.clay.young", True, "", "not a number"),
        ("materials.clay.young", float("nan"), "", "not finite"),
        ("materials.clay.poisson", 0.5, "", "less than 0.5"),
        ("materials.clay.yong", 1, "", "Did you mean 'young'"),
        ("materials.clay.model", "elastik", "", "Did you mean 'elastic'"),
        ("materials.sand.friction", "30 %", "", "wrong kind of unit"),
        ("materials.sand.unloading_number", 100, "", "softer in unloading"),
        ("materials.sand.bulk_number", 100, "materials.sand", "exactly one"),
        ("regions.cut.material", "snad", "", "Did you mean 'sand'"),
        ("regions.cut.polygon", [[0, 0], [1, 1]], "", "at least 3"),
        ("regions.cut.polygon", [[0, 0], [4, 4], [4, 0], [0, 4]], "", "cross"),
        ("regions.cut.polygon", None, "regions.cut", "needs one shape"),
        ("loads.traffic.line", [[5, 12], [8, 12]], "", "no edge"),
        ("loads.traffic.line", [[5, 10], [15, 10]], "", "only 50.0%"),
        ("loads.traffic.line", [[5, 5], [8, 5]], "loads.traffic.pressure", "both sides"),
        ("loads.traffic.move", dict(y=1), "loads.traffic", "exactly one"),
        ("points.far", [50, 5], "", "outside the ground"),
        ("stages[1].remove", ["cutt"], "", "Did you mean 'cut'"),
        ("stages[1].remove", ["cut", "ground"], "stages[1]", "no ground"),
        ("stages[1].initial", "k0", "", "only the first"),
        ("stages[1].name", "start", "", "two stages"),
        ("stages[0].relax", 0.5, "", "no stress"),
        ("stages[0].add", ["traffic"], "stages[1].add", "there already"),
        ("supports.s", dict(line=TOP, fix=["w"]), "supports.s.fix[0]", "'x', 'y', 'z' or 'rotation'"),
        ("loads.traffic", dict(around="cut", pressure=[]), "loads.traffic.pressure", "empty"),
        ("safety", dict(method="repeat", until=0.5), "safety.until", "continuation only"),
        ("materials.sand", MODEL.materials["clay"], "", "must be a table"),
        ("units", "metric", "", "'SI' or 'US'"),
        ("format", 2, "", "newer"),
    ],
)
def test_bad_input_names_key_cause_and_remedy(key, value, blamed, words):
    with pytest.raises(fem.InputError, match=words) as error:
        MODEL.replace({key: value}).check()
    assert error.value.key == (blamed or key)
    assert error.value.remedy


def test_a_model_cannot_be_changed_in_place():
    polygon = np.array(box(0, 0, 1, 1), dtype=float)
    model = fem.Model(materials=dict(clay=ELASTIC), regions=dict(a=dict(material="clay", polygon=polygon)))
    polygon[:] = 0
    assert model.replace({}).regions["a"].polygon[2] == (1, 1)
    with pytest.raises(AttributeError, match="replace"):
        model.title = "other"
    with pytest.raises(AttributeError, match="replace"):
        model.materials["clay"].young = 1
    with pytest.raises(TypeError):
        model.points["crest"] = (1, 1)


def test_a_model_can_be_copied_and_sent_to_another_process():
    assert pickle.loads(pickle.dumps(MODEL)) == copy.deepcopy(MODEL) == MODEL != MODEL.replace({"mesh.size": 1})


def test_a_list_entry_can_be_edited_by_name():
    assert MODEL.replace({"stages.dig.steps": 3}).stages[1].steps == 3


@pytest.mark.parametrize("unit", COMMON)
@pytest.mark.parametrize("system", SYSTEMS)
def test_the_listed_units_agree_with_pint(unit, system, monkeypatch):
    convert, token = Dimension(*COMMON[unit][:2]), reading_in.set(SYSTEMS[system])
    listed = convert(f"3 {unit}")
    monkeypatch.delitem(COMMON, unit)
    assert listed == pytest.approx(convert(f"3 {unit}"), rel=1e-12)
    reading_in.reset(token)


@pytest.mark.parametrize("key", ["loads.trafic", "mesh.sise", "stages.dig.ad", "materials.sand.poison", "watter"])
def test_removing_a_mistyped_key_is_refused(key):
    with pytest.raises(fem.InputError, match="Did you mean") as error:
        MODEL.replace({key: None})
    assert error.value.key == key


@pytest.mark.parametrize("key", ["water", "materials.clay.k0", "stages.dig.safety.load", "safety.exclude"])
def test_removing_a_key_that_was_left_out_changes_nothing(key):
    assert MODEL.replace({key: None}) == MODEL


NAIL = dict(line=[[4, 9], [8, 6]], young=2e8, area=5e-4, bond=dict(strength=50))


def test_a_beam_may_not_be_mistaken_for_a_kind_of_end():
    beam = dict(line=[[4, 8], [4, 10]], axial_stiffness=1e6, bending_stiffness=1e4)
    with pytest.raises(fem.InputError, match="Rename the beam"):
        MODEL.replace({"beams.fixed": beam, "cables.nail": NAIL | dict(head="fixed")})


def test_a_k0_that_no_stage_uses_warns():
    model = MODEL.replace({"materials.clay.k0": 1})
    assert model.check()["warnings"] == []
    (warning,) = model.replace({"stages.start.initial": "gravity"}).check()["warnings"]
    assert warning.startswith("materials.clay.k0 has no effect")


def test_a_load_across_a_cable_warns_of_the_share_that_acts():
    model = MODEL.replace({"cables.nail": NAIL, "loads.jack": dict(cable="nail", force=dict(x=-40, y=30))})
    assert model.check()["warnings"] == []
    (warning,) = model.replace({"loads.jack.force.y": None}).check()["warnings"]
    assert "Only the 80%" in warning


@pytest.mark.parametrize(
    ("example", "key", "value"),
    [
        ("wall", "wall.straps.width", 50),
        ("wall", "wall.straps.thickness", 6),
        ("wall", "wall.straps.yield_strength", 350),
        ("wall", "wall.facing.thickness", 140),
        ("tunnel", "tunnel.lining.compressive_strength", 2000),
        ("soil_mix", "soil_mix.steel_yield", 500),
        ("soil_mix", "soil_mix.bond_stress", 1),
        ("soil_mix", "materials.soil_mix.tensile_strength", 0.5),
    ],
)
def test_millimetres_and_megapascals_typed_bare_in_a_study_warn(example, key, value):
    warnings = fem.load(EXAMPLES / f"{example}.toml").replace({key: value}).check()["warnings"]
    assert warnings[0].startswith(f"{key} is {value:g}")


def test_a_cable_in_the_plane_takes_no_load_along_z():
    bar = dict(line=[[0, 1], [5, 1]], young=2e8, area=1e-3)
    with pytest.raises(fem.InputError, match=r"loads.traffic.cable: .*nothing along z"):
        MODEL.replace({"cables.nail": bar, "loads.traffic": dict(cable="nail", force=dict(z=1))})

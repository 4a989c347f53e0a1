"""Layers, digs, fills, patterns and arcs, against the same jobs written out."""

import json
import math
import tomllib

import jsonschema
import numpy as np
import pytest
from support import BASE, ELASTIC, EXAMPLES, LEFT, TOP, WEIGHTLESS, block, box, coulomb, last

import fem
from fem.api import data_of
from fem.cli.schema import schema_text

JOBS = [*sorted(EXAMPLES.glob("jobs/*.toml")), EXAMPLES / "anchored_wall.toml"]
SOILS = dict(
    sand=ELASTIC | dict(unit_weight=18), clay=ELASTIC | dict(unit_weight=21), fill=ELASTIC | dict(unit_weight=15)
)
GROUND = dict(surface=[[0, 0], [20, 0], [40, 4]], layers=dict(sand=[[0, -2], [40, -6]], clay=-12))
WHOLE = 18 * (40 * 4 + 40) + 21 * 40 * 8


def site(**tables):
    return fem.Model(**dict(materials=SOILS, ground=GROUND, mesh=dict(size=3)) | tables)


def weights(model):
    return {stage["name"]: stage["reactions"]["base"]["y"] for stage in model.solve().summary()["stages"]}


def written(model):
    return data_of(model).definition


def test_a_dig_cuts_through_whatever_ground_is_there():
    stages = [dict(name="rest", initial="gravity"), dict(name="dig", each="pit", remove="pit")]
    stages += [dict(name="backfill", add="pit 2", materials={"pit 2": "fill"})]
    found = weights(site(digs=dict(pit=dict(face=[[10, 0], [10, -5]], side="left", levels=[-1])), stages=stages))
    second = 18 * 10 * 1.5 + 21 * 10 * 2.5
    assert found == pytest.approx(
        {"rest": WHOLE, "dig 1": WHOLE - 180, "dig 2": WHOLE - 180 - second, "backfill": WHOLE - 180 - second + 15 * 40}
    )


def test_a_dig_takes_the_ground_above_its_face_and_may_take_a_whole_layer():
    ground = GROUND | dict(layers=dict(cap=dict(base=2, material="fill"), sand=-3, clay=-12))
    stages = [dict(name="rest", initial="gravity"), dict(name="dig", remove="cut")]
    found = weights(site(ground=ground, digs=dict(cut=dict(face=[[20, 0], [20, -1]], side="right")), stages=stages))
    assert found["rest"] - found["dig"] == pytest.approx(15 * 10 + 18 * (30 + 20))


def test_a_fill_rests_on_the_ground_that_is_there():
    fill = dict(material="fill", face=[[10, 0], [10, 3]], side="right", lifts=3)
    stages = [dict(name="rest", initial="gravity"), dict(name="lift", each="bank", add="bank")]
    found = np.diff(list(weights(site(fills=dict(bank=fill), stages=stages)).values()))
    assert found == pytest.approx(15 * np.array([12.5, 17.5, 22.5]))


def test_a_layers_name_takes_in_what_was_cut_from_it():
    pit = dict(polygon=box(0, -5, 10, 3))
    model = written(
        site(
            digs=dict(pit=pit),
            water=dict(regions=dict(clay=[[0, 1]])),
            stages=[dict(name="a", materials=dict(sand="fill"))],
        )
    )
    assert set(model.water.regions) == {"clay", "pit 1 clay"}
    assert set(model.stages[0].materials) == {"sand", "pit 1 sand"}


def test_a_pattern_is_the_job_written_out():
    model = written(fem.load(EXAMPLES / "jobs/nailed_cut.toml"))
    names = [stage.name for stage in model.stages]
    assert names[2:6] == ["dig 1", "safety 1", "support 1", "dig 2"]
    assert [stage.name for stage in model.stages if stage.reset] == ["dig 1"]
    assert model.stages[names.index("support 4")].add == ("facing 4", "nail 4")
    assert np.array(model.beams["facing 4"].line) == pytest.approx(np.array([[14.944, -6], [15.208, -4.5]]))
    assert np.array(model.cables["nail 4"].line) == pytest.approx(np.array([[15.076, -5.25], [21.83748, -7.06173]]))
    assert model.cables["nail 4"].head == "facing 4"


def test_a_cable_repeats_by_a_step_or_a_turn():
    bar = dict(young=2e8, area=1e-3, start=[5, 5], angle=0, length=2)
    cables = dict(
        a=bar | dict(repeat=dict(count=2, step=[1, -1])), b=bar | dict(repeat=dict(count=3, centre=[4, 5], turn=45))
    )
    found = written(block(cables=cables)).cables
    assert found["a 2"].line == ((6, 4), (8, 4))
    assert np.array(found["b 3"].line) == pytest.approx(np.array([[4, 6], [4, 8]]))


@pytest.mark.parametrize("element", ["q4", "q8", "t6"])
def test_a_ring_of_arcs_has_the_thrust_of_a_circle_and_no_moment(element):
    radius, pressure, ring = 3.0, 100.0, [[3, 0], dict(via=[2.121, 2.121]), [0, 3]]
    model = fem.Model(
        materials=dict(soil=WEIGHTLESS | dict(young=1.0)),
        regions=dict(soil=dict(material="soil", polygon=[[0, 0], *ring])),
        beams=dict(ring=dict(line=ring, thickness=0.25, young=3e7)),
        loads=dict(water=dict(line=ring, pressure=pressure)),
        supports=dict(x=dict(line=[[0, 0], [0, 3]], fix="x"), y=dict(line=[[0, 0], [3, 0]], fix="y")),
        mesh=dict(element=element, size=0.4),
    )
    results = model.solve()
    found = results.stage().structure("ring")
    assert np.hypot(found["x"], found["y"]) == pytest.approx(radius, abs=1e-3)
    assert found["thrust"] == pytest.approx(pressure * radius, rel=2e-3)
    # Chords of 7.5 degrees would give p L^2 / 12 = 1.3 at each corner.
    assert np.abs(found["moment"]).max() < 0.35
    assert results.mesh.areas.sum() == pytest.approx(math.pi * radius**2 / 4, rel=2e-3 if element == "q4" else 2e-4)


def test_a_circle_is_dug_in_lifts_through_two_layers_and_its_lining_follows():
    tunnel = dict(circle=dict(centre=[10, -4], radius=2), levels=[-4.5])
    stages = [dict(name="rest", initial="gravity"), dict(name="dig", each="bore", remove="bore", add="ring")]
    ground = dict(surface=[[0, 0], [20, 0]], layers=dict(sand=-4, clay=-12))
    model = site(
        ground=ground, digs=dict(bore=tunnel), beams=dict(ring=dict(on="bore", thickness=0.2, young=3e7)), stages=stages
    )
    found = weights(model)
    assert found["rest"] - found["dig 2"] == pytest.approx((18 + 21) * 2 * math.pi, rel=1e-4)
    assert model.verify()


def sliding(interface, **changes):
    regions = dict(top=dict(material="top"))
    materials = dict(top=coulomb(60, 30))
    model = block(
        coulomb(90, 35),
        boxes=dict(top=(0, 5, 10, 10)),
        regions=regions,
        materials=materials,
        supports=dict(base=dict(line=BASE, fix=["x", "y"])),
        interfaces=dict(joint=dict(line=[[0, 5], [10, 5]]) | interface),
        loads=dict(push=dict(line=[[0, 5], [0, 7]], pressure=1)),
        safety=dict(load="push", adapt=False),
    )
    return last(model.replace(changes))["collapse_multiplier_associated"]


def test_an_interface_takes_a_share_of_the_weaker_soil_that_it_touches():
    assert sliding(dict(share=0.1)) == pytest.approx(0.1 * (60 * 10 + 1000 * math.tan(math.radians(30))) / 2, rel=0.01)
    swapped = sliding(dict(share=0.1), stages=[dict(name="a", materials=dict(top="soil"))])
    assert swapped == pytest.approx(0.1 * (90 * 10 + 1000 * math.tan(math.radians(35))) / 2, rel=0.01)


def cantilever(**stage):
    beam = dict(line=[[10, 10], [14, 10]], thickness=0.3, young=3e7, moment_capacity=1e3)
    loads = {name: dict(point=[14, 10], force=dict(y=-5), permanent=name == "dead") for name in ("dead", "live")}
    return block(
        WEIGHTLESS,
        beams=dict(shelf=beam),
        loads=loads,
        supports=dict(base=dict(line=BASE, fix=["x", "y"]), root=dict(point=[10, 10], fix=["x", "y", "rotation"])),
        stages=[dict(name="dead", add="dead"), dict(name="live", add="live", **stage)],
    )


def test_a_beams_stiffness_follows_from_its_thickness_and_can_change():
    tip = 5 * 4**3 / (3 * 3e7 * 0.3**3 / 12)
    results = cantilever(beams=dict(shelf=dict(young=1.5e7))).solve()
    assert [stage.structure("shelf")["uy"].min() for stage in results.stages] == pytest.approx(
        [-tip, -3 * tip], rel=1e-3
    )
    assert "makes beam 'shelf' softer" in results.warnings[0]


@pytest.mark.parametrize(
    ("design", "load"),
    [("DA1-1", 1.35 * 5 + 1.5 * 5), ("DA1-2", 5 + 1.3 * 5), (dict(permanent=1.1, variable=0, effects=2), 11)],
)
def test_a_design_stage_gives_design_forces_and_leaves_no_trace(design, load):
    model = cantilever()
    stages = [
        dict(name="dead", add="dead"),
        dict(name="live", add="live"),
        dict(name="design", design=design),
        dict(name="after"),
    ]
    moments = [
        stage["beams"]["shelf"]["min_moment"] for stage in model.replace({"stages": stages}).solve().summary()["stages"]
    ]
    assert moments == pytest.approx([-20, -40, -4 * load, -40])


@pytest.mark.parametrize(("friction", "factor"), [(0, 1.4), (30, 1.25)])
def test_the_design_strength_decides_whether_ground_stands(friction, factor):
    """An unconfined block fails at 2 c tan(45 + phi / 2)."""
    tangent = math.tan(math.radians(friction)) / factor
    strength = 2 * 50 / factor * (tangent + math.hypot(1, tangent))
    for share, status in ((0.98, "converged"), (1.02, "collapsed")):
        model = block(
            coulomb(50, friction, dilation=friction, unit_weight=0),
            supports=dict(base=dict(line=BASE, fix="y"), left=dict(line=LEFT, fix="x")),
            loads=dict(top=dict(line=TOP, pressure=share * strength / 1.3)),
            stages=[dict(name="load"), dict(name="design", design="DA3"), dict(name="after")],
        )
        results = model.solve()
        assert [stage.status for stage in results.stages] == ["converged", status, "converged"]
        assert any("FAILS" in warning for warning in results.warnings) == (share > 1)


@pytest.mark.parametrize("path", JOBS, ids=lambda path: path.stem)
def test_each_job_is_short_and_fits_the_schema_and_has_nothing_to_warn_of(path):
    text = path.read_text(encoding="utf-8")
    jsonschema.validate(tomllib.loads(text), json.loads(schema_text()))
    assert len(text.splitlines()) < 60
    assert fem.load(path).check()["warnings"] == []


PIT = dict(face=[[10, 0], [10, -5]], side="left", lifts=2)
BAR = dict(young=2e8, area=1e-3, angle=0, length=3)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"ground.layers.rock": -20}, "ground.layers.rock: there is no material"),
        ({"ground.layers.clay": 9}, "layers.clay.*top down"),
        ({"digs.pit": PIT | dict(side=None)}, "pit.side"),
        ({"digs.pit": PIT | dict(lifts=None, levels=[-7])}, "pit.levels: -7 is outside"),
        ({"digs.pit": dict(polygon=box(0, 1, 5, 3))}, "no ground lies in it"),
        ({"digs.sand": PIT}, "same name"),
        ({"fills.bank": dict(material="fill", polygon=box(0, -3, 5, -1))}, "add that dig again"),
        ({"stages": [dict(name="a", each="pit")]}, "each: there is no dig"),
        ({"beams.b": dict(on="pit", thickness=1, young=1e7)}, "b.on: there is no dig"),
        ({"beams.b": dict(line=LEFT, young=1e7)}, "b.thickness"),
        ({"cables.c": BAR}, "exactly one of start, on"),
        ({"cables.c": BAR | dict(line=LEFT)}, "given with line"),
        (
            {
                "digs.pit": PIT,
                "cables.c": BAR | dict(start=[12, -1], repeat=dict(count=3, step=[0, -1])),
                "stages": [dict(name="a", each="pit", add="c")],
            },
            "3 members",
        ),
        ({"regions.r": dict(material="fill", polygon=[[0, 0], dict(via=[1, 0]), [2, 0], [1, 1]])}, "is straight"),
        ({"regions.r": dict(material="fill", polygon=[[0, 0], dict(radius=3), [2, 0]])}, "neither a point nor an arc"),
        ({"loads.q": dict(line=[[0, 0], dict(via=[1, 1])], pressure=1)}, "a point before it and one after"),
        ({"interfaces.i": dict(line=[[5, 0], [5, -1]], share=0.5)}, "i.share.*no cohesion or friction"),
        ({"stages": [dict(name="a"), dict(name="b", design="DA4")]}, "no set of factors"),
        ({"stages": [dict(name="a", design="DA2")]}, "no stage for it to branch from"),
    ],
)
def test_bad_shorthand_is_refused_by_its_key(changes, words):
    with pytest.raises(fem.InputError, match=words):
        site().replace(changes).solve()

"""One job, said with different keys of the model file."""

from dataclasses import replace

import numpy as np
import pytest
from jobs import DEPTH, POINTS, SOILS, TABLE, WATERS, WIDTH, Job, assert_agree, crossed, solved
from support import CAM_CLAY, HARDENING, grid_mesh, on_mesh

import fem

WATER = 9.81


@crossed(lambda job: job.structure in (None, "beams", "cables") and job.analysis != "slice")
def test_shorthand_is_its_long_form(job):
    """Two lifts of a dig through two layers, each followed by a row of its own."""
    tables = job.tables() | dict(mesh=dict(size=2), points=POINTS | dict(floor=[1, -1.5]))
    start, build, _, load = tables["stages"]
    row = dict(young=2e8, area=3e-4, bond=dict(strength=30))
    cables = tables.pop("cables", {})
    short = tables | dict(
        regions={},
        ground=dict(
            surface=[[0, 0], [WIDTH, 0]],
            layers=dict(top=dict(base=-2, material="soil"), low=dict(base=-DEPTH, material="soil")),
        ),
        digs=dict(pit=dict(face=[[2, 0], [2, -0.8]], side="left", lifts=2)),
        cables=cables | dict(nail=row | dict(on="pit", angle=0, length=1.5)),
        stages=[
            start,
            build,
            dict(each="pit", name="dig", remove="pit"),
            dict(each="pit", name="nail", add="nail"),
            load,
        ],
    )
    # The long form has the same cells, so that only the way of saying it differs.
    mesh = fem.Model(**short).solve().mesh
    x, y = mesh.centroids.T
    region = np.where((x < 2) & (y > -0.8), np.where(y > -0.4, 1, 2), 0)
    blocks = [replace(block, region=region[span]) for block, span in zip(mesh.blocks, mesh.spans, strict=True)]
    nails = {f"nail {n}": row | dict(line=[[2, y], [3.5, y]]) for n, y in ((1, -0.2), (2, -0.6))}
    cycles = [dict(remove="a"), dict(add="nail 1"), dict(remove="b"), dict(add="nail 2")]
    long = tables | dict(
        mesh=dict(data=fem.Mesh(mesh.nodes, blocks, ["ground", "a", "b"])),
        regions={name: dict(material="soil") for name in ("ground", "a", "b")},
        cables=cables | nails,
        stages=[start, build, *(each | dict(name=str(each)) for each in cycles), load],
    )
    assert_agree(solved(long)["load"], solved(short)["load"], 2e-3)


def propped(job, prop):
    """A wall at the left side of the ground, which is fixed at its toe and propped at its top."""
    tables = job.tables()
    tables["beams"] = dict(wall=dict(line=[[0, 0], [0, -DEPTH]], thickness=0.4, young=3e7))
    tables["supports"] = dict(
        base=dict(line=[[0, -DEPTH], [WIDTH, -DEPTH]], fix=["x", "y"]),
        right=dict(line=[[WIDTH, 0], [WIDTH, -DEPTH]], fix=["x"]),
        former=dict(line=[[0, 0], [0, -DEPTH]], fix=["x"]),
    )
    tables["stages"] = [dict(name="in situ", initial="k0"), dict(name="load", remove=["former"], add=["prop", "yard"])]
    for table, keys in prop.items():
        tables[table] = tables.get(table, {}) | dict(prop=keys)
    stage = solved(tables)["load"]
    force = sum(force["x"] for name, force in stage["reactions"].items() if name.startswith("prop"))
    return [force, stage["beams"]["wall"]["max_moment"] - stage["beams"]["wall"]["min_moment"]]


def strut(stiffness):
    ends = dict(line=[[0, 0], [-2, 0]], head="wall", tail="fixed", free_length=2)
    return dict(cables=ends | dict(young=2 * stiffness, area=1))


PLAIN_GROUND = crossed(lambda job: job.structure is None and job.analysis == "plane_strain" and not job.steady)


@PLAIN_GROUND
def test_a_stiff_strut_is_a_support(job):
    support = dict(supports=dict(point=[0, 0], fix=["x"]))
    assert propped(job, strut(1e9)) == pytest.approx(propped(job, support), rel=5e-3)


@PLAIN_GROUND
def test_a_strut_is_a_spring_of_its_stiffness(job):
    """The spring is spread over the top half metre, so the strut is put at the middle of that."""
    spring = dict(springs=dict(line=[[0, 0], [0, -0.5]], table=[[-1, -4e4], [1, 4e4]]))
    cable = strut(2e4)
    cable["cables"]["line"] = [[0, -0.25], [-2, -0.25]]
    assert propped(job, spring) == pytest.approx(propped(job, cable), rel=0.02)


@pytest.mark.parametrize("bank", [False, True], ids=["a free wall", "ground behind it"])
@pytest.mark.parametrize("soil", ["elastic", "mohr_coulomb"])
def test_a_pool_by_its_head_is_a_pool_by_the_table(soil, bank):
    """The wall reaches the base, so nothing flows."""
    mesh = grid_mesh(range(0, 9, 2), [-4, -2, 0, 1, 2], "q8", air=(0, 0, 4, 2), bank=(4, 0, 8, 2))
    tables = dict(
        beams=dict(wall=dict(line=[[4, 2], [4, -4]], thickness=0.4, young=3e7)),
        points=POINTS | dict(deep=[3, -3.5]),
        stages=[
            dict(name="dry", initial="gravity", remove=["air"] if bank else ["air", "bank"]),
            dict(name="pool"),
        ],
    )

    def flooded(change, **more):
        sides = dict(left="closed", right="closed")
        water = dict(table=[[0, 0]], flow="steady", sides=sides)
        stages = [tables["stages"][0], tables["stages"][1] | change]
        model = on_mesh(mesh, Job(soil).material(), water=water, **tables | dict(stages=stages) | more)
        return model.solve().stage().summary()

    by_table = flooded(dict(water=dict(table=[[4, 1.5], [4, 0]])))
    by_head = flooded(dict(add=["river"]), water_boundaries=dict(river=dict(line=[[0, 0], [4, 0]], head=1.5)))
    assert by_head["points"]["floor"]["pore_pressure"] == pytest.approx(2 * WATER)
    assert_agree(by_table, by_head, 1e-3)


@pytest.mark.parametrize("soil", [CAM_CLAY, HARDENING], ids=["cam_clay", "hardening_soil"])
def test_k0_does_not_act_on_a_uniform_start(soil):
    def settlement(**more):
        top, side = [[0, 1], [1, 1]], [[1, 0], [1, 1]]
        model = on_mesh(
            grid_mesh([0, 1], [0, 1], "q8"),
            soil | dict(unit_weight=0, ocr=1.5) | more,
            supports=dict(base=dict(line=[[0, 0], [1, 0]], fix=["y"]), axis=dict(line=[[0, 0], [0, 1]], fix=["x"])),
            loads=dict(
                side=dict(line=side, pressure=80), top=dict(line=top, pressure=100), ram=dict(line=top, pressure=60)
            ),
            stages=[
                dict(name="cell", initial="uniform", stress=dict(x=-80, y=-100, z=-80)),
                dict(name="ram", add=["ram"]),
            ],
        )
        return model.solve().stage().at("uy", (0, 1))

    assert settlement(k0=0.8) == settlement(k0=1.4) == settlement() < 0


def bored(soil, water, stages):
    job = Job(soil, water=water)
    results = fem.Model(
        materials=dict(soil=job.material()),
        ground=dict(surface=[[0, 0], [24, 0]], layers=dict(soil=-14)),
        digs=dict(tunnel=dict(circle=dict(centre=[0, -8], radius=2), size=1.2)),
        beams=dict(lining=dict(around="tunnel", thickness=0.25, young=3e7)),
        loads=dict(yard=dict(line=[[18, 0], [24, 0]], pressure=10)),
        mesh=dict(size=4),
        stages=[dict(name="in situ", initial="k0"), *stages],
        **{"water": dict(table=[[0, TABLE]])} if water != "dry" else {},
    ).solve()
    bore, end = results.stage("bore").summary(), results.stage().summary()
    return [bore["relax"], end["beams"]["lining"]["max_thrust"], end["trough"]["tunnels"][0]["volume_loss"]]


BORE, YARD = dict(name="bore", remove="tunnel", volume_loss=0.002), dict(name="yard", add="yard")


@pytest.mark.parametrize(
    "stages",
    [
        [BORE, dict(name="line", add="lining"), YARD],
        [BORE | dict(reset=True), dict(name="idle"), dict(name="line", add="lining"), YARD],
        [BORE, dict(name="line", add=["lining", "yard"])],
        [BORE | dict(add=["lining", "yard"])],
        [BORE, dict(name="check", design=dict(effects=1.35)), dict(name="line", add="lining"), YARD],
    ],
    ids=["lined later", "an idle stage", "a load with the lining", "a load with the dig", "a side branch"],
)
@pytest.mark.parametrize(
    ("soil", "water"),
    [
        pytest.param(soil, water, marks=() if (soil, water) == ("mohr_coulomb", "dry") else pytest.mark.slow)
        for soil in SOILS
        for water in WATERS[:3]
        if soil not in ("cemented", "hoek_brown")
    ],
)
@pytest.mark.slow
def test_a_tunnel_has_its_loss_whatever_else_its_stages_do(soil, water, stages):
    in_one = bored(soil, water, [BORE | dict(add="lining"), YARD])
    assert bored(soil, water, stages) == pytest.approx(in_one, rel=0.02)
    assert (
        in_one[2] == pytest.approx(0.002, rel=0.02) or in_one[0] == 0
    )  # soft clay loses more, even when lined at once

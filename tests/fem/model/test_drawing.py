import math
import re
import sys

import pytest
from shapely import Polygon
from support import ELASTIC, box

import fem
from fem.cli import main
from fem.errors import InputError
from fem.model.input.dxf import read_layer

ezdxf = pytest.importorskip("ezdxf")
ON = dict(dxfattribs=dict(layer="Clay"))
MIRRORED = dict(dxfattribs=dict(layer="Clay", extrusion=(0, 0, -1)))
SQUARE = [(0, 0), (2, 0), (2, 2), (0, 2)]
HORSESHOE = [(0, 0, 0), (2, 0, 0), (2, 2, 1), (0, 2, 0)]  # the square under a half circle


@pytest.fixture
def read(tmp_path):
    def reading(draw, units=6, metre=1.0, layer="CLAY"):
        drawing = ezdxf.new(units=units)
        drawing.modelspace().add_text("clay", **ON)
        drawing.modelspace().add_circle((9, 9), 1)
        draw(drawing.modelspace())
        drawing.saveas(tmp_path / "a.dxf")
        return read_layer(tmp_path / "a.dxf", layer, "regions.clay.dxf", metre).shape

    return reading


def square(space):
    space.add_lwpolyline(SQUARE, close=True, **ON)


def pieces(space):
    for start, end in [((0, 2), (0, 0)), ((2, 2), (2, 1e-9)), ((0, 0), (2, 0)), ((2, 0), (0, 0))]:
        space.add_line(start, end, **ON)
    space.add_arc((1, 2), 1, 0, 180, **ON)


@pytest.mark.parametrize(
    "draw",
    [
        pieces,
        lambda space: (pieces(space), space.add_arc((1, 1), 0.5, 30, 30, **ON)),
        lambda space: space.add_lwpolyline(HORSESHOE, "xyb", close=True, **ON),
        lambda space: space.add_lwpolyline([*HORSESHOE, HORSESHOE[0]], "xyb", **ON),
        lambda space: space.add_polyline2d(HORSESHOE, "xyb", close=True, **ON),
        lambda space: space.add_lwpolyline([(-x, y, -b) for x, y, b in HORSESHOE], "xyb", close=True, **MIRRORED),
    ],
)
def test_a_horseshoe_however_it_is_drawn(read, draw):
    shape = Polygon(read(draw)["polygon"])
    assert shape.is_valid
    assert shape.area == pytest.approx(4 + math.pi / 2, rel=5e-4)
    assert shape.bounds == pytest.approx((0, 0, 2, 3), abs=1e-8)


@pytest.mark.parametrize(
    "draw",
    [
        lambda space: space.add_circle((5e6, 4), 2, **ON),
        lambda space: space.add_arc((5e6, 4), 2, 90, 450, **ON),
        lambda space: space.add_circle((-5e6, 4), 2, **MIRRORED),
        lambda space: space.add_lwpolyline([(5e6, 2, 1), (5e6, 6, 1)], "xyb", close=True, **ON),
    ],
)
def test_a_circle_stays_a_circle(read, draw):
    circle = read(draw)["circle"]
    assert [*circle["centre"], circle["radius"]] == pytest.approx([5e6, 4, 2], abs=1e-8, rel=0)


@pytest.mark.parametrize("units, metre, side", [(4, 1, 0.002), (1, 1 / 0.3048, 1 / 6), (0, 1 / 0.3048, 2)])
def test_the_drawings_units_become_the_models(read, units, metre, side):
    assert read(square, units, metre)["polygon"][2] == pytest.approx([side, side])


@pytest.mark.parametrize("version", ["R2000", "R2018"])
@pytest.mark.parametrize("form", ["asc", "bin"])
def test_a_layer_may_be_named_in_any_alphabet(tmp_path, version, form):
    drawing = ezdxf.new(version)
    drawing.modelspace().add_circle((1, 2), 3, dict(layer="Ił"))
    drawing.saveas(tmp_path / "a.dxf", fmt=form)
    assert read_layer(tmp_path / "a.dxf", "ił", "", 1).shape["circle"]["radius"] == pytest.approx(3)


def test_a_drawing_with_no_header_is_not_scaled(tmp_path):
    from ezdxf.addons import r12writer

    with r12writer(tmp_path / "a.dxf") as writer:
        writer.add_polyline(SQUARE, closed=True, layer="clay")
    assert read_layer(tmp_path / "a.dxf", "clay", "", 1 / 0.3048).shape == dict(
        polygon=[list(point) for point in SQUARE]
    )


@pytest.mark.parametrize(
    "draw, message",
    [
        (lambda space: space.add_lwpolyline(SQUARE, **ON), r"open end at \(0, 0\)"),
        (lambda space: (square(space), space.add_circle((1, 1), 0.5, **ON)), "one shape inside another"),
        (lambda space: (square(space), space.add_line((2, 2), (4, 2), **ON)), r"open end at \(4, 2\)"),
        (lambda space: [space.add_line(point, point, **ON) for point in SQUARE], "no shape"),
        (lambda space: space.add_ellipse((0, 0), ratio=0.5, **ON), "ELLIPSE"),
        (lambda space: space.add_circle((0, 0), 1, dict(layer="clay", extrusion=(0, 1, 0))), "x-y plane"),
        (lambda space: space.add_polyline3d([(x, 0, z) for x, z in SQUARE], close=True, **ON), "x-y plane"),
        (lambda space: space.add_circle((0, 0), 1, dict(layer="Clays")), "Did you mean 'clays'"),
    ],
)
def test_anything_but_one_closed_shape_is_refused(read, draw, message):
    with pytest.raises(InputError, match=f"regions.clay.dxf: layer 'CLAY' of .*{message}"):
        read(draw)


def test_a_missing_file_a_damaged_one_and_a_missing_package_are_named(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="cannot be read"):
        read_layer(tmp_path / "a.dxf", "clay", "", 1)
    (tmp_path / "a.dxf").write_text("0\nSECTION\n2\nENTITIES\n0\nLINE\n10\n")
    with pytest.raises(InputError, match="damaged"):
        read_layer(tmp_path / "a.dxf", "clay", "", 1)
    monkeypatch.setitem(sys.modules, "ezdxf.filemanagement", None)
    with pytest.raises(InputError, match=r"terrafem\[dxf\]"):
        read_layer(tmp_path / "a.dxf", "clay", "", 1)


@pytest.mark.parametrize("chord, rise", [(100, 1), (100, 3), (1000, 2), (1, 0.008)])
def test_a_shallow_arc_keeps_its_rise(read, chord, rise):
    corners = [(0, -5, 0), (chord, -5, 0), (chord, 0, 2 * rise / chord), (0, 0, 0)]
    shape = Polygon(read(lambda space: space.add_lwpolyline(corners, "xyb", close=True, **ON))["polygon"])
    assert shape.bounds[3] == pytest.approx(rise)
    # A shallow arc is nearly a parabola, which fills two thirds of its box.
    assert shape.area - 5 * chord == pytest.approx(2 / 3 * chord * rise, rel=0.005, abs=0.001 * chord)


def test_two_regions_that_share_an_arc_meet(read):
    def on_the_arc(corners):
        polygon = read(lambda space: space.add_lwpolyline(corners, "xyb", close=True, **ON))["polygon"]
        return [value for point in sorted(point for point in polygon if 0 < point[0] < 100) for value in point]

    below = on_the_arc([(0, -900, 0), (100, -900, 0), (100, 0, 0.02), (0, 0, 0)])
    above = on_the_arc([(0, 0, -0.02), (100, 0, 0), (100, 2, 0), (0, 2, 0)])
    assert below and below == pytest.approx(above, abs=1e-9)


def model_of(tmp_path, draw, header=6, system="SI", **keys):
    drawing = ezdxf.new(units=header)
    draw(drawing.modelspace())
    drawing.saveas(tmp_path / "a.dxf")
    region = dict(material="clay", dxf=dict(file=tmp_path / "a.dxf", layer="clay", **keys))
    clay = ELASTIC | dict(unit_weight="20 kN/m3", young="50 MPa")
    return fem.Model(units=system, materials=dict(clay=clay), regions=dict(a=region), mesh=dict(size=20))


def site(space):
    space.add_lwpolyline(box(0, 0, 60, 30), close=True, **ON)


@pytest.mark.parametrize(
    "header, system, keys, width, warning",
    [
        (6, "US", {}, 60 / 0.3048, "converted from m, .* 196.9 ft across.* regions.a.dxf.units"),
        (2, "SI", {}, 60 * 0.3048, "converted from ft"),
        (6, "US", dict(units="ft"), 60, None),
        (6, "US", dict(units="m"), 60 / 0.3048, None),
        (0, "SI", dict(units="ft"), 60 * 0.3048, None),
        (17, "SI", dict(units="m"), 60, None),
        (2, "US", {}, 60, None),
    ],
)
def test_a_change_of_scale_warns_unless_the_model_states_the_unit(tmp_path, header, system, keys, width, warning):
    model = model_of(tmp_path, site, header, system, **keys)
    assert max(x for x, _ in model.regions["a"].polygon) == pytest.approx(width)
    assert [bool(re.search(str(warning), note)) for note in model.check()["warnings"]] == [True] * bool(warning)


def test_an_unknown_drawing_unit_is_refused(tmp_path):
    with pytest.raises(fem.InputError, match=r"regions\.a\.dxf\.units: 'feet' is not allowed.*'ft'"):
        model_of(tmp_path, site, units="feet")


@pytest.mark.parametrize("rise", [0, 0.5])
@pytest.mark.parametrize("as_lines", [False, True])
def test_a_tilted_outline_warns_and_a_raised_one_does_not(tmp_path, rise, as_lines):
    corners = [(x, y, 7 + rise * y) for x, y in box(0, 0, 60, 30)]

    def draw(space):
        if not as_lines:
            space.add_polyline3d(corners, close=True, **ON)
        for index in range(4 * as_lines):
            space.add_line(corners[index - 1], corners[index], **ON)

    notes = model_of(tmp_path, draw).check()["warnings"]
    assert ["regions.a.dxf" in note and "from 7 to 22" in note for note in notes] == [True] * bool(rise)


def section(folder, short=0.04, over=0.5, **regions):
    """An outline whose corner is open, and two strata. One stops `short` of the right side, and one runs `over` it."""
    drawing = ezdxf.new(units=6)
    space = drawing.modelspace()
    space.add_lwpolyline([(0, 0.03), (0, 10), (30, 10), (30, 0), (0.02, 0)], dxfattribs=dict(layer="outline"))
    space.add_line((-0.02, 6), (30 - short, 6), dxfattribs=dict(layer="strata"))
    space.add_line((0.05, 3), (30 + over, 3), dxfattribs=dict(layer="strata"))
    space.add_line((0, 8), (30, 8), dxfattribs=dict(layer="grid"))
    drawing.layers.add("grid").off()
    drawing.saveas(folder / "site.dxf")
    tables = {name: dict(material="soil", dxf=dict(file=folder / "site.dxf") | keys) for name, keys in regions.items()}
    return fem.Model(materials=dict(soil=ELASTIC), regions=tables, mesh=dict(size=3))


def areas(model):
    mesh = model.solve().mesh
    return {name: mesh.areas[mesh.cell_region == index].sum() for index, name in enumerate(mesh.regions)}


def test_open_lines_part_an_outline_despite_gaps_and_overshoots(tmp_path):
    model = section(tmp_path, top=dict(inside=[15, 9]), middle=dict(inside=[15, 4]), low=dict(inside=["1 ft", "1 ft"]))
    assert areas(model) == pytest.approx(dict(top=120, middle=90, low=90), rel=0.004)
    assert model.check()["warnings"] == []
    assert model.solve().summary()["stages"][0]["reactions"]["base"]["y"] == pytest.approx(6000, rel=0.003)


def test_a_gap_too_wide_to_close_is_named(tmp_path):
    assert "0.2 short of another" in section(tmp_path, short=0.2, top=dict(inside=[15, 9])).check()["warnings"][0]
    with pytest.raises(InputError, match=r"no closed face round.*Leave out `layer`"):
        section(tmp_path, top=dict(inside=[15, 9], layer="strata"))


def test_several_shapes_on_a_layer_are_one_name(tmp_path):
    model = section(tmp_path, soil=dict(layer=["outline", "strata"]))
    assert sorted(areas(model).values()) == pytest.approx([90, 90, 120], rel=0.004)
    swapped = model.replace(
        {"materials.light": ELASTIC | dict(unit_weight=10), "stages": [dict(name="a", materials=dict(soil="light"))]}
    )
    assert swapped.solve().summary()["stages"][0]["reactions"]["base"]["y"] == pytest.approx(3000, rel=0.003)


def test_check_draws_the_faces_of_a_drawing_that_it_refuses(tmp_path):
    section(tmp_path, top=dict(inside=[15, 9]))
    text = 'materials.a = { model = "elastic", unit_weight = 1, young = 1e4, poisson = 0 }\n'
    (tmp_path / "m.toml").write_text(
        text + 'regions.a = { material = "a", dxf = { file = "site.dxf", inside = [50, 5] } }'
    )
    assert main(["check", str(tmp_path / "m.toml"), "--out", str(tmp_path / "out")]) == 2
    assert (tmp_path / "out/drawing.png").exists()

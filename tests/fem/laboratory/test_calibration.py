import tomllib
from argparse import Namespace

import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure
from PIL import Image
from support import EXAMPLES, block

import fem
from fem.cli.calibrate import run
from fem.laboratory.calibration import calibrate

PA, PSF = 101.325, 0.04788025898
TRUE = dict(modulus_number=400, exponent=0.5, failure_ratio=0.85, cohesion=10, friction=34)
HEADER = "cell pressure (kPa),axial strain (%),deviator stress (kPa),volumetric strain (%)"
STRAINS = np.array([0, 0.1, 0.25, 0.5, 1, 2, 3, 5, 8, 12]) / 100


def readings(pressures=(50, 100, 200), strains=STRAINS, loop=True):
    """Rows under HEADER, from the closed forms, with Kur = 720 and a Poisson's ratio of 0.32."""
    rows, sine, cosine = [], np.sin(np.radians(34)), np.cos(np.radians(34))
    for cell in pressures:
        strength, scale = 2 * (10 * cosine + cell * sine) / (1 - sine), PA * (cell / PA) ** 0.5
        for strain in strains:
            q = min(strain / (1 / (400 * scale) + 0.85 * strain / strength), strength)
            for drop in (0, 0.4, 0.8, 0.4) if loop and strain == 0.02 else (0,):
                percent = 100 * (strain - drop * q / (720 * scale))
                rows.append([cell, percent, q * (1 - drop), 0.36 * percent])
    return np.array(rows)


@pytest.fixture
def save(tmp_path):
    def saving(header, rows, name="a.csv"):
        (tmp_path / name).write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), "utf-8")
        return tmp_path / name

    return saving


def fitted(calibration):
    return {key: calibration.material[key] for key in TRUE}


@pytest.mark.parametrize(
    "header, rows",
    [
        (HEADER, readings()),
        (HEADER, -readings()),
        (HEADER, readings((200, 50, 50))),
        (HEADER, readings((5, 20))),
        ("Sand\nSIGMA3 [MPA],Eps_a (-),Q [kN/m²],ev (-)", readings() / [1000, 100, 1, 100]),
        ("s3_psf,strain_pct,q_kpa,vol_strain_pct", readings() / [PSF, 1, 1, 1]),
        ('Confining pressure,Strain,"Deviator stress, q",Vol. strain', readings()),
        (HEADER, [[row[0] if row[1] == 0 else "", f"{row[1]}%", *row[2:]] for row in readings()]),
        (HEADER + ",u (kPa),s3' (kPa)", [[row[0] + 300, *row[1:], 300, row[0]] for row in readings()]),
    ],
)
def test_the_parameters_come_back_from_every_form(save, header, rows):
    calibration = calibrate(save(header, rows))
    expected = TRUE | dict(unloading_number=720, poisson=0.32)
    assert {key: calibration.material[key] for key in expected} == pytest.approx(expected, rel=1e-3)
    assert list(calibration.assumed) == ["unit_weight"]
    assert calibration.misfit < 1e-4


def test_one_test_a_file_with_what_is_missing_flagged(save):
    header = "Cell pressure (kPa),{}\nstrain (%),q"
    files = [save(header.format(cell), readings([cell], loop=False)[:, 1:3], f"{cell}.csv") for cell in (50, 200)]
    calibration = calibrate(files)
    assert fitted(calibration) == pytest.approx(TRUE, rel=1e-3)
    assert (calibration.material["unloading_number"], calibration.material["poisson"]) == (800, 0.3)
    assert str(calibration).count("ASSUMED") == 3
    assert "'q' has no unit, so it is read as kPa" in str(calibration)


def test_the_block_pastes_into_a_model_of_either_units(save):
    calibration = calibrate(save(HEADER, readings()), units="US", name='$dense "sand"^$')
    assert fitted(calibration) == pytest.approx(TRUE | dict(cohesion=10 / PSF), rel=1e-3)
    pasted = tomllib.loads(str(calibration))["materials"]['$dense "sand"^$']
    assert block(pasted).materials["soil"].cohesion == pytest.approx(10, rel=1e-3)
    calibration.plot(Figure().add_subplot()).figure.draw_without_rendering()


@pytest.mark.parametrize("pattern", ["sand.csv", "sand_*psi.csv"])
def test_the_examples_give_the_parameters_that_made_them(pattern):
    calibration = calibrate((EXAMPLES / "triaxial").glob(pattern))
    assert fitted(calibration) == pytest.approx(TRUE, rel=0.1)  # cohesion feels the noise most
    assert calibration.notes == ()


@pytest.mark.parametrize(
    "rows, note",
    [
        (readings() / [1, 100, 1, 100], "modulus_number is unusual"),
        (readings() / [1000, 1, 1, 1], "friction angle is unusual"),
        (readings() * [1, -1, -1, -1], "not extension"),
        (readings(strains=STRAINS[:7]), "still gaining strength"),
        (np.vstack([readings(), [200, 15, 300, 0]]), "softens"),
        (np.vstack([readings([50, 200]), readings([100]) * [1, 1, 0.6, 1]]), "kPa fits poorly"),
    ],
)
def test_doubtful_data_are_noted(save, rows, note):
    with pytest.warns(fem.AnalysisWarning, match=note):
        assert note in str(calibrate(save(HEADER, rows)))


@pytest.mark.parametrize(
    "header, rows, message",
    [
        (HEADER, readings([100]), "different cell pressure"),
        (HEADER, readings([0.0001, 100]).round(), "line 2: the cell pressure is 0"),
        (HEADER, readings()[::-1], "in the order"),
        (HEADER, readings(strains=STRAINS[:4] / 2), "short of failure"),
        (HEADER, readings() * [1, 1, 1, -1], "Poisson's ratio of 0.68"),
        (HEADER, [*readings(), [200, 13, "#N/A", 0]], "line 41: '#N/A'"),
        (HEADER, [*readings(), [200, 13, "1 MPa", 0]], "line 41: '1 MPa'"),
        ("s3,strain,q", readings()[:, :3] / [1, 100, 1], "0.12, could be a ratio or percent"),
        ("s3,strain (-),q", readings()[:, :3], "strain of 1200%"),
        ("s3,strain (%),q (kN)", readings()[:, :3], "not a unit of stress"),
        ("s3,strain (%),axial stress", readings()[:, :3], "no column gives the deviator stress"),
        ("s3,strain (%),q,deviator", readings(), "both give"),
        ("s3,strain (%),q,u", readings()[:, [0, 1, 2, 2]], "pore pressure that varies"),
        ("Back pressure: 30 kPa\n" + HEADER, readings(), "may or may not include"),
    ],
)
def test_what_cannot_be_determined_is_refused(save, header, rows, message):
    with pytest.raises(fem.InputError, match=message):
        calibrate(save(header, rows))


def test_the_command_replaces_only_its_own_plot(save, tmp_path, capsys):
    plot = tmp_path / "fit.png"
    arguments = Namespace(model=None, files=[save(HEADER, readings())], units="SI", name="sand", plot=plot)
    assert run(arguments) == 0
    assert tomllib.loads(capsys.readouterr().out)["materials"]["sand"]["friction"] == 34
    assert run(arguments) == 0
    Image.new("RGB", (2, 2)).save(plot)
    theirs = plot.read_bytes()
    with pytest.raises(fem.InputError, match="did not write it"):
        run(arguments)
    assert plot.read_bytes() == theirs


def test_hardening_soil_is_recovered_from_triaxial_and_oedometer_files(tmp_path):
    truth = dict(e50=2.2e4, eoed=1.7e4, eur=8e4, exponent=0.65, cohesion=4, friction=33, dilation=4, failure_ratio=0.85)
    soil, rows = truth | dict(model="hardening_soil"), ["axial strain (-),q (kPa),sigma3 (kPa),vol strain (-)"]
    for pressure in (50, 200):
        test = fem.triaxial(soil, pressure, 0.12)
        rows += [
            f"{a},{q},{pressure},{v}"
            for a, q, v in zip(test.axial_strain, test.deviator, test.volumetric_strain, strict=True)
        ]
    pressed = fem.oedometer(soil | dict(pop=40), [10, 800, 50])
    readings = [
        f"{stress},{0.8 - 1.8 * strain}"
        for stress, strain in zip(pressed.vertical_stress, pressed.vertical_strain, strict=True)
    ]
    (tmp_path / "triaxial.csv").write_text("\n".join(rows))
    (tmp_path / "oedometer.csv").write_text("\n".join(["vertical stress (kPa),void ratio", *readings]))
    fit = fem.calibrate(sorted(tmp_path.iterdir()))
    assert {key: fit.material[key] for key in truth} == pytest.approx(truth, rel=0.02)
    assert list(fit.assumed) == ["unit_weight"]
    assert float(str(fit).partition("whose pop is ")[2].split()[0]) == pytest.approx(40, rel=0.05)
    assert "eoed" in fem.calibrate(tmp_path / "triaxial.csv", model="hardening_soil").assumed
    with pytest.raises(fem.InputError, match="an oedometer test does not give the strength"):
        fem.calibrate(tmp_path / "oedometer.csv")


@pytest.mark.parametrize(
    "header",
    [
        "sigma3    eps1   q     epsv\n[kPa]  [%]  [kPa]  [%]",
        "Test 4, as logged\ncell pressure (kPa) axial strain (%) deviator stress (kPa) vol strain (%)",
        "# sigma3_kPa strain_pct q_kPa ev_pct",
    ],
)
def test_columns_may_be_parted_by_spaces(tmp_path, header):
    (tmp_path / "a.dat").write_text("\n".join([header, *(" ".join(f"{v:10.4f}" for v in row) for row in readings())]))
    assert fitted(calibrate(tmp_path / "a.dat")) == pytest.approx(TRUE, rel=2e-3)


def test_p_and_q_give_the_cell_pressure(save):
    rows = readings()
    rows[:, 0] += rows[:, 2] / 3
    assert fitted(calibrate(save("p' (kPa),eps1 (%),q (kPa),epsv (%)", rows))) == pytest.approx(TRUE, rel=2e-3)


def test_a_cell_pressure_may_drift(save):
    rows = readings()
    rows[:, 0] *= 0.94 + 0.12 * rows[:, 1] / 12
    found = calibrate(save(HEADER, rows))
    assert fitted(found) == pytest.approx(TRUE, rel=2e-3)
    assert "strays by 6%" in found.notes[0]


@pytest.mark.parametrize(
    ("odd", "note"),
    [
        (readings([150]) * [1, 1, 0.6, 1], "the others agree"),
        (readings([150], STRAINS[:4]), "far short of failure"),
        (readings([150]) * [1, 1, 1, 3], "the volume of"),
    ],
)
def test_one_odd_test_among_good_ones_is_left_out_and_named(save, odd, note):
    found = calibrate(save(HEADER, np.vstack([readings(), odd])))
    assert fitted(found) | {"poisson": found.material["poisson"]} == pytest.approx(TRUE | {"poisson": 0.32}, rel=2e-3)
    assert any(note in each and "150 kPa" in each for each in found.notes)


def test_a_workbook_may_have_a_sheet_for_each_test(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Job 1234", "Drained triaxial tests"])
    for cell in (50, 100, 200):
        sheet = book.create_sheet(f"{cell}")
        sheet.append([f"Cell pressure: {cell} kPa"])
        sheet.append(["axial strain", "q (kPa)"])
        for _, strain, deviator, _ in readings([cell]):
            sheet.append([strain / 100, round(deviator, 3)])
            sheet.cell(sheet.max_row, 1).number_format = "0.00%"
    book.save(tmp_path / "tests.xlsx")
    found = calibrate(tmp_path / "tests.xlsx")
    assert fitted(found) == pytest.approx(TRUE, rel=2e-3)
    assert "'Sheet' of" in found.notes[0]

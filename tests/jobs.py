"""Tiny jobs that cross every soil, structure, kind of water and analysis.

The lists come from the product's own registries. So a new member joins every pair, and fails until it has a sample.
"""

from copy import deepcopy
from dataclasses import dataclass
from itertools import product
from typing import get_args

import numpy as np
import pytest
from support import CAM_CLAY, ELASTIC, HARDENING, SAND, coulomb, grid_mesh

import fem
from fem.model.checks.slice import IN_PLACE_OF
from fem.model.definition import STRUCTURES, Definition
from fem.model.tables.water import Water
from materials.material import Material
from materials.switch import AnyMaterial


def choices(table, key):
    annotation = table.model_fields[key].annotation
    return get_args(get_args(annotation)[0]) or get_args(annotation)


SOILS = [choices(kind, "model")[0] for kind in get_args(get_args(AnyMaterial)[0])]
ANALYSES = [*choices(Definition, "analysis"), "slice"]
WATERS = [
    "dry",
    *(f"{flow}, {drainage}" for flow in choices(Water, "flow") for drainage in choices(Material, "drainage")),
]

SOIL_SAMPLES = {
    "elastic": ELASTIC,
    "duncan_wong": SAND | dict(cohesion=30, bounded=True),
    "mohr_coulomb": coulomb(15, 25),
    "hoek_brown": ELASTIC | dict(model="hoek_brown", ucs=2000, gsi=40, mi=10),
    "cemented": dict(model="cemented", unit_weight=20, compressive_strength=1500),
    "hardening_soil": HARDENING | dict(cohesion=20, friction=28, dilation=0, tension=5, pop=30),
    "cam_clay": CAM_CLAY | dict(unit_weight=20, pop=60),
}
UNCONFINED = dict(cohesion=60, ucs=8000)
WALL = [[4, 0], [4, -4]]
STRUCTURE_SAMPLES = {
    "linings": dict(line=WALL, thickness=0.1, young=2e7),
    "reinforcements": dict(regions=["ground"], young=2e8, area=3e-4, spacing=1.5, capacity=20, direction=[1, 0, 0]),
    "cables": dict(line=[[2.5, -1], [7, -3]], young=2e8, area=5e-4, spacing=1, bond=dict(strength=50)),
    "beams": dict(line=WALL, thickness=0.3, young=2e7, unit_weight=5),
    "interfaces": dict(line=WALL, friction=25, cohesion=5),
    "springs": dict(line=[[6, 0], [8, 0]], table=[[-1, -2e3], [1, 2e3]]),
}
WIDTH, DEPTH, TABLE, PRESSURE = 8, 6, -1.0, 20
POINTS = dict(floor=[1, -0.5], behind=[5, -0.3], deep=[3, -4.5])


@dataclass(frozen=True)
class Job:
    """Ground 8 wide and 6 deep. A structure is built, a shallow pit is dug at its left, and its right is loaded."""

    soil: str = "mohr_coulomb"
    structure: str | None = None
    water: str = "dry"
    analysis: str = "plane_strain"

    def __str__(self):
        return " + ".join(filter(None, [self.soil, self.structure, self.water, self.analysis]))

    @property
    def undrained(self):
        return self.water.endswith("undrained")

    @property
    def steady(self):
        return self.water.startswith("steady")

    @property
    def refused(self):
        """The product refuses each of these by name."""
        if self.analysis == "slice" and (self.steady or self.structure in IN_PLACE_OF):
            return True
        return self.undrained and (self.analysis == "plane_stress" or self.soil == "cemented")

    @property
    def stands(self):
        """Clay with no cohesion has no strength where nothing confines it."""
        return (self.soil, self.analysis) != ("cam_clay", "plane_stress")

    def material(self):
        drainage = "undrained" if self.undrained else "drained"
        material = SOIL_SAMPLES[self.soil] | dict(drainage=drainage, permeability="1e-7 m/s")
        if self.analysis == "plane_stress":  # nothing confines it out of the plane
            material |= {key: value for key, value in UNCONFINED.items() if key in material}
        return material

    def surroundings(self):
        """Its analysis and its water."""
        tables = (
            dict(slice=dict(thickness=1, layers=1, ends="symmetric"))
            if self.analysis == "slice"
            else dict(analysis=self.analysis)
        )
        if self.water != "dry":
            tables["water"] = dict(table=[[0, TABLE]])
        if self.steady:
            tables["water"] |= dict(flow="steady", sides=dict(left="closed", right="open"))
        return tables

    def tables(self):
        mesh = grid_mesh(range(0, WIDTH + 1, 2), [-DEPTH, -4, -2, TABLE, -0.5, 0], "q8", pit=(0, -0.5, 2, 0))
        tables = self.surroundings() | dict(
            materials=dict(soil=self.material()),
            regions=dict(ground=dict(material="soil"), pit=dict(material="soil")),
            mesh=dict(data=mesh),
            loads=dict(yard=dict(line=[[4, 0], [WIDTH, 0]], pressure=PRESSURE)),
            points=POINTS,
            stages=[
                dict(name="in situ", initial="k0"),
                dict(name="build", add=["structure"] if self.structure else []),
                dict(name="dig", remove=["pit"]),
                dict(name="load", add=["yard"]),
            ],
        )
        if self.structure:
            tables[self.structure] = dict(structure=STRUCTURE_SAMPLES[self.structure])
        return deepcopy(tables)


def crossings():
    """Every soil, structure, kind of water and analysis beside each member of the other three lists."""
    lists = dict(soil=SOILS, structure=STRUCTURES, water=WATERS, analysis=ANALYSES)
    jobs = [
        Job(**{one: first, other: second})
        for one, other in product(lists, repeat=2)
        if one < other
        for first, second in product(lists[one], lists[other])
    ]
    return [job for job in dict.fromkeys(jobs) if job.stands and not job.refused]


def covering():
    """A few jobs that between them have each member of each list."""
    jobs = [Job(soil=soil, water=WATERS[index % 2]) for index, soil in enumerate(SOILS)]
    jobs += [Job(structure=table, water=WATERS[index % len(WATERS)]) for index, table in enumerate(STRUCTURES)]
    return list(dict.fromkeys(jobs + [Job(analysis=analysis) for analysis in ANALYSES]))


def crossed(applies=lambda job: True):
    """The covering jobs run with every change, and the rest with the slow tests."""
    quick = covering()
    jobs = [job for job in dict.fromkeys([*quick, *crossings()]) if applies(job)]
    marked = [pytest.param(job, id=str(job), marks=() if job in quick else pytest.mark.slow) for job in jobs]
    return pytest.mark.parametrize("job", marked)


def solved(tables):
    """The summary of each stage, by name. All must converge."""
    results = fem.Model(**tables).solve(progress=False)
    assert results.converged, results.warnings
    return {stage["name"]: stage for stage in results.summary()["stages"]}


def answers(stage):
    """What an engineer reads from a stage, in groups whose members have one unit."""
    points = [stage["points"][name] for name in sorted(stage["points"])]
    found = {
        "movement": [point[key] for point in points for key in ("ux", "uy")],
        "stress": [point[key] for point in points for key in ("sxx", "syy", "szz", "sxy", "pore_pressure")],
    }
    for table in STRUCTURES:
        for values in stage.get(table, {}).values():
            lengths = [key for key in values if key[4:].startswith(("ux", "uy", "slip", "opening"))]
            found["force"] = [values[key] for key in sorted(values.keys() - lengths) if not key.endswith("_z")]
            found["own movement"] = [values[key] for key in sorted(lengths) if key[4:] not in ("ux", "uy")]
    return {kind: np.array(values) for kind, values in found.items() if values}


def assert_agree(one, other, within=1e-6, leave_out=()):
    """Each group must agree to a fraction of its largest member."""
    one, other = answers(one), answers(other)
    assert one.keys() == other.keys()
    for kind in one.keys() - set(leave_out):
        noise = 1e-9 if kind.endswith("movement") else 1e-6
        np.testing.assert_allclose(
            other[kind], one[kind], rtol=0, atol=within * np.abs(one[kind]).max() + noise, err_msg=kind
        )

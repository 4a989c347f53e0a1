"""What scripts and files may rely on. Each list in tests/public/ may gain lines, and must never lose one."""

import argparse
import dataclasses
import inspect
import re
from functools import cache
from typing import get_args

import pytest
from support import BASE, ELASTIC, EXAMPLES, RIGHT, ROOT, TOP, block, coulomb, slope, types_within

import fem
from fem.api import ModelFile
from fem.cli import _parser
from fem.design.soil_mix import Guideline
from fem.design.tunnel import Comparison, Spacing
from fem.laboratory.calibration import Calibration
from fem.laboratory.element_tests import Oedometer, Triaxial
from fem.results.settlement.damage import Damage
from fem.results.settlement.surface import Distortions, Trough
from fem.results.stage import FIELDS
from fem.studies.compaction import CompactedWall
from fem.studies.geonail import Ratios
from fem.studies.soil_mix.quantities import SteelComparison
from fem.sweeps.probability import Probability
from fem.sweeps.table import Sweep
from materials.base.tables import Table

MADE_BY_SCRIPTS = (fem.Model, fem.Surface, fem.Mesh, fem.Cells)
RETURNED = (Calibration, CompactedWall, Comparison, Damage, Distortions, Guideline, Oedometer, Probability, Ratios)
RETURNED += (Spacing, SteelComparison, Sweep, Triaxial, Trough)


def signature(function):
    plain = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    return str(inspect.Signature(plain))


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    own = {} if kind in (fem.Mesh, fem.Cells) else vars(kind)  # the rest of a mesh is the solver's
    own = vars(fem.InputError("", "", "")) if kind is fem.InputError else own
    for name, member in (dict.fromkeys(fields) | own).items():
        if not name.startswith("_"):
            yield f"{kind.__name__}.{name}{signature(member) if inspect.isfunction(member) else ''}"


def python():
    named = {name: getattr(fem, name) for name in fem.__all__}
    named |= {f"geonail.{name}": getattr(fem.geonail, name) for name in fem.geonail.__all__}
    for name, value in named.items():
        yield f"fem.{name}{signature(value) if inspect.isfunction(value) or value in MADE_BY_SCRIPTS else ''}"
    for kind in (*filter(inspect.isclass, named.values()), *RETURNED):
        yield from members(kind)
    yield from (f"fem.keys.{name}" for name in fem.keys.__all__)
    yield from (f"field.{name}" for name in FIELDS)


def command():
    (commands,) = (action for action in _parser()._actions if isinstance(action, argparse._SubParsersAction))
    for name, parser in commands.choices.items():
        yield name
        for action in parser._actions:
            yield " ".join([name, *(action.option_strings[-1:] or [action.dest]), *(action.choices or ())])


def file(table=ModelFile, prefix=""):
    """Each key with its default, and each word that a key may be."""
    for name, field in table.model_fields.items():
        kinds = list(types_within(field.annotation))
        plain = not field.is_required() and field.default_factory is None and field.default not in (None, (), {}, "")
        yield prefix + name + f" = {field.default}" * plain
        yield from (f"{prefix}{name} : {word}" for word in kinds if isinstance(word, str))
        for kind in kinds:
            if inspect.isclass(kind) and type(kind) is type(Table) and issubclass(kind, Table):
                model = get_args(kind.model_fields["model"].annotation) if "model" in kind.model_fields else ()
                yield from file(kind, ".".join([prefix + name, *model, ""]))


NAMED_BY_USERS = "points|reactions|buildings|cables|beams|linings|reinforcements|interfaces|springs|elements|discharges"


def _keys(value, prefix=""):
    for each in value if isinstance(value, list) else [value]:
        for key, member in each.items() if isinstance(each, dict) else ():
            named = re.search(rf"\b({NAMED_BY_USERS}|cases|checks)\.$", prefix)
            path = prefix + ("*" if named else key)
            yield path
            yield from _keys(member, f"{path}.")


def summary():
    def example(name, changes):
        return fem.load(EXAMPLES / f"{name}.toml").replace(changes)

    joint = dict(line=[[0, 5], [10, 5]], friction=30)
    wall = dict(line=RIGHT, axial_stiffness=1e6, bending_stiffness=1e3)
    shells = dict(beams=dict(wall=wall), linings=dict(skin=dict(line=TOP, thickness=0.1, young=3e7)))
    clay = ELASTIC | dict(drainage="undrained", permeability="1e-6 m/s")
    flow = dict(table=[[0, 8]], flow="steady", sides=dict(left="open", right="open"))
    stages = [dict(name="a", initial="k0"), dict(name="b", add=["base"], consolidate=True)]
    for model in (
        example("tunnel", {"mesh.size": 4, "tunnel.steps": 2}),
        example("bored_tunnel", {"mesh.size": 2, "materials.sand": ELASTIC}),
        example("soil_mix", {"mesh.size": 0.1, "soil_mix.spacing": 0.05, "soil_mix.section": "3D"}),
        block(stages=[dict(name="a"), dict(name="b", design="DA2")]),
        example("wall", {"wall.height": 5, "wall.width": 2, "wall.tie_rods.pretension": 100, "mesh.size": 1}),
        example("soil_mix", {"mesh.size": 0.03, "soil_mix.spacing": 0.05}),
        slope(cells=4, stages=[dict(name="a", kh=0.1, safety=dict(load="kh", adapt=False))]),
        slope(cells=4, safety=dict(method="repeat")),
        slope(coulomb(1e4, 20), cells=4),
        slope(cells=4, safety=dict(refine=True)),
        slope(coulomb(0, 36), cells=3, safety=True),
        block(interfaces=dict(joint=joint), springs=dict(bed=dict(line=TOP, shear_stiffness=1))),
        block(analysis="axisymmetric", **shells),
        block(analysis="generalized_plane_strain", interfaces=dict(joint=joint), **shells),
        block(
            clay,
            stages=stages,
            points=dict(top=[5, 10]),
            water=flow,
            water_boundaries=dict(base=dict(line=BASE, head=9)),
        ),
    ):
        yield from _keys(model.solve(progress=False).summary())


@cache
def current(kind):
    return {line for line in kind() if not line.endswith("--help")}


def pinned(kind):
    return set((ROOT / "tests" / "public" / f"{kind.__name__}.txt").read_text(encoding="utf-8").splitlines())


@pytest.mark.parametrize("kind", [python, command, file, summary])
def test_the_public_surface_is_what_was_promised(kind):
    gone, new = ("\n".join(sorted(lines)) for lines in (pinned(kind) - current(kind), current(kind) - pinned(kind)))
    assert not gone, f"these were promised, and have gone or changed:\n{gone}"
    assert not new, f"make these private, or add them to tests/public/{kind.__name__}.txt:\n{new}"


def words_in_code(*pages):
    """The words of some pages that are set as code."""
    paths = [ROOT / "docs" / f"{page}.md" for page in pages] or [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    text = "\n".join(path.read_text(encoding="utf-8") for path in paths)
    return set(re.findall(r"--[\w-]+|\w+", " ".join(re.findall(r"```.*?```|`[^`]+`", text, flags=re.DOTALL))))


def test_every_public_name_flag_and_result_is_in_the_manual():
    names = set(re.findall(r"(?<=fem\.)\w+|(?:(?<=[.(])|(?<=, ))[a-z]\w*", "\n".join(pinned(python))))
    names |= set(re.findall(r"^\w+|--[\w-]+", "\n".join(pinned(command)), flags=re.MULTILINE))
    names |= {re.sub(r".*\*\.(max|min)_|.*\.", "", line) for line in pinned(summary)} - {"*"}
    assert not (missing := sorted(names - words_in_code())), " ".join(missing)


def test_every_key_is_in_the_reference():
    missing = []
    for line in sorted(pinned(file)):
        key, _, word = line.partition(" = ")[0].partition(" : ")
        if (word or key.split(".")[-1]) not in words_in_code("keys"):
            missing.append(line)
    assert not missing, "; ".join(missing)

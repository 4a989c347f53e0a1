"""Each key's meaning is written once, and reaches the schema, `help`, editors and the manual."""

import os
import pydoc
import re
import runpy
import subprocess
import sys

import pytest
from support import ROOT

import fem
from fem.api import ModelFile
from fem.model.input.schema import schema_of


def test_the_generated_files_are_current():
    for path, write in runpy.run_path(str(ROOT / "docs" / "generate.py"))["FILES"].items():
        assert path.read_text(encoding="utf-8") == write(), "run `python docs/generate.py`"


def test_the_schema_describes_every_key():
    schema = schema_of(ModelFile)
    tables = [schema, *(table for table in schema["$defs"].values() if "properties" in table)]
    assert all(key["description"] for table in tables for key in table["properties"].values())
    described = schema["$defs"]["HardeningSoil"]["properties"]["eur"]["description"]
    assert described.endswith("Unit: kPa. Default: 3 `e50`.")


def test_help_lists_the_keys():
    text = pydoc.render_doc(fem.Model, renderer=pydoc.plaintext)
    assert "young (required): Young's modulus. Unit: kPa." in text
    assert "Keys of cables.NAME.bond:" in text


CLAY = 'dict(model="mohr_coulomb", unit_weight=20, young="50 MPa", poisson=0.3, {}=14, friction=24)'
MISTAKES = [
    "fem.Model(materails=3)",
    f"fem.Model(materials=dict(clay={CLAY.format('cohesoin')}))",
    f"fem.Model(materials=dict(clay={CLAY.format('cohesion')}), stages=[dict(name='a', intial='k0')])",
    "fem.laod('model.toml')",
    "fem.load('model.toml').solve().stage().factor_of_safty",
]


@pytest.mark.slow
def test_mypy_passes_the_manuals_scripts_and_finds_each_mistake(tmp_path):
    for name, page in (("readme", "README.md"), ("reference", "docs/python.md")):
        script = re.search(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)[1]
        (tmp_path / f"{name}.py").write_text(script)
    (tmp_path / "wrong.py").write_text("\n".join(["import fem", *MISTAKES]))
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", "--ignore-missing-imports", "."]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"MYPYPATH": str(ROOT)}, capture_output=True, text=True
    )
    found = set(re.findall(r"^(\w+)\.py:(\d+): error", done.stdout, re.MULTILINE))
    assert found == {("wrong", str(line)) for line in range(2, 2 + len(MISTAKES))}, done.stdout

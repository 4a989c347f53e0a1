import csv
import re
import runpy
import shlex
import shutil
from glob import glob

import matplotlib
import pytest
from support import EXAMPLES, ROOT

from fem.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def scripts(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if scripts(page)], ids=lambda page: page.name)
@pytest.mark.slow
def test_a_pages_scripts_run(page, tmp_path, monkeypatch):
    matplotlib.use("agg")
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "script.py").write_text("\n".join(scripts(page)), encoding="utf-8")
    assert "fem" in runpy.run_path("script.py")


@pytest.mark.parametrize("page", [page for page in PAGES if "tutorial" in page.name], ids=lambda page: page.name)
def test_a_tutorial_quotes_its_example(page):
    text = page.read_text(encoding="utf-8")
    example = (ROOT / re.search(r"examples/\w+\.toml", text)[0]).read_text(encoding="utf-8").splitlines()
    quoted = "".join(re.findall(r"^```toml\n(.*?)^```", text, flags=re.DOTALL | re.MULTILINE)).splitlines()
    assert quoted
    assert set(quoted) <= set(example)


def commands(page):
    """The arguments of each terrafem command that a page shows."""
    blocks = re.findall(r"^```\w*\n(.*?)^```", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)
    shown = re.findall(r"^(?:terrafem|python3 start\.py) (?!test|lint|benchmarks)(.*)", "".join(blocks), re.MULTILINE)
    return [shlex.split(line, comments=True) for line in shown]


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
@pytest.mark.slow
def test_a_pages_commands_run(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for words in commands(page):
        arguments = [name for word in words for name in (sorted(glob(word)) if "*" in word else [word])]
        arguments += ["--workers", "1"] * (words[0] == "sweep") + ["--count", "3"] * ("--sample" in words)
        assert main(arguments) == 0, words
    for table in tmp_path.glob("*/sweep.csv"):  # a sweep exits with 0 even if no case can be solved
        assert {row["status"] for row in csv.DictReader(table.read_text("utf-8-sig").splitlines())} == {"converged"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)(?:#([^)]*))?\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text(encoding="utf-8"), flags=re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]

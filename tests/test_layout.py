import ast
from graphlib import CycleError, TopologicalSorter

import pytest
from support import ROOT, python

# A module may import from its own layer and those before it.
FEM_LAYERS = [
    ("fem.errors", "fem.fingerprints", "fem.keys", "fem.memory", "fem.progress", "fem.streams", "fem.version"),
    ("fem.model",),
    ("fem.solvers.outcomes", "fem.solvers.record"),
    ("fem.solvers.algebra",),
    ("fem.solvers.discretisation",),
    ("fem.solvers.equilibrium",),
    ("fem.solvers.water",),
    ("fem.solvers.limits",),
    ("fem.solvers.warnings",),
    ("fem.solvers.staging",),
    ("fem.solvers.safety",),
    ("fem.solvers.branches", "fem.solvers.reuse", "fem.solvers.sequence", "fem.solvers.__init__"),
    ("fem.results",),
    ("fem.studies",),
    ("fem.verify",),
    ("fem.api",),
    ("fem.design", "fem.laboratory", "fem.sweeps"),
    ("fem.cli", "fem.__main__"),
]
ALLOWED = {
    "meshes": set(),
    "materials": set(),
    "elements": {"materials"},
    "fem": {"elements", "materials", "meshes"},
    "benchmarks": {"fem"},
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield node.module


def layer(module):
    return next(index for index, names in enumerate(FEM_LAYERS) if module.startswith(names))


@pytest.mark.parametrize("package", ALLOWED)
def test_imports_run_only_downward(package):
    for path in (ROOT / package).rglob("*.py"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for name in imports(path):
            top = name.split(".")[0]
            assert top not in ALLOWED or top in ALLOWED[package] | {package}, f"{module} imports {name}"
            if name.startswith("fem.") and module != "fem.__init__":
                assert package == "fem", f"{module} reaches past the public names"
                assert layer(name) <= layer(module), f"{module} imports {name}"


def sources(*packages):
    """The text of each module, by its dotted name."""
    paths = [path for package in packages for path in (ROOT / package).rglob("*.py")]
    names = [".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__") for path in paths]
    return {name: path.read_text(encoding="utf-8") for name, path in zip(names, paths, strict=True)}


def modules_used(source, known):
    """Imports count wherever they stand. So does a module's dotted name in a string, which importlib could load."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in known else node.module for name in names)
        elif isinstance(node, ast.Constant) and node.value in known and "." in node.value:
            yield node.value


def import_circle(modules):
    """The modules in one circle of imports, or an empty list."""
    graph = {name: set(modules_used(source, modules)) - {name} for name, source in modules.items()}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_there_are_no_import_circles():
    assert import_circle(sources(*ALLOWED)) == []


@pytest.mark.parametrize(
    "closing",
    [
        "import p.a",
        "from p import a",
        "def f():\n    from p.a import x",
        "if TYPE_CHECKING:\n    from p.a import X",
        "importlib.import_module('p.a')",
    ],
)
def test_each_kind_of_import_circle_is_found(closing):
    chain = {"p": "", "p.a": "from p.b import y", "p.b": "import p.c", "p.c": "import p"}
    assert import_circle(chain) == []
    assert set(import_circle(chain | {"p.c": closing})) == {"p.a", "p.b", "p.c"}


def is_private(name):
    documented = ("_replace", "_asdict", "_fields", "_exit")  # by NamedTuple and os
    return name.startswith("_") and not name.endswith("__") and name not in documented


def class_members(tree):
    """The names that a module's classes define, in their bodies or on `self`."""
    for kind in (node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)):
        for statement in kind.body:
            if isinstance(statement, ast.FunctionDef | ast.ClassDef):
                yield statement.name
            else:
                yield from (node.id for node in ast.walk(statement) if isinstance(node, ast.Name))
        for node in ast.walk(kind):
            if (
                isinstance(node, ast.Attribute)
                and isinstance(node.ctx, ast.Store)
                and ast.unparse(node.value) == "self"
            ):
                yield node.attr


def foreign_privates(source):
    """The private names that a module imports, or uses as attributes though none of its own classes defines them."""
    tree = ast.parse(source)
    own = set(class_members(tree))
    for node in ast.walk(tree):
        names = set()
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = {part for alias in node.names for part in f"{getattr(node, 'module', '')}.{alias.name}".split(".")}
        elif isinstance(node, ast.Attribute):
            names = {node.attr} - own
        elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("getattr", "setattr", "hasattr"):
            names = {name.value for name in node.args[1:2] if isinstance(name, ast.Constant)} - own
        yield from (f"{name} on line {node.lineno}" for name in names if is_private(name))


@pytest.mark.parametrize("package", ALLOWED)
def test_no_module_uses_the_private_members_of_another(package):
    assert [f"{name}: {use}" for name, source in sources(package).items() for use in foreign_privates(source)] == []


@pytest.mark.parametrize(
    "use",
    [
        "stage._record",
        "stage._record = 1",
        "from p.a import _record",
        "import p._record",
        "getattr(stage, '_record')",
        "class Child(Parent):\n    def f(self): return self._record",
        "def _record(stage): return stage._record",
    ],
)
def test_each_kind_of_private_use_is_found(use):
    allowed = "class Own:\n    def f(self, other): self._x = other._x._replace().__class__\n"
    assert [found.split()[0] for found in foreign_privates(allowed + use)] == ["_record"]


def test_a_file_that_shadows_a_package_is_named(tmp_path):
    (tmp_path / "materials.py").write_text("steel = 1")
    assert f"{tmp_path / 'materials.py'} hides" in python("import fem", tmp_path).stderr

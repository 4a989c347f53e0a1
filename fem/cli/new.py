"""`terrafem new`: a commented model that runs, and the schema that gives an editor its completion."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

import fem
from fem.cli.schema import schema_text
from fem.errors import InputError
from fem.results.files.folder import remedy_for

SCHEMA = "terrafem.schema.json"


def examples() -> Path:
    """Inside the package once it is installed, and beside it in a clone."""
    package = Path(fem.__file__).parent
    return package / "examples" if (package / "examples").is_dir() else package.parent / "examples"


def _create(path: Path, text: str) -> None:
    """Write a new file. If a full disk cuts it short, remove it, so that it is not mistaken for a whole one."""
    file = path.open("x", encoding="utf-8")
    try:
        with file:
            file.write(text)
    except OSError as error:
        path.unlink()
        raise OSError(error.errno, error.strerror, str(path)) from None


def run(arguments: Namespace) -> int:
    name = f"{arguments.kind.replace('-', '_')}.toml"
    path = arguments.file or Path(f"{arguments.kind}.toml")
    try:
        _create(path, f"#:schema ./{SCHEMA}\n" + (examples() / name).read_text(encoding="utf-8"))
        if not (schema := path.with_name(SCHEMA)).exists():
            _create(schema, schema_text())
    except OSError as error:
        remedy = f"give another name, as in: terrafem new {arguments.kind} mine.toml"
        if not isinstance(error, FileExistsError):
            remedy = remedy_for(error, "choose a folder that exists and can be written")
        cause = f"it cannot be made ({error.strerror})"
        raise InputError("", cause, remedy, error.filename) from None
    print(f"Wrote {path}. Next: terrafem run {path}")
    return 0

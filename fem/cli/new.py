"""`terrafem new`: a commented model that runs, and the schema that gives an editor its completion."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

import fem
from fem.cli.schema import schema_text
from fem.errors import InputError

SCHEMA = "terrafem.schema.json"


def examples() -> Path:
    """Inside the package once it is installed, and beside it in a clone."""
    package = Path(fem.__file__).parent
    return package / "examples" if (package / "examples").is_dir() else package.parent / "examples"


def run(arguments: Namespace) -> int:
    name = f"{arguments.kind.replace('-', '_')}.toml"
    path = arguments.file or Path(f"{arguments.kind}.toml")
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(f"#:schema ./{SCHEMA}\n" + (examples() / name).read_text(encoding="utf-8"))
        if not (schema := path.with_name(SCHEMA)).exists():
            schema.write_text(schema_text(), encoding="utf-8")
    except OSError as error:
        remedy = f"give another name, as in: terrafem new {arguments.kind} mine.toml"
        raise InputError("", f"it cannot be made ({error.strerror})", remedy, str(path)) from None
    print(f"Wrote {path}. Next: terrafem run {path}")
    return 0

"""`terrafem schema`."""

from __future__ import annotations

import json
from argparse import Namespace

from fem.api import ModelFile
from fem.model.input.schema import schema_of


def schema_text() -> str:
    return json.dumps(schema_of(ModelFile), indent=1)


def run(arguments: Namespace) -> int:
    print(schema_text())
    return 0

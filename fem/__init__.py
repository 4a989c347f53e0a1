"""terrafem: nonlinear finite elements for ground. Everything that a script needs is named here."""

from __future__ import annotations

import importlib
import importlib.util
import os
from typing import TYPE_CHECKING

from fem.version import VERSION

if TYPE_CHECKING:
    from fem import keys as keys
    from fem.api import Model as Model
    from fem.api import load as load
    from fem.api import open_results as open_results
    from fem.design.soil_mix import stirrup_guidelines as stirrup_guidelines
    from fem.design.tunnel import compare_support as compare_support
    from fem.design.tunnel import widest_spacing as widest_spacing
    from fem.errors import AnalysisWarning as AnalysisWarning
    from fem.errors import InputError as InputError
    from fem.errors import NoResultError as NoResultError
    from fem.laboratory.calibration import calibrate as calibrate
    from fem.laboratory.element_tests import oedometer as oedometer
    from fem.laboratory.element_tests import triaxial as triaxial
    from fem.results.results import Results as Results
    from fem.results.results import StageResult as StageResult
    from fem.results.settlement.surface import Surface as Surface
    from fem.studies import geonail as geonail
    from fem.studies.compaction import compaction as compaction
    from fem.studies.soil_mix.quantities import steel_comparison as steel_comparison
    from fem.sweeps.study import sweep as sweep
    from meshes.mesh import Cells as Cells
    from meshes.mesh import Mesh as Mesh

__version__ = VERSION

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "Model": "fem.api",
    "keys": "fem.keys",
    "load": "fem.api",
    "AnalysisWarning": "fem.errors",
    "InputError": "fem.errors",
    "NoResultError": "fem.errors",
    "Results": "fem.results.results",
    "StageResult": "fem.results.results",
    "Surface": "fem.results.settlement.surface",
    "stirrup_guidelines": "fem.design.soil_mix",
    "compare_support": "fem.design.tunnel",
    "widest_spacing": "fem.design.tunnel",
    "compaction": "fem.studies.compaction",
    "steel_comparison": "fem.studies.soil_mix.quantities",
    "geonail": "fem.studies.geonail",
    "sweep": "fem.sweeps.study",
    "triaxial": "fem.laboratory.element_tests",
    "oedometer": "fem.laboratory.element_tests",
    "calibrate": "fem.laboratory.calibration",
    "open_results": "fem.api",
    "Cells": "meshes.mesh",
    "Mesh": "meshes.mesh",
}
__all__ = list(_HOMES)


def _import_on_first_use(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'fem' has no attribute {name!r}")
    home = importlib.import_module(_HOMES[name])
    return home if name in ("geonail", "keys") else getattr(home, name)


if not TYPE_CHECKING:  # a type checker would take it to mean that every mistyped name exists
    __getattr__ = _import_on_first_use


def __dir__() -> list[str]:
    return __all__


def _refuse_shadows() -> None:
    """The lower packages have common names, which a user's own file can hide."""
    root = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
    for package in ("elements", "materials", "meshes"):
        spec = importlib.util.find_spec(package)
        found = spec and (spec.origin or next(iter(spec.submodule_search_locations or ()), None))
        if found and os.path.realpath(found) != os.path.realpath(os.path.join(root, package, "__init__.py")):
            raise ImportError(
                f"{found} hides terrafem's own {package!r} package. Rename it, or work in another folder."
            )


_refuse_shadows()

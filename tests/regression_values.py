"""Regression values: the answers that terrafem itself gave for its examples, jobs and studies.

They verify nothing. They only show when a change has moved an answer. If that was meant, record them again, and let the
commit say why they moved:

    python tests/regression_values.py
"""

import csv
import warnings
from concurrent.futures import ProcessPoolExecutor

from jobs import covering
from support import EXAMPLES, ROOT

import fem
from fem.model.definition import STRUCTURES

TABLE = ROOT / "tests" / "regression" / "values.csv"
OF_A_STAGE = (
    "max_movement", "factor_of_safety", "factor_of_safety_associated", "collapse_multiplier", "design_margin", "time",
    "relax", "heave_factor",
)  # fmt: skip
FILES = [*sorted(EXAMPLES.rglob("*.toml")), *sorted((ROOT / "tests/fem/meeting/models").glob("*.toml"))]
FILES.remove(ROOT / "tests/fem/meeting/models/k0_split_surcharge.toml")  # nothing moves in it, so it has no such values
CASES = {path.relative_to(ROOT).as_posix(): path for path in FILES} | {str(job): job for job in covering()}


def summary_of(case):
    source = CASES[case]
    model = fem.Model(**source.tables()) if hasattr(source, "tables") else fem.load(source)
    with warnings.catch_warnings(action="ignore", category=fem.AnalysisWarning):
        return model.solve(progress=False).summary()


def values_of(summary):
    """The main answers, by stage and quantity. Of each structure's forces there is the largest in size."""
    values = {}
    for stage in summary["stages"]:
        found = {key: stage.get(key) for key in OF_A_STAGE} | {"share_carried": stage["share_carried"]}
        found["inflow"] = stage.get("seepage", {}).get("inflow")
        at_limit = "factor_of_safety" in stage or "collapse_multiplier" in stage  # where forces are not unique
        for table in [] if at_limit else STRUCTURES:
            for force in ("moment", "thrust", "force", "pressure"):
                ends = [each.get(f"{end}_{force}") for each in stage.get(table, {}).values() for end in ("max", "min")]
                found[f"{table}.{force}"] = max((abs(end) for end in ends if end), default=None)
        values |= {(stage["name"], key): value for key, value in found.items() if value and abs(value) > 1e-7}
    return {place: value for place, value in values.items() if (place[1], value) != ("share_carried", 1)}


def recorded():
    """The same for each case, as the table has them."""
    table = {case: {} for case in CASES}
    with TABLE.open(encoding="utf-8", newline="") as file:
        for case, stage, quantity, value in list(csv.reader(file))[1:]:
            table[case][stage, quantity] = float(value)
    return table


def record(summaries):
    with TABLE.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["case", "stage", "quantity", "regression value, from terrafem itself"])
        for case, summary in zip(CASES, summaries, strict=True):
            writer.writerows([case, *place, f"{value:.8g}"] for place, value in values_of(summary).items())


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        record(list(pool.map(summary_of, CASES)))

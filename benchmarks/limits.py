"""The cost of a refusal just past each limit on a study's size, and of growing studies below them."""

import argparse
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from benchmarks.__main__ import DALYFLOW
from benchmarks.measuring import Command, measure

AGES = ["0-19", "20-39", "40-59", "60-79", "80+"]
Size = dict[str, Any]
"""The arguments of `study`."""


def study(
    folder: Path, regions: int = 1, labels: tuple[int, ...] = (), scenarios: int = 0, months: int = 0, **keys: object
) -> Path:
    """A year's deaths, cases and population by region, sex, age and strata with so many `labels`, and one illness."""
    strata = {f"group{n}": [f"G{each}" for each in range(count)] for n, count in enumerate(labels)}
    levels = {"region": [f"R{n}" for n in range(regions)], **strata, "sex": ["male", "female"], "age": AGES}
    table = pd.MultiIndex.from_product(list(levels.values()), names=list(levels)).to_frame(index=False)
    rng = np.random.default_rng(1)
    people = rng.integers(500, 5000, len(table))
    table = table.assign(year=2020, population=people, deaths=rng.poisson(people / 1000), cases=rng.poisson(people / 9))
    table.to_csv(folder / "table.csv", index=False)
    layout = {"source": "table", "date": "year", "region": "region", "sex": "sex", "age": "age"}
    layout_of_strata = {"strata": {name: name for name in strata}} if strata else {}
    by_month = {"from": 2021 - months // 12, "every": "month", "split_evenly": True}
    content = {
        "title": "A generated study",
        "periods": by_month if months else {"from": 2020},
        "draws": 1000,
        "attribution": "incidence",
        "sources": {"table": {"path": "table.csv"}},
        "series": {name: {**layout, **layout_of_strata, "count": name} for name in ("deaths", "cases", "population")},
        "states": {"moderate": {"cases": "cases", "duration": {"value": "14 days", "shape": 25}}},
        "life_table": "gbd-2019",
        "scenarios": {f"s{n}": {"discount_rate": (n + 1) / 10_000} for n in range(scenarios)},
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(content | keys))
    return folder / "study.yaml"


PAST: dict[str, Size] = {
    "REGIONS": {"regions": 20_001},
    "SCENARIOS": {"scenarios": 201},
    "PERIODS": {"months": 1_512, "scenarios": 1},
    "DRAWS": {"draws": 1_000_001},
    "STRATUM_LABELS": {"labels": (201,)},
    "RESULTS": {"regions": 5_200, "scenarios": 200},
    "SCENARIO_DRAWS": {"regions": 1_400, "draws": 1_000_000},
    "STUDY_DRAWS": {"regions": 1_000, "draws": 1_000_000, "scenarios": 11},
    "SAVED_DRAWS": {"draws": 720_000, "save_draws": "strata"},
    "WORKING_BYTES": {"labels": (38, 38, 38)},
}
BELOW: dict[str, list[Size]] = {
    "regions": [{"regions": count} for count in (1_250, 5_000, 20_000)],
    "scenarios": [{"regions": 10, "scenarios": count} for count in (12, 50, 200)],
    "strata": [{"labels": (count, 50)} for count in (12, 50, 200)],
    "draws": [{"labels": (10,), "draws": count} for count in (62_500, 250_000, 1_000_000)],
}


def print_cost(name: str, size: Size, refusal: str = "") -> None:
    with tempfile.TemporaryDirectory() as folder:
        [cost] = measure([Command([*DALYFLOW, "run", study(Path(folder), **size)], refusal=refusal)], 1)
    described = ", ".join(f"{key} {value}" for key, value in size.items())
    print(f"| {name} | {described} | {cost.seconds:.1f} | {cost.mebibytes:,.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.limits", description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"any of {', '.join([*PAST, *BELOW])}; default: all")
    rows = parser.parse_args().rows or [*PAST, *BELOW]
    if set(rows) - {*PAST, *BELOW}:
        parser.error(f"choose from {', '.join([*PAST, *BELOW])}")
    print("| Row | Study | Seconds | Peak MiB |\n|---|---|--:|--:|")
    for name in rows:
        if name in PAST:
            print_cost(name, PAST[name], refusal=f"DALYFLOW_MAX_{name}")
        for size in BELOW.get(name, []):
            print_cost(name, size)


if __name__ == "__main__":
    main()

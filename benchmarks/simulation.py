"""The simulation benchmark through the public API. Prints the seconds of the computation alone."""

import sys
import time
from pathlib import Path
from typing import Any

import dalyflow
import pandas as pd

DAYS = {"mild": 7, "moderate": 10, "severe": 12, "critical": 14, "post_acute": 28}


def study_and_data(path: Path, draws: int) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    layout = {"source": "strata", "sex": "sex", "age": {"column": "age_start", "means": "band-start"}}
    study = {
        "periods": [2020],
        "draws": draws,
        "count_noise": "deaths",
        "attribution": "incidence",
        "age_at_death": "band-start",
        "series": {name: layout | {"count": name} for name in ("deaths", *DAYS)},
        "life_table": {"source": "strata", "sex": "sex", "age": "age_start", "life_expectancy": "life_expectancy"},
        "states": {
            name: {"cases": name, "duration": {"value": f"{days} days", "shape": 25}} for name, days in DAYS.items()
        },
    }
    return study, {"strata": pd.read_csv(path)}


if __name__ == "__main__":
    dalyflow.estimate(*study_and_data(Path(sys.argv[1]), 10))  # imports, and schemas that are built on first use
    arguments = study_and_data(Path(sys.argv[1]), 100_000)
    began = time.perf_counter()
    dalyflow.estimate(*arguments)
    print(time.perf_counter() - began)

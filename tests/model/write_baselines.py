"""Write the stored results of the shipped studies again, after a change that is meant to move them.

    .venv/bin/python tests/model/write_baselines.py

`git diff tests/model/baselines` then shows what moved.
"""

from pathlib import Path

import dalyflow

FOLDER = Path(__file__).with_name("baselines")
STUDIES = ("australia", "belgium", "malaysia", "malta", "taiwan")
LABELS = ["scenario", "period", "measure", "state", "metric", "sex", "age"]
STATISTICS_OF_DRAWS = ["mean", "lower", "upper"]


def baseline_of(burden):
    """The national totals of every scenario; for the base also their rates, and DALYs and deaths by sex and age."""
    national = burden[burden["region"] == "all"]
    everyone = (national["sex"] == "all") & (national["age"] == "all")
    is_number, is_base = national["metric"] == "number", national["scenario"] == "base"
    is_headline = national["measure"].isin(["daly", "deaths"]) & (national["state"] == "all")
    kept = national[(everyone & (is_number | is_base)) | (is_base & is_headline & is_number)]
    return kept.set_index(LABELS)[["value", *STATISTICS_OF_DRAWS]].sort_index()


if __name__ == "__main__":
    for study in STUDIES:
        baseline_of(dalyflow.estimate(study).burden).to_csv(FOLDER / f"{study}.csv", float_format="%.12g")

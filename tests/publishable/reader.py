"""Random small studies with small counts, and a reader who tries to recover those with a linear programme.

The reader shares no code with the suppression. They know the study file, and each shown figure to its last digit.
"""

from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
import pandas as pd
from scipy.optimize import linprog

BELOW = 5
YEARS_LEFT = {0: 81.3, 20: 61.9, 40: 42.7, 50: 33.6, 60: 24.8, 70: 16.4, 80: 9.1}
OTHER_YEARS_LEFT = {0: 88.0, 20: 68.5, 40: 49.0, 50: 39.0, 60: 30.5, 70: 21.0, 80: 14.0}
CAUSES = {"Heart": "I21", "Stroke": "I63", "Cancer": "C34", "Diabetes": "E11"}
PARENTS = {"Circulation": ["Heart", "Stroke"]}
CAUSE_LIST = "name,parent,icd10\nCirculation,,\nHeart,Circulation,I00-I59\nStroke,Circulation,I60-I99\n"
CAUSE_LIST += "Cancer,,C00-C97\nDiabetes,,E10-E14\n"
MONTHS = {"2021-01": "2021-01-15", "2021-02": "2021-02-28"}
FEATURES = ("regions", "causes", "stratum", "months", "population", "multiplier", "scenario", "cases", "broad bands")


def ages_of(label):
    low, _, high = label.rstrip("+").partition("-")
    return range(int(low), int(high) + 1 if high else 200)


@dataclass
class SmallStudy:
    """`cells` has a row for each month, region, cause, stratum, sex and age, with its deaths and cases."""

    features: set
    cells: pd.DataFrame
    people: pd.DataFrame
    standard: dict

    @staticmethod
    def random(seed, features=None):
        rng = np.random.default_rng(seed)
        features = set(features if features is not None else (each for each in FEATURES if rng.random() < 0.4))
        starts = [0, *sorted(rng.choice(list(YEARS_LEFT)[1:], rng.integers(2, 7), replace=False))]
        ages = [f"{a}-{b - 1}" for a, b in pairwise(starts)] + [f"{starts[-1]}+"]
        labels = {
            "month": list(MONTHS) if "months" in features else ["2021-02"],
            "region": ["north", "east", "south", "west"] if "regions" in features else ["all"],
            "cause": list(CAUSES) if "causes" in features else ["all"],
            "place": ["home", "ward", "street"] if "stratum" in features else ["all"],
            "sex": ["male", "female"],
            "age": ages,
        }
        cells = pd.DataFrame(product(*labels.values()), columns=list(labels))
        for name, total in (("deaths", rng.choice([15, 80, 600])), ("cases", 900)):
            shares = np.ones(len(cells))
            for dimension, own in labels.items():
                shares *= cells[dimension].map(dict(zip(own, rng.lognormal(0, 1.5, len(own)), strict=True)))
            cells[name] = rng.poisson(total * shares / shares.sum()).astype(float)
        cells.loc[len(cells) - 1, ["deaths", "cases"]] += 1
        people = cells[["region", "place", "sex", "age"]].drop_duplicates()
        people = people.assign(n=rng.integers(500, 9000, len(people)))
        return SmallStudy(features, cells, people, {age: int(rng.integers(1, 30)) for age in ages})

    @property
    def ages(self):
        return list(self.standard)

    def multipliers(self):
        is_old = self.cells["age"] == self.ages[-1]
        return np.where(is_old, 3.0, 1.5) if "multiplier" in self.features else np.ones(len(is_old))

    def files(self):
        rows = self.cells.assign(day=self.cells["month"].map(MONTHS), icd=self.cells["cause"].map(CAUSES))
        cases = rows.groupby(["day", "region", "place", "sex", "age"], as_index=False)["cases"].sum()
        return {"deaths": rows.drop(columns=["cases", "cause", "month"]), "cases": cases, "people": self.people}

    def keys(self, folder):
        has = self.features.__contains__
        layout = {"sex": "sex", "age": "age", **({"region": "region"} if has("regions") else {})}
        layout |= {"strata": {"place": "place"}} if has("stratum") else {}
        dated = {"date": "day", "complete_until": "2021-02-28" if has("months") else "2021-12-31", **layout}
        series = {"deaths": {"source": "deaths", "count": "deaths", **dated}}
        keys = {
            "title": "Small counts",
            "periods": {"from": 2021, "to": 2021, "every": "month"} if has("months") else [2021],
            "sources": {name: {"path": f"{name}.csv"} for name in ("deaths", "cases", "people")},
            "series": series,
            "life_tables": {"own": {"values": YEARS_LEFT}, "other": {"values": OTHER_YEARS_LEFT}},
            "life_table": "own",
            "age_at_death": "band-start",
            "draws": 0,
            "report": {"hide_below": BELOW},
        }
        if has("causes"):
            (folder / "list.csv").write_text(CAUSE_LIST)
            series["deaths"]["cause"], keys["cause_list"] = "icd", str(folder / "list.csv")
        if has("population"):
            series["population"] = {"source": "people", "count": "n", **layout}
            keys["standard_population"] = {"weights": self.standard}
        if has("multiplier"):
            keys["deaths"] = {"multiplier": {"value": 1.5, "by": [{"age": self.ages[-1], "value": 3}]}}
        if has("scenario"):
            keys["scenarios"] = {"longer": {"life_table": "other"}}
        if has("cases"):
            series["cases"] = {"source": "cases", "count": "cases", **dated}
            keys |= {"states": {"ill": {"cases": "cases", "duration": "2 years", "weight": 0.3}}}
            keys["attribution"] = "incidence"
        if has("broad bands"):
            keys["age_bands"] = [ages_of(age).start for age in self.ages[::2]]
        return keys

    def inside(self, row):
        """Which of `cells` a row of the results is about."""
        found = np.ones(len(self.cells), bool)
        for name in ("region", "place", "sex", "cause"):
            if (label := row.get(name, "all")) != "all":
                found &= self.cells[name].isin(PARENTS.get(label, [label]))
        if row["age"] != "all":
            found &= self.cells["age"].map(lambda age: ages_of(age).start in ages_of(row["age"]))
        return np.asarray(found & ((self.cells["month"] == row["period"]) | (row["period"] == "2021")))

    def equation(self, row):
        """What each death, and then each case, adds to a number, or in proportion to a standardised rate."""
        years = OTHER_YEARS_LEFT if row["scenario"] == "longer" else YEARS_LEFT
        yll = self.multipliers() * self.cells["age"].map(lambda age: years[ages_of(age).start])
        of_death, of_case = {
            "deaths": (self.multipliers(), 0),
            "yll": (yll, 0),
            "cases": (0, 1),
            "person_years": (0, 2),
            "yld": (0, 0.6),
            "daly": (yll * (row["state"] != "ill"), 0.6 * (row["state"] != "death") * ("cases" in self.features)),
        }[row["measure"]]
        inside = self.inside(row).astype(float)
        of_cases = self.inside(row | {"cause": "all"}) * (row.get("cause", "all") in ("all", "unknown"))
        weights = 1.0
        if row["metric"] == "standardised_rate":
            own = self.people
            for name in ("region", "place", "sex"):
                own = own[(own[name] == row.get(name)) | (row.get(name, "all") == "all")]
            weights = self.cells["age"].map(pd.Series(self.standard) / own.groupby("age")["n"].sum()) * 1000
        return np.concatenate([inside * of_death * weights, of_cases * of_case * weights])

    @property
    def truth(self):
        return np.concatenate([self.cells["deaths"], self.cells["cases"]])


class Reader:
    def __init__(self, study, published):
        """`published` has the rows of the results, with the column `hidden`."""
        rows = published[published["metric"].isin(["number", "standardised_rate"])].to_dict("records")
        shown = [study.equation(row) for row in rows if not row["hidden"]]
        self.study, self.equations = study, np.unique([np.zeros_like(study.truth), *shown], axis=0)
        counted = [row for row in rows if row["metric"] == "number" and row["measure"] in ("deaths", "cases")]
        self.counts = {
            tuple(row[name] for name in published.columns[1 : list(published).index("metric")]): cell
            for row in counted
            if (cell := (study.equation(row) > 0).astype(float)) @ study.truth > 0
        }

    @property
    def small(self):
        return {name: cell for name, cell in self.counts.items() if cell @ self.study.truth < BELOW}

    def another_table(self, wanted):
        """With the most in the cell, up to 100. Zeros are shown, so the reader knows that the others have one."""
        cells, truth = np.array(list(self.counts.values())), self.study.truth
        found = linprog(
            -wanted,
            np.vstack([-cells, wanted]),
            np.append(-np.ones(len(cells)), 100),
            self.equations,
            self.equations @ truth,
        )
        assert found.success, found.message
        return found.x

    def recovered(self):
        """The small counts that cannot be one higher."""
        truth = self.study.truth
        return [name for name, cell in self.small.items() if cell @ (self.another_table(cell) - truth) < 1 - 1e-4]

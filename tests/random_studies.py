"""Small invented studies that together reach every key of the model.

A study follows from one seed, so `invent(seed, **options)` gives a failing example again. Hypothesis draws only the
seed: left to draw each choice, it would spend a test's few examples on the simplest studies.
"""

import copy
import itertools
import random
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import dalyflow
import pandas as pd
from hypothesis import strategies as st

YEARS = (2020, 2021)
FIRST_DAY, LAST_DAY = date(2020, 1, 1), date(2021, 12, 31)
SEXES = ("male", "female")
REGIONS = ("north", "south", "west")
BANDS = ((0, 20, 40, 60, 80), (0, 40, 80), (0, 60), (0, 15, 65, 85), (0, 30, 50, 70, 90))
FIVE_YEAR_BANDS = tuple(range(0, 95, 5))
SINGLE_YEARS = tuple(range(101))
BASES = ("public", "stated", "stand-in", "assumed", "back-solved")
LIFE_TABLES = ("gbd-2019", "gbd-2021", "gbd-2010", "who-ghe", "coale-demeny-west", "belgium-2019", "malaysia-2022")
STANDARDS = ("who-2000-2025", "european-2013", "european-1976", "segi-1960")
RANGES = (
    {"name": "spring", "from": "2020-03-01", "to": "2020-06-17"},
    {"name": "winter", "from": "2020-10-15", "to": "2021-03-10"},
    {"name": "first-half", "from": "2021-01-01", "to": "2021-06-30"},
    {"name": "both-years", "from": "2020-01-01", "to": "2021-12-31"},
)


@dataclass(frozen=True)
class Options:
    """True demands a feature, False forbids it, and None leaves it to chance."""

    deaths: bool | None = None
    states: bool | None = None
    population: bool | None = None
    regions: bool | None = None
    several_periods: bool | None = None
    scenarios: bool | None = None
    draws: bool | None = None
    ungrouped: bool | None = None
    """`age_at_death: ungrouped`."""
    report_bands: bool | None = None
    count_noise: bool | None = None
    unknowns: bool | None = None
    """Rows of unknown age, sex or region."""
    stratified: bool | None = None
    """Every series has all the study's strata, and an age band that starts at 40."""
    by_age: bool | None = None
    """Parameters that vary by age, and so may split a band."""
    daily: bool | None = None
    """Series with a row for each day, which are the slowest."""
    flaws: bool | None = None
    """Negative corrections, blanks, missing days and series that end early."""
    given_totals: bool | None = None
    """`deaths.yll`, and person-years that the study states."""
    subtraction: bool | None = None
    """`minus` in groups and states."""
    line_lists: bool | None = None
    typed_counts: bool | None = None
    mistakes: bool | None = None
    """Settings that the model may refuse."""


@dataclass(frozen=True)
class RandomStudy:
    """Each series has the source of its own name, with the columns `date`, `region`, `sex`, `age` and `n`."""

    seed: int
    keys: dict = field(repr=False)
    data: dict = field(repr=False)

    def estimate(self):
        return dalyflow.estimate(copy.deepcopy(self.keys), self.data)

    def with_keys(self, **keys):
        """The same study with these keys replaced whole. None removes a key."""
        return replace(self, keys={key: value for key, value in (self.keys | keys).items() if value is not None})

    def with_data(self, frames):
        return replace(self, data=self.data | frames)


def invent(seed, **options):
    return _Inventor(seed, Options(**options)).study()


def random_studies(**options):
    """The strategy. `options` are the fields of `Options`."""
    return st.integers(0, 2**32).map(lambda seed: invent(seed, **options))


def band_labels(starts):
    closed = [f"{start}-{stop - 1}" if stop - start > 1 else str(start) for start, stop in itertools.pairwise(starts)]
    return [*closed, f"{starts[-1]}+"]


def _rounded(number):
    return float(f"{number:.4g}")


class _Inventor:
    def __init__(self, seed, options):
        self.seed, self.options, self.random = seed, options, random.Random(seed)
        self.keys, self.data = {}, {}
        self.series, self.parameters, self.groups, self.states, self.life_tables = {}, {}, {}, {}, {}
        self.regions = REGIONS[: self.pick(2, 3)] if self.wants("regions", 0.35) else ()
        self.common_bands = (*BANDS[:2], (0, 40)) if options.stratified else BANDS[:3]
        self.any_bands = self.common_bands if options.stratified else BANDS
        self.bands = self.pick(*self.any_bands)
        self.has_population = self.wants("population", 0.75)
        self.has_states = options.deaths is False or self.wants("states", 0.8)
        self.has_deaths = not self.has_states or self.wants("deaths", 0.92)
        self.several_periods = self.wants("several_periods", 0.6)
        self.undated = not self.several_periods and self.chance(0.45)

    # Chance

    def chance(self, probability):
        return self.random.random() < probability

    def pick(self, *choices):
        return self.random.choice(choices)

    def some(self, choices, least, most):
        return self.random.sample(list(choices), self.random.randint(least, min(most, len(choices))))

    def wants(self, option, probability):
        wanted = getattr(self.options, option)
        return self.chance(probability) if wanted is None else wanted

    def cited(self):
        return {"basis": self.pick(*BASES), "citation": "invented"} if self.chance(0.5) else {}

    # Series

    def dates(self, grain, kind):
        """The labels of a series' rows, and its `date` key."""
        if grain == "year":
            return [str(year) for year in YEARS], "date"
        if grain == "month":
            return [f"{year}-{month:02}" for year in YEARS for month in range(1, 13)], "date"
        start = self.pick(FIRST_DAY, date(2020, 3, 2), date(2020, 11, 20))
        if grain == "week":
            mondays = pd.date_range(start - timedelta(6), LAST_DAY, freq="W-MON")
            weeks = [f"{monday.isocalendar().year}-W{monday.isocalendar().week:02}" for monday in mondays]
            return weeks, {"column": "date", "weeks": "own-year"} if kind == "flow" and self.chance(0.4) else "date"
        days = [str(day.date()) for day in pd.date_range(start, LAST_DAY)]
        if grain == "some days":
            days = [days[0], *sorted(self.random.sample(days[1:-1], 25)), days[-1]]
        return days, "date"

    def strata(self, bands, by_sex, by_region, unknowns=False):
        columns = {"region": list(self.regions) if by_region else [], "sex": list(SEXES) if by_sex else []}
        columns["age"] = band_labels(bands) if bands else []
        return {
            name: [*labels, "unknown"] if unknowns and self.chance(0.5) else labels
            for name, labels in columns.items()
            if labels
        }

    def add_series(self, name, kind, size, bands=None, by_sex=False, by_region=False):
        """A series with about `size` events a year, or people a day, in each stratum."""
        counted = kind in ("flow", "stock")
        strata = self.strata(bands, by_sex, by_region, counted and self.wants("unknowns", 0.3))
        keys = {"kind": kind, **self.cited()}
        self.series[name] = keys
        undated = self.undated and kind != "stock" and self.chance(0.7)
        if undated and not by_region and self.wants("typed_counts", 0.4):
            keys["counts"] = self.typed_counts(list(self.strata(bands, by_sex, False).values()), size)
            return keys
        if not undated:
            grains = {"stock": ("week", "month"), "person-years": ("year", "month")}
            grain = self.pick(*grains.get(kind, ("some days", "week", "month", "month", "year")))
            if kind != "person-years" and self.wants("daily", 0.5 if kind == "stock" else 0.15):
                grain = "day"
            if bands == SINGLE_YEARS:
                grain = "year"
            days, keys["date"] = self.dates(grain, kind)
            if counted and grain != "year" and not self.undated and self.wants("flaws", 0.15):
                days = days[: -max(2, len(days) // 8)]
            if kind == "stock" and grain == "day" and self.wants("flaws", 0.3):
                del days[10:13]
            if kind == "flow" and self.chance(0.1):
                keys["complete_until"] = self.pick("2021-12-31", "2022-01-20", "2022-06-30")
            strata = {"date": days, **strata}
            if kind in ("flow", "person-years"):
                size = max(size * len(YEARS) / len(days), 0.7)
        frame = pd.DataFrame(itertools.product(*strata.values()), columns=list(strata))
        frame["n"] = [self.count(size / 6 if "unknown" in row else size, kind) for row in frame.to_numpy().tolist()]
        keys.update(source=name, count="n", **{column: column for column in strata if column != "date"})
        if by_region:
            keys["not_totals"] = ["region"]  # random counts of one region may be near the sum of the others
        if kind == "flow" and not undated and frame["n"].sum() < 3000 and self.wants("line_lists", 0.3):
            frame = frame.loc[frame.index.repeat(frame["n"])].drop(columns="n").reset_index(drop=True)
            del keys["count"]
        elif counted and len(frame) > 8:
            frame = self.with_flaws(frame, keys)
        self.data[name] = frame.astype(str)
        return keys

    def count(self, size, kind):
        if kind == "flow" and self.chance(0.1):
            return 0
        return int(size * self.random.uniform(0.4, 1.6) + self.random.random()) + (kind == "shares")

    def typed_counts(self, levels, size):
        if not levels:
            return self.count(size, "shares")
        return {label: self.typed_counts(levels[1:], size) for label in levels[0]}

    def with_flaws(self, frame, keys):
        frame = frame.astype({"n": object})
        if keys["kind"] == "flow" and self.wants("flaws", 0.25):
            for row in self.some(frame.index, 1, 3):
                frame.loc[row, "n"] = -1 - frame.loc[row, "n"] // 2
        if self.wants("flaws", 0.15):
            frame.loc[self.some(frame.index, 1, 2), "n"] = self.pick("", "", "<5")
            keys["blank"] = self.pick("missing", "missing", "zero")
        return frame

    def add_burden_series(self, name, kind, size, needs_ages=False):
        """A flow or stock with its own strata. What it lacks it may borrow."""
        has_ages = self.wants("stratified", 0.85 if name == "deaths" else 0.65)
        rare_bands = self.pick(*self.any_bands, SINGLE_YEARS)
        bands = self.pick(self.bands, self.bands, *self.common_bands, rare_bands) if has_ages else None
        if name == "deaths" and has_ages:
            bands = self.pick(self.bands, self.bands, self.bands, SINGLE_YEARS)
        if bands == SINGLE_YEARS:
            size, bands = (size / 10, bands) if kind == "flow" else (size, self.bands)
        by_region = bool(self.regions) and (name == "deaths" or self.wants("stratified", 0.75))
        keys = self.add_series(name, kind, size, bands, self.wants("stratified", 0.65), by_region)
        has_unknown_ages = name in self.data and "unknown" in set(self.data[name].get("age", ()))
        lacks_ages = not has_ages or (has_unknown_ages and name != "deaths")
        if (lacks_ages and needs_ages) or self.chance(0.6 if lacks_ages else 0.05):
            keys["age_like"] = self.lender()
        if self.chance(0.1 if "sex" in keys else 0.45):
            keys["sex_like"] = self.lender()

    def lender(self):
        """The name of a series that has ages and sexes."""
        kind = self.pick("flow", "shares", "stock", "population")
        if kind == "population" and {"age", "sex"} <= set(self.series.get("population", ())):
            return "population"
        if kind == "flow" and self.chance(0.5) and {"age", "sex"} <= set(self.series.get("deaths", ())):
            return "deaths"
        kind = "shares" if kind == "population" else kind
        name = f"{kind}_pattern"
        if name not in self.series:
            by_region = bool(self.regions) and self.chance(0.4)
            self.add_series(name, kind, 400, self.pick(self.bands, *self.common_bands), True, by_region)
        return name

    def add_population(self, name):
        bands = self.pick(self.bands, self.bands, FIVE_YEAR_BANDS, FIVE_YEAR_BANDS, SINGLE_YEARS, *BANDS[:2], None)
        bands = bands or (self.bands if self.options.stratified else None)
        strata = self.strata(bands, self.wants("stratified", 0.8), bool(self.regions) and self.wants("stratified", 0.8))
        years = self.pick([], ["2020", "2021"], ["2020", "2021"], ["2019", "2020"])
        strata = {"date": years, **strata} if years else strata
        frame = pd.DataFrame(itertools.product(*strata.values()), columns=list(strata))
        frame["n"] = [self.count(2e6 / len(bands or [0]), "population") for _ in frame.index]
        self.data[name] = frame.astype(str)
        self.series[name] = {"kind": "population", "source": name, "count": "n", **self.cited()}
        self.series[name] |= {column: column for column in strata}
        if "region" in strata:
            self.series[name]["not_totals"] = ["region"]

    # Parameters

    def spread(self, value, proportion):
        """The keys that make a value uncertain."""
        limits = [_rounded(value * 0.8), _rounded(value * 1.22)]
        sd = _rounded(value * 0.08)
        forms = [
            {"ci": limits},
            {"range": limits},
            *({"distribution": name, "range": limits} for name in ("pert", "triangular", "uniform")),
            *({"distribution": name, "ci": limits} for name in ("normal", "log-normal", "gamma")),
            *({"distribution": name, "sd": sd} for name in ("normal", "log-normal", "gamma")),
            {"distribution": "gamma", "shape": 120},
        ]
        if proportion:
            forms += [{"distribution": "beta", "ci": limits}, {"distribution": "beta", "sd": sd}]
        elif value > 5:
            forms += [{"distribution": "poisson"}] * 2
        if self.chance(0.06):
            outside = self.data.setdefault("outside_model", pd.DataFrame(index=range(40)))
            column = f"input_{len(outside.columns)}"
            outside[column] = [f"{self.random.uniform(*limits):.5f}" for _ in outside.index]
            return {"draws": {"source": "outside_model", "column": column}}
        return self.pick(*forms)

    def figure(self, low, high, unit=None):
        value = _rounded(self.random.uniform(low, high))
        keys = {"value": value, **self.cited(), **({"unit": unit} if unit else {})}
        if self.chance(0.55):
            keys |= self.spread(value, proportion=high < 0.8 and not unit)
        if "draws" in keys and self.chance(0.5):
            del keys["value"]
        return keys

    def parameter(self, low, high, unit=None, varies=0.25):
        """A number between `low` and `high`, in any form that a study may write it."""
        if self.chance(0.2):
            value = _rounded(self.random.uniform(low, high))
            return f"{value} {unit}" if unit else f"{value * 100:.2f}%" if high < 1 and self.chance(0.5) else value
        keys = self.figure(low, high, unit)
        if self.chance(varies):
            parts = [{"age": "60+"}, {"age": "0-39"}, {"age": "45-69"}, {"sex": "male"}]
            parts += [{"sex": "female", "age": "80+"}, {"year": 2021}, {"from": "2020-11-10"}]
            parts += [{"to": "2020-05-31"}, {"from": "2021-02-01", "to": "2021-08-15", "sex": "female"}]
            parts = [part for part in parts if "age" not in part or self.options.by_age is not False]
            keys["by"] = [part | self.figure(low, high, unit) for part in self.some(parts, 1, 3)]
        if self.chance(0.15):
            shared = self.parameters.setdefault((low, high, unit), (f"shared_{len(self.parameters)}", keys))
            return self.pick(shared[0], {"use": shared[0]})
        return keys

    def given_total(self, size):
        if self.undated and self.chance(0.7):
            return self.figure(size, 2 * size)
        return {"by": [{"year": year, **self.figure(size, 2 * size)} for year in YEARS]}

    # Deaths

    def life_table(self):
        form = self.pick("shipped", "shipped", "shipped", "typed", "by sex", "file", "death rates")
        if form == "shipped":
            return self.pick(*LIFE_TABLES)
        name = f"table_{len(self.life_tables)}"
        ages = FIVE_YEAR_BANDS if form == "death rates" else self.pick((0, 20, 40, 60, 80, 95), (0, 1, 50, 85))

        def expectancies():
            at_birth = self.random.uniform(72, 88)
            return {age: round(at_birth * (1 - age / 125) ** 1.35, 2) for age in ages}

        if form == "typed":
            table = {"values": expectancies(), "whole_bands": 20 in ages and self.chance(0.5)}
        elif form == "by sex":
            table = {"values": {sex: expectancies() for sex in SEXES}}
        else:
            strata = self.strata(None, self.chance(0.6), bool(self.regions) and self.chance(0.7))
            if "region" in strata:
                strata["region"].append("all")  # for people of unknown region
            rows = [
                (*stratum, age, years if form == "file" else _rounded(0.3 / years**1.2))
                for stratum in itertools.product(*strata.values())
                for age, years in expectancies().items()
            ]
            self.data[name] = pd.DataFrame(rows, columns=[*strata, "age", "figure"]).astype(str)
            table = {"source": name, "age": "age", "life_expectancy" if form == "file" else "death_rate": "figure"}
            table |= {column: column for column in strata}
        self.life_tables[name] = table | self.cited()
        return name

    def life_table_choice(self):
        if self.chance(0.8):
            return self.life_table()
        dates = self.pick({"to": "2020-12-31"}, {"year": 2021}, {"from": "2020-09-15", "to": "2021-04-10"})
        return [{"table": self.life_table(), **dates}, {"table": self.life_table()}]

    def age_at_death(self):
        return "ungrouped" if self.wants("ungrouped", 0.45) else self.pick("band-start", "midpoint")

    def add_deaths(self):
        self.add_burden_series("deaths", "flow", self.pick(4, 30, 90), needs_ages=True)
        deaths = {}
        if self.chance(0.3):
            deaths["multiplier"] = self.parameter(1.3, 1.8, varies=0.4)
        if self.wants("given_totals", 0.07):
            deaths["yll"] = self.given_total(3000)
        if deaths:
            self.keys["deaths"] = deaths

    # Health states

    def people(self, probability):
        """Keys that scale or narrow a number of people."""
        makers = {
            "multiplier": lambda: self.parameter(1.3, 2.5),
            "asymptomatic": lambda: self.parameter(0.1, 0.3),
            "age_like": self.lender,
            "sex_like": self.lender,
        }
        keys = {key: make() for key, make in makers.items() if self.chance(probability / (2 if "like" in key else 1))}
        if self.chance(probability / 2):
            keys |= {"ages": self.pick("60+", "20-79", "18+"), "age_like": self.lender()}
        return keys

    def recovery(self):
        form = self.pick("points", "points", "log-normal", "exponential", "weibull", "gamma")
        if form == "points":
            curve = self.pick(
                {"points": {"4 weeks": "50%", "12 weeks": 0.1, "26 weeks": 0}},
                {"points": {"0 days": 0.9, "3 months": 0.4, "2 years": 0}},
                {"points": {"10 days": 0.6, "100 days": 0.2}, "at_most": "200 days"},
            )
        elif form == "log-normal":
            curve = {"mu": self.parameter(2.5, 4, varies=0.1), "sigma": self.parameter(0.5, 0.9, varies=0.1)}
        else:
            curve = {"mean": self.parameter(20, 130, "days", varies=0.1)}
            curve |= {} if form == "exponential" else {"shape": self.parameter(0.9, 2.5, varies=0.1)}
        if form != "points":
            curve["distribution"] = form
            curve |= {"at_least": self.pick("7 days", "3 months")} if self.chance(0.35) else {}
            curve |= {"at_most": self.pick("150 days", "1 years")} if self.chance(0.35) else {}
        return curve | self.cited()

    def duration(self):
        return self.parameter(*self.pick((6, 20, "days"), (6, 20, "days"), (2, 9, "weeks"), (1, 1.5, "years")))

    def weight(self):
        return self.pick("moderate", "post_acute") if self.chance(0.2) else self.parameter(0.02, 0.5, varies=0.15)

    def course(self, name):
        """How long a state lasts, and what it weighs."""
        form = self.pick(*["duration"] * 4, *["recovery"] * 3, *["lifelong", "per case"] * (name.startswith("late")))
        if form == "per case":
            return {"dalys_per_case": self.parameter(1, 6)}
        if form == "lifelong":
            keys = {"duration": "lifelong", "age_like": self.lender()}
        else:
            keys = {"duration": self.duration()} if form == "duration" else {"recovery": self.recovery()}
        if self.chance(0.25):
            keys["delay"] = self.pick("3 days", "2 weeks", "2.5 days", "3 months")
        if name not in ("mild", "moderate") or self.chance(0.4):
            keys["weight"] = self.weight()
        return keys

    def add_groups(self):
        """Returns the names of the pools that states may draw on."""
        self.add_burden_series("cases", "flow", self.pick(900, 5000, 20000))
        pools = ["cases"]
        if self.chance(0.55):
            origin = ["cases"]
            if self.chance(0.25):
                self.add_burden_series("other_cases", "flow", 300)
                origin.append("other_cases")
            self.groups["infections"] = {"from": origin, **self.people(0.4)}
            pools.append("infections")
            if self.chance(0.3):
                self.keys["cases"] = "infections"
        if self.has_deaths and self.wants("subtraction", 0.4):
            self.groups["survivors"] = {"from": pools[-1], "minus": "deaths"}
            if not self.wants("mistakes", 0.4):
                self.groups["survivors"]["exceeds_parent_because"] = "invented"
            pools.append("survivors")
        if self.chance(0.25):
            group = {"from": "cases", "share": self.parameter(0.1, 0.4), "within": "cases"}
            if self.chance(0.3):
                group |= {"multiplier": 12, "exceeds_parent_because": "invented"}
            self.groups["admitted"] = group
            pools.append("admitted")
        return pools

    def add_acute_states(self, pool):
        shared = self.people(0.15)
        self.states["moderate"] = {"cases": pool, **shared, **self.course("moderate")}
        if self.chance(0.7):
            self.states["moderate"]["share"] = self.parameter(0.1, 0.4)
            share = "remainder" if self.chance(0.7) else self.parameter(0.1, 0.3)
            self.states["mild"] = {"cases": pool, "share": share, **shared, **self.course("mild")}
        elif self.wants("subtraction", 0.6):
            self.states["mild"] = {"cases": pool, "multiplier": 3, "minus": ["moderate"], **self.course("mild")}
        elif self.chance(0.5):
            self.states["moderate"] |= {"within": pool, "exceeds_parent_because": "invented"}

    def add_sequela(self, name, pools):
        state = {"after": self.pick(*pools), "risk": self.parameter(0.01, 0.25), **self.people(0.12)}
        if self.chance(0.3):
            odds_ratio = self.pick(0.5, {"value": 0.6, "ci": [0.4, 0.9]}, self.parameter(0.81, 0.95))
            state["vaccine"] = {"share": self.parameter(0.3, 0.7), "odds_ratio": odds_ratio}
        self.states[name] = state | self.course(name)

    def add_stock_states(self):
        self.add_burden_series("in_hospital", "stock", 40)
        self.states["severe"] = {"people": "in_hospital", **self.people(0.12)}
        if "cases" in self.series and self.chance(0.4):
            self.series["in_hospital"]["entries"] = "cases"
        if self.chance(0.15):
            self.states["severe"]["share"] = self.parameter(0.4, 0.7)
        if self.chance(0.6):
            self.add_burden_series("in_icu", "stock", self.pick(5, 25))
            self.states["critical"] = {"people": "in_icu", **({"weight": self.weight()} if self.chance(0.4) else {})}
            if self.wants("subtraction", 0.7):
                self.states["severe"]["minus"] = ["critical"]
        if "moderate" in self.states and self.wants("subtraction", 0.3):
            self.states["moderate"]["minus"] = ["severe"]

    def add_person_years(self):
        if self.wants("given_totals", 0.5):
            state = {"person_years": self.given_total(200)}
        else:
            bands = self.bands if self.wants("stratified", 0.6) else None
            by_sex = self.wants("stratified", 0.5)
            self.add_series("time_at_home", "person-years", 50, bands, by_sex, bool(self.regions))
            state = {"person_years": "time_at_home"}
        self.states["at_home"] = state | self.people(0.15) | {"weight": self.weight()}
        if self.chance(0.4):
            self.states["at_home"]["duration"] = self.duration()
            if self.chance(0.5):
                self.add_sequela("late_at_home", ["at_home"])

    def add_states(self):
        kinds = self.some(("acute", "sequelae", "stocks", "person-years"), 1, 3)
        pools = self.add_groups() if {"acute", "sequelae"} & set(kinds) else []
        if "acute" in kinds:
            self.add_acute_states(self.pick(*pools))
            pools.append("moderate")
            if self.chance(0.2):
                self.groups["recovered"] = {"from": "moderate", "share": self.parameter(0.5, 0.7)}
                pools.append("recovered")
        if "sequelae" in kinds:
            for name in self.some(("late_fatigue", "late_stroke"), 1, 2):
                self.add_sequela(name, pools)
        if "stocks" in kinds:
            self.add_stock_states()
        if "person-years" in kinds:
            self.add_person_years()

    # The study

    def periods(self):
        if self.undated:
            return self.pick([2020], [2021], [RANGES[1]])
        if not self.several_periods:
            return self.pick([2020], [2021], [RANGES[1]], [RANGES[3]], {"from": 2020, "to": 2020})
        mixed = self.some([*YEARS, *RANGES], 2, 3)
        return self.pick([2020, 2021], [2021, 2020], {"from": 2020}, mixed, mixed)

    def report_bands(self):
        starts = self.pick(*BANDS, (0, 45, 75), (0, 80))
        return self.pick(list(starts), band_labels(starts))

    def standard(self):
        forms = [self.pick(*STANDARDS), {"name": self.pick(*STANDARDS), **self.cited()}]
        forms.append({"weights": {label: self.random.randint(1, 9) for label in band_labels(self.pick(*BANDS))}})
        population = self.data.get("population", {})
        if "age" in population:
            forms.append({"population_of": self.pick(*YEARS)})
            if any(label.startswith("60") for label in population["age"]):
                forms.append({"name": "who-2000-2025", "bands": [0, 60]})
        return self.pick(*forms)

    def setting_makers(self):
        """For each setting that a study and a scenario may both have, what invents its value."""
        makers = {
            "life_table": self.life_table_choice,
            "age_at_death": self.age_at_death,
            "age_offset": lambda: self.pick(0, 0.3, 1),
            "attribution": lambda: self.pick("incidence", "incidence", "prevalence"),
            "discount_rate": lambda: self.pick("3%", 0.015),
            "age_weighting": lambda: True,
            "standard_population": self.standard,
            "reporting_delay": lambda: self.pick("0 days", "2 weeks", "1 years"),
            "intervals": lambda: self.pick("weight-limits", "draws"),
        }
        if self.options.report_bands is not False:
            makers["age_bands"] = self.report_bands
        return makers

    def add_settings(self):
        makers = self.setting_makers()
        self.keys |= {key: makers.pop(key)() for key in ("life_table", "age_at_death")}
        if makers.pop("age_bands", None) and self.wants("report_bands", 0.3):
            self.keys["age_bands"] = self.report_bands()
        odds = {"attribution": 0.55, "age_weighting": 0.12, "standard_population": 0.4}
        self.keys |= {key: make() for key, make in makers.items() if self.chance(odds.get(key, 0.2))}
        if self.keys.get("age_weighting"):
            self.lend_ages_to_states()
        flows = [name for name in ("deaths", "cases") if name in self.series]
        if flows and self.wants("count_noise", 0.3):
            self.keys["count_noise"] = self.some(flows, 1, 2)
        self.keys["draws"] = self.random.randint(2, 30) if self.wants("draws", 0.75) else 0
        if self.options.draws is None and self.chance(0.03):
            self.keys["draws"] = 1
        if self.chance(0.5):
            self.keys["seed"] = self.random.randrange(1000)
        if self.chance(0.5):
            self.keys["save_draws"] = self.pick(True, "totals", "strata")
        if self.chance(0.25):
            ranked = {1: 90000, 2: 20000, 5: 4000, 6: 500, 9: 40}
            table = [{"rank": rank, "name": f"cause {rank}", "value": value} for rank, value in ranked.items()]
            measure = self.pick("daly", "daly", *["yll", "deaths"] * self.has_deaths, *["yld"] * self.has_states)
            self.keys["causes"] = {"label": "invented", "measure": measure, "table": table, **self.cited()}

    def lend_ages_to_states(self):
        for state in self.states.values():
            if "age_like" not in state:
                state["age_like"] = self.lender()

    def scenario(self):
        makers = self.setting_makers()
        changes = {key: makers[key]() for key in self.some(makers, 0, 2)}
        if changes.get("age_weighting"):
            self.lend_ages_to_states()
        if self.has_deaths and self.chance(0.25):
            changes["deaths"] = {"multiplier": self.parameter(1.3, 1.8)}
        elif self.has_deaths and self.chance(0.2):
            if "deaths_of_all_strata" not in self.series:
                self.add_burden_series("deaths_of_all_strata", "flow", 60, needs_ages=True)
            changes["deaths"] = self.pick("deaths_of_all_strata", {"series": "deaths_of_all_strata"})
        if self.has_population and self.chance(0.12):
            if "census" not in self.series:
                self.add_population("census")
            changes["population"] = "census"
        if self.several_periods and self.chance(0.15):
            changes["periods"] = self.pick([2021], [2020, RANGES[1]])
        if self.states and self.chance(0.6):
            name = self.pick(*self.states)
            if name.startswith("late") and self.chance(0.3):
                changes["states"] = {name: None}
            elif "duration" in self.states[name] and self.chance(0.5):
                changes["states"] = {name: {"duration": self.duration()}}
            else:
                key = "dalys_per_case" if "dalys_per_case" in self.states[name] else "weight"
                changes["states"] = {name: {key: self.parameter(0.02, 0.5)}}
        if "infections" in self.groups and self.chance(0.25):
            changes["groups"] = {"infections": {"multiplier": self.parameter(2, 4)}}
        if self.parameters and self.chance(0.4):
            limits, (name, _) = self.pick(*self.parameters.items())
            changes["parameters"] = {name: self.figure(*limits)}
        return changes or {"discount_rate": "5%"}

    def add_scenarios(self):
        scenarios = {name: self.scenario() for name in ("first", "second")[: self.pick(1, 2)]}
        if "second" in scenarios:
            if self.chance(0.4) and None not in scenarios["first"].get("states", {}).values():
                scenarios["second"]["based_on"] = ["first"]
            if self.chance(0.6):
                self.keys["differences"] = [{"scenario": self.pick("base", "first"), "minus": "second"}]
        self.keys["scenarios"] = scenarios

    def add_mistake(self):
        mistakes = [{"periods": [2015]}, {"life_table": [{"table": "gbd-2019", "to": "2020-02-01"}]}]
        self.keys |= self.pick(*mistakes)
        if "cases" in self.series and self.chance(0.7):
            self.keys |= {"periods": [2020], "life_table": "gbd-2019"}
            state = {"cases": "cases", "duration": "5 days", "weight": 0.1}
            self.states |= self.pick(
                {"too_many": state | {"multiplier": 2, "within": "cases"}},
                {"most": state | {"share": 0.7}, "more": state | {"share": 0.6}},
                {"young": state | {"share": {"by": [{"age": "0-19", "value": 0.1}]}}},
            )

    def study(self):
        self.keys["periods"] = self.periods()
        if self.has_population:
            self.add_population("population")
        if self.has_deaths:
            self.add_deaths()
        if self.has_states:
            self.add_states()
        self.add_settings()
        if self.wants("scenarios", 0.35):
            self.add_scenarios()
        if self.wants("mistakes", 0.03):
            self.add_mistake()
        sections = {"series": self.series, "life_tables": self.life_tables, "groups": self.groups}
        sections |= {"states": self.states, "parameters": dict(self.parameters.values())}
        return RandomStudy(self.seed, self.keys | {key: value for key, value in sections.items() if value}, self.data)

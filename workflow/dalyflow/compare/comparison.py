"""All tables of a comparison."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import Any

import pandas as pd

from dalyflow.compare import tables as own_tables
from dalyflow.compare.aligning import Member, in_plain_words, on_common_ground
from dalyflow.compare.choices import CHOICES, Mixture, mixture_of
from dalyflow.compare.populations import Place, split_gap
from dalyflow.compare.specifications import influence, refuse_unknown_life_tables, specifications
from dalyflow.compare.totals import Totals
from dalyflow.formulas.shapley import shapley
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.days import calendar_year
from dalyflow.vocabulary.errors import DalyflowError, listing, quoted
from dalyflow.vocabulary.schema import Table, stack
from dalyflow.vocabulary.units import YEAR_DAYS

Record = dict[str, Any]


def method_gap(totals: Totals, first: Mixture, second: Mixture) -> Iterator[Record]:
    # Attribution means nothing to a method without cases, so it is no choice of that method's.
    idle = [
        not any("cases" in s or "after" in s for part in ("acute", "sequelae") for s in each[part]["states"].values())
        for each in (first, second)
    ]
    first = first | {"attribution": second["attribution"]} if idle[0] else first
    second = second | {"attribution": first["attribution"]} if idle[1] else second
    differing = [choice for choice in CHOICES if first[choice] != second[choice]]
    start, end = totals.dalys(first), totals.dalys(second)

    def outcome(period: str, switched: frozenset[str]) -> float:
        return totals.dalys(first | {choice: second[choice] for choice in switched})[period]

    for period in [each for each in start if each in end]:
        try:
            parts = shapley(differing, partial(outcome, period))
        except KeyError:  # a mixture's data end sooner
            continue
        yield from (
            {"period": period, "from_value": start[period], "to_value": end[period], "choice": c, "value": v}
            for c, v in parts.items()
        )


def annual_rates(burden: pd.DataFrame) -> pd.DataFrame:
    """A calendar year's `rate` is already one a year."""
    rows = burden.astype(dict.fromkeys(("study", "period", "measure", "metric"), str))
    rows = rows[
        (rows[["region", "sex", "age", "state"]].astype(str) == ALL).all(axis=1)
        & ~rows["partial"]
        & (rows["metric"] != "number")
    ]
    rows = rows[rows["measure"].isin(["daly", "yll"])].assign(metric=rows["metric"].replace("rate", "annual_rate"))
    return rows.drop_duplicates(["study", "period", "measure", "metric"], keep="last")


def ranking(members: Sequence[Member], burden: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
    rows, keys = annual_rates(burden), ["study", "period", "measure", "metric"]
    rows = rows[~rows["study"].isin([each.study.name for each in members if "yll" in each.not_aligned])]
    unlike = [each.study.name for each in members if "standardised rates" in each.not_aligned]
    rows = rows[~(rows["study"].isin(unlike) & (rows["metric"] == "standardised_rate"))]
    theirs = annual_rates(own)[[*keys, "value", "lower", "upper"]].rename(
        columns={"value": "own", "lower": "own_lower", "upper": "own_upper"}
    )
    rows = rows.merge(theirs, "left", keys)
    together = rows.groupby(["start", "end", "measure", "metric"])
    rows = rows.assign(rank=together["value"].rank(method="min", ascending=False).astype("int64"))
    return own_tables.RANKING.frame(rows.sort_values(["start", "end", "measure", "metric", "rank"]))


def study_gaps(ranked: pd.DataFrame, order: list[str]) -> Iterator[Record]:
    for (period, metric), rows in (
        ranked[ranked["measure"] == "daly"]
        .dropna(subset="own")
        .groupby(["period", "metric"], observed=True, sort=False)
    ):
        for one, other in combinations(sorted(rows.itertuples(), key=lambda row: order.index(row.study)), 2):
            own, common = other.own - one.own, other.value - one.value
            yield {
                "period": period,
                "first": one.study,
                "second": other.study,
                "metric": metric,
                "own_gap": own,
                "common_gap": common,
                "by_method": own - common,
            }


def _place(name: str, members: Sequence[Member]) -> Place:
    study, period, region = [*name.split(":", 2), ALL, ALL][:3]
    member = next((each for each in members if each.study.name == study and each.tables), None)
    found = (
        [member.tables.get(table, tables.POPULATION.frame()) for table in ("burden", "population")] if member else []
    )
    found = [each[(each["period"] == period) & (each["region"] == region)] for each in found]
    if not member or not len(found[0]) or found[0]["partial"].any():
        raise DalyflowError(
            f"--between: {quoted(name)} is no complete period under this method. Write STUDY:PERIOD or"
            f" STUDY:PERIOD:REGION, with one of {listing(each.study.name for each in members if each.tables)}."
        )
    start, end = found[0]["start"].iloc[0], found[0]["end"].iloc[0]
    years = 1.0 if calendar_year(start.date(), end.date()) else ((end - start).days + 1) / YEAR_DAYS
    return Place(found[0][found[0]["metric"] == "number"], found[1], years)


def population_gaps(members: Sequence[Member], gaps: pd.DataFrame, between: list[str] | None) -> Iterator[Record]:
    names = {each.study.name: set(each.tables["burden"]["period"]) for each in members if each.tables}
    shared = [
        (f"{r.first}:{r.period}", f"{r.second}:{r.period}")
        for r in gaps.itertuples()
        if r.period in names[r.first] & names[r.second]
    ]
    for first, second in dict.fromkeys([*([(between[0], between[1])] if between else []), *shared]):
        yield from (
            {"first": first, "second": second, **part}
            for part in split_gap(_place(first, members), _place(second, members))
        )


def in_common_names(asked: Record, members: Sequence[Member]) -> Record:
    """A user may name a period as its study does. This holds once the members are on common ground."""
    own = {each.study.name: each.period_names for each in members}

    def place(name: str) -> str:
        study, *rest = name.split(":", 2)
        return ":".join([study, *(own.get(study, {}).get(period, period) for period in rest[:1]), *rest[1:]])

    common = {name for names in own.values() for name in names.values()}
    meant = {names[asked["period"]] for names in own.values() if asked["period"] in names}
    period = meant.pop() if len(meant) == 1 and asked["period"] not in common else asked["period"]
    return asked | {"period": period, "between": asked["between"] and list(map(place, asked["between"]))}


def compare(members: Sequence[Member], asked: Record) -> tuple[dict[Table, pd.DataFrame], list[int]]:
    """The tables, and the first ages of the common bands."""
    refuse_unknown_life_tables(members, asked["grid"])
    bands, gaps, curve = on_common_ground(members, asked["standard"]), [], []
    for member in members:
        member.estimate()
        first = mixture_of(member.study, asked["against"])
        names = {
            "study": member.study.name,
            "from_method": (asked["against"] or {"name": "own"})["name"],
            "to_method": asked["method"]["name"],
        }
        try:
            gaps += [names | each for each in list(method_gap(member.totals, first, member.common))]
        except DalyflowError as error:
            if not {"yll", "yld"} & set(member.not_aligned):
                member.not_aligned["method gap"] = f"its gap cannot be split: {in_plain_words(error)}"
        curve += list(specifications(member, asked["grid"], asked["grid_methods"]))
    burden = stack([each.tables["burden"] for each in members if each.tables] or [tables.BURDEN.frame()])
    own = stack([each.own_burden for each in members if each.own_burden is not None])
    ranked, specified = ranking(members, burden, own), own_tables.SPECIFICATIONS.frame(curve)
    for member in members if bands else ():
        metrics = set(ranked.loc[(ranked["study"] == member.study.name) & (ranked["measure"] == "daly"), "metric"])
        if metrics == {"annual_rate"}:
            why = "some of its burden has no age or sex. Lend it those with age_like and sex_like."
            member.not_aligned.setdefault("standardised rates", why)
    between_studies = own_tables.STUDY_GAP.frame(list(study_gaps(ranked, [each.study.name for each in members])))
    reasons = [
        {"study": each.study.name, "part": part, "reason": reason}
        for each in members
        for part, reason in each.not_aligned.items()
    ]
    return {
        tables.BURDEN: tables.BURDEN.frame(burden),
        own_tables.OWN_BURDEN: own_tables.OWN_BURDEN.frame(own),
        own_tables.RANKING: ranked,
        own_tables.ALIGNMENT: own_tables.ALIGNMENT.frame(reasons),
        own_tables.METHOD_GAP: own_tables.METHOD_GAP.frame(gaps),
        own_tables.STUDY_GAP: between_studies,
        own_tables.POPULATION_GAP: own_tables.POPULATION_GAP.frame(
            list(population_gaps(members, between_studies, in_common_names(asked, members)["between"]))
        ),
        own_tables.SPECIFICATIONS: specified,
        own_tables.INFLUENCE: own_tables.INFLUENCE.frame(list(influence(specified))),
        tables.COUNTED_STATES: tables.COUNTED_STATES.frame([row for each in members for row in each.beside_counts()]),
    }, bands

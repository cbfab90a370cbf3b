"""What a comparison may publish. A study that hides small counts does so here too."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from dalyflow.compare import tables as own_tables
from dalyflow.compare.aligning import Member
from dalyflow.compare.comparison import annual_rates, study_gaps
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.in_memory import compute
from dalyflow.publishable import breakdowns
from dalyflow.publishable.rounding import in_three_digits
from dalyflow.publishable.suppression.choosing import rows_to_hide_with_comparison
from dalyflow.publishable.suppression.effects import Days
from dalyflow.publishable.suppression.figures import rows_of
from dalyflow.publishable.suppression.small_cells import is_small
from dalyflow.publishable.suppression.system import Published
from dalyflow.publishable.suppression.unknowns import recorded_on
from dalyflow.publishable.table import Publishable, as_publishable, without_intervals, without_numbers
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.caveats import CAVEAT_FIELDS
from dalyflow.vocabulary.schema import Table, stack
from dalyflow.vocabulary.tables import BURDEN, COUNTED_STATES
from dalyflow.vocabulary.units import YEAR_DAYS

Found = Mapping[Table, pd.DataFrame]
OWN = "own"
_OF_MANY_METHODS = (own_tables.METHOD_GAP, own_tables.SPECIFICATIONS, own_tables.INFLUENCE, COUNTED_STATES)
"""Each further life table or disease model is one more equation in the hidden counts."""


class PublishableComparison(NamedTuple):
    table: Publishable
    others: Found
    """The ranking has the columns of `table` too, and the same with `own_` in front."""
    cautions: list[str]


def _is_total(rows: pd.DataFrame, *dimensions: str) -> pd.Series:
    return (rows[list(dimensions)] == ALL).all(axis=1)


def _suppressed(member: Member, rows: pd.DataFrame, below: int) -> tuple[pd.DataFrame, set[str]]:
    """Its national totals, and the periods in which its own report hides anything."""
    study, rows = member.as_written.with_changes(draws=0), rows[_is_total(rows, "region", "sex", "age", "state")]
    strata, burden = study.file.strata, compute(study, member.data)[0][BURDEN.name]
    of_report = burden[breakdowns.is_in(burden, breakdowns.with_suppression(strata), strata)]
    models = {name: CompiledScenario(each, member.data) for name, each in study.scenarios.items()}
    compared = {each.name: CompiledScenario(each, member.data) for each in member.estimated}
    in_report, in_comparison = rows_to_hide_with_comparison(
        Published(models, list(rows_of(of_report, strata))), below, Published(compared, list(rows_of(rows, [])))
    )
    known_days = {day for model in models.values() for period in model.periods for day in Days.of(period)}
    of_other_days, with_small_total = set(), set()
    for model in compared.values():
        for period in model.periods:
            series = map(member.data.series, model.scenario.counted_series)
            if any(is_small(float(recorded_on(each, Days.of(period), {})), below) for each in series):
                with_small_total.add((model.scenario.name, period.name))
            if not set(Days.of(period)) <= known_days:  # less the report's periods, it would give a few days' counts
                of_other_days.add((model.scenario.name, period.name))
    places = list(zip(rows["scenario"], rows["period"], strict=True))
    is_hidden_anyway = np.array([place in with_small_total | of_other_days for place in places])
    rows = without_intervals(rows, in_comparison.intervals)
    rows = without_numbers(rows, in_comparison.rows | is_hidden_anyway, in_three_digits)
    hidden = pd.concat([of_report.loc[in_report.rows, ["start", "end"]], rows.loc[rows["hidden"], ["start", "end"]]])
    overlapping = {
        period
        for period, start, end in rows[["period", "start", "end"]].drop_duplicates().itertuples(index=False)
        if ((hidden["start"] <= end) & (hidden["end"] >= start)).any()
    }
    for row in member.beside_counts():
        if any(is_small(row[side] * YEAR_DAYS, below) for side in ("modelled", "counted")):
            overlapping.add(row["period"])
    return rows.assign(end=rows["end"].mask(rows["partial"], rows["end"] + pd.offsets.MonthEnd(0))), overlapping


def _ranking(ranked: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    keys = ["study", "period", "measure", "metric"]
    columns = [*keys, "start", "end", "estimate", "value", "lower", "upper", "is_mean", *CAVEAT_FIELDS]
    shown = rows[~rows["hidden"]]
    own, common = (annual_rates(shown[(shown["scenario"] == OWN) == is_own])[columns] for is_own in (True, False))
    own = own.set_index(keys).add_prefix("own_").reset_index()
    found = ranked[keys].astype(str).merge(common, "inner", keys).merge(own, "left", keys)
    together = found.groupby(["start", "end", "measure", "metric"], sort=False)
    found = found.assign(own=found["own_value"], rank=together["estimate"].rank(method="min", ascending=False))
    return found.astype({"rank": int}).sort_values(["start", "end", "measure", "metric", "rank"], kind="stable")


def publishable_comparison(members: Sequence[Member], found: Found) -> PublishableComparison:
    burden = stack([found[own_tables.OWN_BURDEN], found[BURDEN]])
    rows = as_publishable(burden[_is_total(burden, "region") | _is_total(burden, "sex", "age", "state")], [])
    left_out = ["region by sex", "region by age", "region by health state"] * (len(rows) < len(burden))
    parts, cautions, with_hidden = [], [], set[tuple[str, str]]()
    for member in members:
        name, below = member.study.name, member.study.file.report.hide_below
        own = rows[rows["study"] == name]
        if below:
            own, member.periods_with_hidden = _suppressed(member, own, below)
            with_hidden |= {(name, period) for period in member.periods_with_hidden}
            cautions.append(
                f"{name} hides counts under {below}. It has only national totals here, in three digits. Where its"
                " report hides anything, its gaps are not split, and an interval may be withheld."
            )
            rates = own[own["hidden"] & own["measure"].isin(["yll", "daly"]) & (own["scenario"] != OWN)]
            if len(rates):
                periods = ", ".join(rates["period"].unique())
                cautions.append(f"Some or all of the rates of {name} are hidden, and so not ranked, in: {periods}.")
        parts.append(own)
    rows = stack(parts)

    def without_hidden(table: pd.DataFrame, places: Sequence[Sequence[str]]) -> pd.DataFrame:
        return table[np.array([tuple(place) not in with_hidden for place in places], bool)]

    others = dict(found)
    for table in _OF_MANY_METHODS:
        others[table] = without_hidden(found[table], found[table][["study", "period"]].to_numpy())
    for side in ("first", "second"):
        gaps = others[own_tables.POPULATION_GAP]
        others[own_tables.POPULATION_GAP] = without_hidden(gaps, [each.split(":")[:2] for each in gaps[side]])
    others[own_tables.RANKING] = ranked = _ranking(found[own_tables.RANKING], rows)
    others[own_tables.STUDY_GAP] = own_tables.STUDY_GAP.frame(list(study_gaps(ranked, [m.study.name for m in members])))
    others[own_tables.OWN_BURDEN], others[BURDEN] = rows[rows["scenario"] == OWN], rows[rows["scenario"] != OWN]
    limits = [each.study.file.report.hide_below or 0 for each in members]
    return PublishableComparison(Publishable(rows, [], left_out, max(limits) or None), others, cautions)

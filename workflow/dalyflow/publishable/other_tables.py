"""The results' other tables, as far as they follow from what the publishable table shows.

Shares, differences and ranks take their caveats from its rows, and are hidden with them. Where counts are hidden, a
table that has no rule here is read as empty.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dalyflow.publishable.headline import with_estimate
from dalyflow.publishable.rounding import rounded
from dalyflow.publishable.suppression.small_cells import is_small
from dalyflow.publishable.table import Publishable, without_intervals, without_numbers
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.bands import ALL, UNKNOWN
from dalyflow.vocabulary.cause_tables import CAUSE_CHANGES, CAUSE_RANKS, CAUSES
from dalyflow.vocabulary.causes import ILL_DEFINED
from dalyflow.vocabulary.caveats import CAVEAT_FIELDS
from dalyflow.vocabulary.dimensions import AGE, CAUSE, REGION, SEX
from dalyflow.vocabulary.inequality_tables import (
    ATTRIBUTABLE,
    ATTRIBUTABLE_FRACTION,
    ESTIMATE,
    GROUP_COMPARISONS,
    INEQUALITY_INDICES,
    RANK,
)
from dalyflow.vocabulary.schema import Table
from dalyflow.vocabulary.units import YEAR_DAYS

_OF_THE_WHOLE_ROW = [field for field in CAVEAT_FIELDS if field not in ("few_deaths", "incomplete")]
_MEASURE_OF_RATIO = {"yll_per_death": "yll", "state_in_yld": "yld", "episodes": "yld"}
"""The others are shares of DALYs."""


class OtherTables:
    def __init__(self, publishable: Publishable) -> None:
        self.rows, self.below = publishable.rows, publishable.hide_below or 0
        self._intervals_withheld = publishable.intervals_withheld
        self._cell = [REGION, SEX, AGE, *publishable.strata, "state"]

    def checked(self, table: Table, rows: pd.DataFrame) -> pd.DataFrame:
        """`rows` are some of the table's, as they were read."""
        rules: dict[str, Callable[[pd.DataFrame], pd.DataFrame]] = {
            tables.RATIOS.name: self._ratios,
            tables.DIFFERENCES.name: self._differences,
            GROUP_COMPARISONS.name: self._groups,
            INEQUALITY_INDICES.name: self._indices,
            CAUSE_RANKS.name: self._cause_ranks,
        }
        with_suppression: dict[str, Callable[[pd.DataFrame], pd.DataFrame]] = {
            tables.POPULATION.name: lambda rows: rows,
            tables.RANKS.name: lambda rows: rows[self._are_shown(rows)],
            tables.SENSITIVITY.name: self._sensitivity,
            tables.COUNTED_STATES.name: self._counted_states,
            tables.EXPECTED_DEATHS.name: self._expected_deaths,
            CAUSES.name: self._ill_defined,
            CAUSE_CHANGES.name: self._cause_changes,
        }
        if self._intervals_withheld and "lower" in rows:
            periods = rows[[name for name in ("period", "minus_period") if name in rows]]
            rows = without_intervals(rows, periods.isin(self._intervals_withheld).any(axis=1).to_numpy())
        if table.name in rules:
            return rules[table.name](rows)
        return with_suppression.get(table.name, lambda rows: rows[:0])(rows) if self.below else rows

    @cached_property
    def _totals(self) -> pd.DataFrame:
        """The nation's numbers, by scenario, period and measure."""
        is_total = (self.rows[self._cell] == ALL).all(axis=1) & (self.rows["metric"] == "number")
        key = ["scenario", "period", "measure"]
        return self.rows[is_total].astype(dict.fromkeys(key, object)).set_index(key)

    def _total_of(self, scenarios: Any, periods: Any, measures: Any, fields: Sequence[str]) -> pd.DataFrame:
        place = pd.DataFrame({"scenario": scenarios, "period": periods, "measure": measures})
        return (
            self._totals[list(fields)].reindex(pd.MultiIndex.from_frame(place), fill_value=False).set_axis(place.index)
        )

    def _with_caveats(self, rows: pd.DataFrame, measures: Any) -> pd.DataFrame:
        caveats = self._total_of(rows["scenario"], rows["period"], measures, _OF_THE_WHOLE_ROW)
        return rows.assign(**{field: caveats[field] for field in caveats})

    @cached_property
    def _hidden(self) -> pd.DataFrame:
        return self.rows[self.rows["hidden"]]

    @cached_property
    def periods_with_hidden(self) -> set[tuple[str, str]]:
        """Scenario and period. A scenario hides what any other does on some of its days, since they share counts."""
        days = set(zip(self._hidden["start"], self._hidden["end"], strict=True))
        return {
            (scenario, period)
            for (scenario, period, _), start, end in self._totals[["start", "end"]].itertuples()
            if any(first <= end and start <= last for first, last in days)
        }

    @cached_property
    def _shown(self) -> set[tuple[str, ...]]:
        shown = self.rows[~self.rows["hidden"]]
        columns = ["scenario", "period", "measure", "metric", *self._cell]
        return set(zip(*(shown[name].tolist() for name in columns), strict=True))

    def is_shown(self, scenario: str, period: str, measure: str, metric: str = "number", /, **cell: str) -> bool:
        return (scenario, period, measure, metric, *(cell.get(name, ALL) for name in self._cell)) in self._shown

    def _are_shown(self, rows: pd.DataFrame, prefix: str = "") -> Any:
        """The totals that these rows are about."""
        measures = rows["measure"] if "measure" in rows else ["daly"] * len(rows)
        places = zip(rows[f"{prefix}scenario"], rows[f"{prefix}period"], measures, strict=True)
        return np.array([self.is_shown(*place) for place in places], bool)

    def _have_hidden(self, rows: pd.DataFrame, period: str = "period") -> Any:
        places = zip(rows["scenario"], rows[period], strict=True)
        return np.array([place in self.periods_with_hidden for place in places], bool)

    def _have_hidden_states(self, rows: pd.DataFrame) -> Any:
        of_illness = self._hidden["measure"].isin(["yld", "person_years"])
        is_national = (self._hidden[self._cell[:-1]] == ALL).all(axis=1)
        return rows["period"].isin(self._hidden["period"][of_illness & is_national].astype(object)).to_numpy()

    def _ratios(self, rows: pd.DataFrame) -> pd.DataFrame:
        measures = rows["quantity"].map(lambda quantity: _MEASURE_OF_RATIO.get(quantity, "daly"))
        rows = self._with_caveats(with_estimate(rows), measures)
        if not self.below:
            return rows

        def is_shown(row: dict[str, Any], measure: str) -> bool:
            place, cell = (row["scenario"], row["period"], measure), {name: row.get(name, ALL) for name in self._cell}
            is_share_of_total = row["quantity"].startswith(("state_in", "stratum_in"))
            return self.is_shown(*place, **cell) and (self.is_shown(*place) or not is_share_of_total)

        shown = np.array(list(map(is_shown, rows.to_dict("records"), measures)), bool)
        is_hidden, is_share = (
            ~shown | (rows["quantity"] == "episodes").to_numpy(),
            rows["quantity"].str.contains("_in_"),
        )
        as_percent = without_numbers(rows, is_hidden, lambda share: rounded(100 * share) / 100)
        return pd.concat([as_percent[is_share], without_numbers(rows, is_hidden)[~is_share]])

    def _differences(self, rows: pd.DataFrame) -> pd.DataFrame:
        one, other = (
            self._total_of(rows[f"{side}scenario"], rows[f"{side}period"], rows["measure"], CAVEAT_FIELDS)
            for side in ("", "minus_")
        )
        rows = with_estimate(rows).assign(**{field: one[field] | other[field] for field in CAVEAT_FIELDS})
        if not self.below:
            return rows
        rows = rows[self._are_shown(rows) & self._are_shown(rows, "minus_")]
        return without_numbers(rows, np.zeros(len(rows), bool))

    def _sensitivity(self, rows: pd.DataFrame) -> pd.DataFrame:
        """How far an input moves the total tells the size of the state, or of the ages, that it holds for."""
        is_for_some = rows["input"].astype(str).str.contains("[", regex=False).to_numpy(bool)
        tells = self._have_hidden_states(rows) | (is_for_some & self._have_hidden(rows))
        rows = rows[self._are_shown(rows) & ~tells]
        return rows.assign(**{name: rows[name].map(rounded) for name in ("value", "at_low", "at_high")})

    def _counted_states(self, rows: pd.DataFrame) -> pd.DataFrame:
        few_days = (rows[["modelled", "counted"]] * YEAR_DAYS).map(is_small, below=self.below).any(axis=1)
        is_hidden = few_days.to_numpy(bool) | self._have_hidden_states(rows)
        return rows.assign(**{name: rows[name].mask(is_hidden) for name in ("modelled", "counted", "ratio")})

    def _expected_deaths(self, rows: pd.DataFrame) -> pd.DataFrame:
        """A week may have few deaths, so only the sums of each period and back-test stay."""

        def parts() -> Iterator[tuple[pd.DataFrame, bool]]:
            yield from ((own, True) for _, own in rows[rows["role"] == "back-test"].groupby(["scenario", "fitted_to"]))
            predicted = rows[rows["role"] == "prediction"]
            for (scenario, period, measure), start, end in self._totals[["start", "end"]].itertuples():
                own = predicted[(predicted["scenario"] == scenario) & predicted["start"].between(start, end)]
                if measure == "deaths" and len(own):
                    yield own.assign(start=start, end=end), self.is_shown(scenario, period, measure)

        sums = []
        for own, is_shown in parts():
            totals = own[["observed", "expected"]].sum()
            is_shown = is_shown and not is_small(totals["observed"], self.below)
            sums.append(own[:1].assign(end=own["end"].max(), **(totals if is_shown else totals * np.nan)))
        return pd.concat(sums) if sums else rows[:0]

    def _ill_defined(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Only the nation's recorded deaths stay, of all causes and of the ill-defined."""
        rows = rows[(rows[REGION] == ALL) & rows[CAUSE].isin([ALL, ILL_DEFINED])]
        hidden_causes = self._hidden[(self._hidden[CAUSE] == ILL_DEFINED) & (self._hidden[SEX] == ALL)]

        def may_show(own: pd.DataFrame) -> bool:
            scenario, period = own.name
            total, ill_defined = (own.loc[own[CAUSE] == cause, "recorded"].sum() for cause in (ALL, ILL_DEFINED))
            has_few = any(is_small(count, self.below) for count in (ill_defined, total - ill_defined))
            is_hidden = (hidden_causes["period"] == period).any() or not self.is_shown(scenario, period, "deaths")
            return not has_few and not is_hidden

        return rows.groupby(["scenario", "period"]).filter(may_show).assign(received=np.nan, final=np.nan)

    def _cause_changes(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The parts are sums over ages and sexes with known weights, and so further equations."""
        return rows[(rows[CAUSE] == ALL) & ~self._have_hidden(rows) & ~self._have_hidden(rows, "minus_period")]

    def _cause_ranks(self, rows: pd.DataFrame) -> pd.DataFrame:
        """A gap in the ranks would bound a hidden cause, so ranks are among those that are shown."""
        if not self.below or not len(rows):
            return rows

        def is_shown(row: dict[str, Any]) -> bool:
            place, cell = (row["scenario"], row["period"], row["measure"]), {n: row.get(n, ALL) for n in self._cell}
            return self.is_shown(*place, **cell) and self.is_shown(*place, **cell | {CAUSE: ALL})

        rows = rows[np.array(list(map(is_shown, rows.to_dict("records"))), bool)]
        together = rows.groupby(["scenario", "period", "measure", SEX])
        ranks = together["value"].rank(method="min", ascending=False).astype(int)
        return rows.assign(rank=ranks, value=rows["value"].map(rounded))

    def _hidden_groups(self, row: Any) -> set[str]:
        """Of one comparison. Its group `all` lacks `unknown`, so beside the study's total it would give that away."""
        hidden, others = self._hidden, [name for name in self._cell if name != row.dimension]
        alike = [hidden[name] == getattr(row, name) for name in ("scenario", "period", "measure", "metric")]
        found = set(hidden[row.dimension][np.logical_and.reduce([*alike, *(hidden[name] == ALL for name in others)])])
        return found | {ALL} if UNKNOWN in found else found

    def _of_published_groups(self, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[set[str]]]:
        """Only the breakdowns whose suppression is decided stay. With each row come its hidden groups."""
        rows = rows[(rows["scenario"] == "base") & (rows[SEX] == ALL) & (rows[CAUSE] == ALL)]
        places = list(rows[["scenario", "period", "dimension", "measure", "metric"]].itertuples(index=False))
        hidden = {place: self._hidden_groups(place) for place in set(places)}
        return rows, [hidden[place] for place in places]

    def _groups(self, rows: pd.DataFrame) -> pd.DataFrame:
        rows = self._with_caveats(rows, rows["measure"])
        if not self.below:
            return rows
        rows, hidden_groups = self._of_published_groups(rows)

        def is_hidden(row: Any, hidden: set[str]) -> bool:
            is_of_all = row.quantity == RANK or (row.group == ALL and row.quantity != ESTIMATE)
            # These use the reference's rate at each age, and rates on bands of their own are further equations too.
            is_by_age = row.quantity in (ATTRIBUTABLE, ATTRIBUTABLE_FRACTION) or self._has_other_bands(row)
            tells_of_ages = is_by_age and (row.scenario, row.period) in self.periods_with_hidden
            return bool({row.group, row.reference} & hidden or (hidden and is_of_all) or tells_of_ages)

        gone = np.array(list(map(is_hidden, rows.itertuples(), hidden_groups)), bool)
        return without_numbers(rows, gone, lambda number: rounded(number, 1))

    @cached_property
    def _standard_bands(self) -> set[str]:
        return set(self.rows["standard_bands"].unique())

    def _has_other_bands(self, row: Any) -> bool:
        return bool(row.metric == "standardised_rate" and row.age_bands not in self._standard_bands)

    def _indices(self, rows: pd.DataFrame) -> pd.DataFrame:
        rows = self._with_caveats(rows, rows["measure"])
        if not self.below:
            return rows
        rows, hidden_groups = self._of_published_groups(rows)
        other_bands = np.array(list(map(self._has_other_bands, rows.itertuples())), bool) & self._have_hidden(rows)
        gone = np.array(list(map(bool, hidden_groups)), bool) | other_bands
        return without_numbers(rows, gone, lambda number: rounded(number, 1))

"""What an update changed and why, and the guard that stops a suspicious one."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from dalyflow.study.file import StudyFile
from dalyflow.study.scenario import BASE
from dalyflow.system.files import write_text
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.findings import figure

_KEY = ["scenario", "period", "region", "sex", "age", "measure", "state", "metric"]
_HEADLINE = ("deaths", "yll", "yld", "daly")
_NAMES = {"deaths": "deaths", "yll": "YLL", "yld": "YLD", "daly": "DALYs"}
_MOVED = 1e-9
Recompute = Callable[[dict[str, Any], dict[str, Any]], pd.DataFrame | None]


def _numbers(burden: pd.DataFrame) -> pd.DataFrame:
    """The nation's figures, and the totals of each region and of the study's own strata."""
    strata = tables.BURDEN.strata_in(burden)
    is_national, in_no_stratum = burden["region"] == ALL, (burden[strata] == ALL).all(axis=1)
    is_total = (burden[["sex", "age", "state"]] == ALL).all(axis=1)
    rows, key = burden[(is_national & in_no_stratum) | (is_total & (is_national | in_no_stratum))], [*_KEY, *strata]
    return rows.astype(dict.fromkeys(key, str)).set_index(key)[["value", "partial"]]


def _strata_of(numbers: pd.DataFrame) -> list[str]:
    return [name for name in numbers.index.names if name not in _KEY]


def _values(numbers: pd.DataFrame, strata: list[str]) -> pd.Series:
    """Results that lack one of these strata are totals over it."""
    lacking = {name: ALL for name in strata if name not in numbers.index.names}
    return numbers.reset_index().assign(**lacking).set_index([*_KEY, *strata])["value"]


@dataclass(frozen=True)
class Edition:
    """One set of published numbers, and what they came from."""

    sources: dict[str, Any]
    extent: dict[str, Any]
    """By series: the rows read from each source, and the last day."""
    numbers: pd.DataFrame
    provenance: dict[str, Any] = field(default_factory=dict)
    """Empty where only a lock is left of it."""

    @staticmethod
    def of_results(folder: Path, provenance: dict[str, Any]) -> "Edition":
        national = pc.field("region") == ALL
        burden = tables.BURDEN.read(folder, [national | (pc.field("age") == ALL), national | tables.EVERYONE])
        return Edition(provenance["sources"], provenance["steps"][0]["extent"], _numbers(burden), provenance)

    @staticmethod
    def of_lock(sources: dict[str, Any], summary: dict[str, Any]) -> "Edition":
        rows = [
            (BASE, period, ALL, ALL, ALL, measure, ALL, "number", totals[measure], totals["partial"])
            for period, totals in summary.get("totals", {}).items()
            for measure in _HEADLINE
            if measure in totals
        ]
        numbers = pd.DataFrame(rows, columns=[*_KEY, "value", "partial"]).astype(
            dict.fromkeys(_KEY, str) | {"value": float}
        )
        return Edition(sources, summary.get("series", {}), numbers.set_index(_KEY))

    @cached_property
    def partial(self) -> dict[str, bool]:
        return {
            period: bool(flag) for (scenario, period, *_), flag in self.numbers["partial"].items() if scenario == BASE
        }


def _in_lock(keys: pd.MultiIndex) -> pd.Series:
    rows = keys.to_frame()
    everyone = (rows.drop(columns=["scenario", "period", "measure", "metric"]) == ALL).all(axis=1)
    return everyone & (rows["scenario"] == BASE) & (rows["metric"] == "number") & rows["measure"].isin(_HEADLINE)


def summary_of(edition: Edition) -> dict[str, Any]:
    totals: dict[str, dict[str, Any]] = {period: {"partial": flag} for period, flag in edition.partial.items()}
    for row in edition.numbers[_in_lock(edition.numbers.index)].reset_index().itertuples():
        totals[row.period][row.measure] = float(row.value)
    return {"series": edition.extent, "totals": totals}


def _causes(before: Edition, now: Edition) -> list[str]:
    """Which of code, settings and data differ, in the order in which their effects are told apart."""

    def aspects(edition: Edition) -> dict[str, Any]:
        steps = edition.provenance.get("steps", [])
        return {
            "code": [edition.provenance.get(key) for key in ("code", "libraries")],
            # Whether derive or estimate reads a key does not matter, and is not the same in every version.
            "settings": [steps[0]["settings"], steps[1]["settings"] | steps[2]["settings"]] if steps else [],
            "data": {name: entry["sha256"] for name, entry in edition.sources.items()},
        }

    old, new = aspects(before), aspects(now)
    return [cause for cause in old if old[cause] != new[cause]]


def _table(before: Edition, now: Edition, recompute: Recompute) -> pd.DataFrame:
    strata = list(dict.fromkeys([*_strata_of(now.numbers), *_strata_of(before.numbers)]))
    old, new = _values(before.numbers, strata), _values(now.numbers, strata)
    only_totals = len(old) and not before.provenance
    known = new.index[_in_lock(new.index)] if only_totals else new.index
    index = known.append(old.index.difference(known))
    table = pd.DataFrame({"old": old.reindex(index), "new": new.reindex(index)})
    table["change"] = table["new"] - table["old"]
    causes = _causes(before, now)
    # Old settings on the old files with today's code, then today's settings on them. A new source is a setting.
    files = now.sources | before.sources
    stages = {"code": table["old"], "settings": table["new"]}
    for cause, edition in (("code", before), ("settings", now)):
        if cause in causes and cause != causes[-1]:
            found = recompute(edition.provenance["study_file"], files) if before.provenance else None
            stages[cause] = table["old"] * np.nan if found is None else _values(_numbers(found), strata).reindex(index)
        elif cause in causes:
            stages[cause] = table["new"]
        elif cause == "settings":
            stages[cause] = stages["code"]
    parts = {
        "code": stages["code"] - table["old"],
        "settings": stages["settings"] - stages["code"],
        "data": table["new"] - stages["settings"],
    }
    scale = _MOVED * table[["old", "new"]].max(axis=1)
    for cause, part in parts.items():
        table[f"by_{cause}"] = part.mask(part.abs() <= scale, 0.0)
    moved = table[[f"by_{cause}" for cause in parts]].ne(0).to_numpy()
    table["cause"] = [", ".join(c for c, flag in zip(parts, row, strict=True) if flag and c in causes) for row in moved]
    table["percent"] = 100 * table["change"] / table["old"].where(table["old"] != 0)
    if not before.provenance:
        table["cause"] = "not known: only the lock was left to compare with" if before.sources else "first results"
    return tables.CHANGES.with_strata(strata).frame(
        table[~(table["change"].abs() <= scale)].reset_index().assign(study=now.provenance["study"])
    )


def _plain(text: object) -> str:
    """Users' text stays text in Markdown."""
    return re.sub(r"([\\`*\[\]<>|&@]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", " ".join(str(text).split()))


def _totals(changes: pd.DataFrame, national: bool = True) -> pd.DataFrame:
    everyone = (changes[["sex", "age", "state", *tables.CHANGES.strata_in(changes)]] == ALL).all(axis=1)
    everyone &= (changes["region"] == ALL) == national
    counts = changes["measure"].isin(_HEADLINE) & (changes["metric"] == "number")
    rates = (changes["measure"] == "daly") & (changes["metric"] == "rate")
    return changes[everyone & (changes["scenario"] == BASE) & (counts | rates)]


def _regions(changes: pd.DataFrame) -> list[str]:
    rows = _totals(changes, national=False)
    rows = rows[
        (rows["measure"] == "daly") & (rows["metric"] == "number") & (rows["old"].notna() | rows["new"].notna())
    ]
    rows = rows.fillna({"old": 0, "new": 0})[lambda each: each["period"].isin(each["period"][each["old"] > 0])]
    if not len(rows):
        return []
    largest = rows.loc[(rows["new"] - rows["old"]).abs().sort_values(ascending=False, kind="stable").index[:10]]
    return [
        *("", f"DALYs moved in {rows['region'].nunique():,} regions, most of all:", ""),
        *("| Period | Region | Before | Now |", "|---|---|--:|--:|"),
        *(
            f"| {_plain(r.period)} | {_plain(r.region)} | {figure(r.old)} | {figure(r.new)} |"
            for r in largest.itertuples()
        ),
    ]


def _markdown(before: Edition, now: Edition, changes: pd.DataFrame, alarms: list[str]) -> str:
    lines = [f"# Changes in {_plain(now.provenance['study'])}", ""]
    lines += ["## Check these", "", *(f"- {_plain(each)}" for each in alarms), ""] if alarms else []
    lines += ["## Sources", ""]
    for name in {**now.sources, **before.sources}:
        old, new = before.sources.get(name), now.sources.get(name)
        if old and new and old["sha256"] != new["sha256"]:
            state = (
                f"changed, from {old['size']:,} to {new['size']:,} bytes ({old['sha256'][:12]} to {new['sha256'][:12]})"
            )
        else:
            state = "unchanged" if old and new else "new" if new else "no longer used"
        lines.append(f"- {_plain(name)}: {state}")
    lines += ["- The study has no files."] * (not now.sources and not before.sources)
    others = [cause for cause in _causes(before, now) if cause != "data"] if before.provenance else []
    lines += ["", f"The {' and '.join(others)} changed since the results before."] * bool(others)
    lines += ["", "## Periods", ""]
    for period in {**now.partial, **before.partial}:
        was, partial = before.partial.get(period), now.partial.get(period)
        words = "gone" if partial is None else "partial" if partial else "complete"
        lines.append(f"- {_plain(period)}: {'new, ' if was is None else 'now ' if was != partial else 'still '}{words}")
    moved = _totals(changes)[lambda rows: rows["change"].abs() >= np.minimum(0.05, 1e-3 * rows["old"])]
    lines += ["", "## Numbers that moved", ""]
    if len(moved):
        lines += ["| Period | Measure | Before | Now | Change | Moved by |", "|---|---|--:|--:|--:|---|"]
    for row in moved.itertuples():
        old, new, change = (
            f"{number:{sign},.1f}".removesuffix(".0")
            for number, sign in ((row.old, ""), (row.new, ""), (row.change, "+"))
        )
        comparable = not (before.partial.get(row.period) or now.partial.get(row.period))
        percent = "" if pd.isna(row.percent) or not comparable else f" ({row.percent:+.2f}%)"
        why = row.cause + ("; the period was or is partial" if not comparable else "")
        lines.append(
            f"| {_plain(row.period)} | {_NAMES[row.measure]}{' per 100,000' * (row.metric == 'rate')} | {old} | {new} |"
            f" {change}{percent} | {why} |"
        )
    more = changes["change"].notna().sum() - len(moved)
    lines += [
        *["No national total moved."] * (not len(moved)),
        *_regions(changes),
        "",
        f"changes.parquet has {more:,} more that moved, by scenario, region, stratum, sex, age and state.",
    ]
    return "\n".join(lines) + "\n"


def _moved_by_data(before: Edition, changes: pd.DataFrame, by_year: bool) -> dict[tuple[str, str], list[float]]:
    """For the deaths and DALYs of each period that was complete: the number before, and what new data add to it.

    One late death can double a month's, so months and quarters are judged together, `by_year`.
    """
    found: dict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0])

    def entry(row: Any) -> list[float]:
        is_judged = (
            row.measure in ("deaths", "daly") and row.metric == "number" and before.partial.get(row.period) is False
        )
        return found[row.measure, row.period[:4] if by_year else row.period] if is_judged else [0.0, 0.0]

    for row in before.numbers[_in_lock(before.numbers.index)].reset_index().itertuples():
        entry(row)[0] += row.value
    for row in _totals(changes).dropna(subset="change").itertuples():
        entry(row)[1] += row.change if pd.isna(row.by_data) else row.by_data
    return found


def _alarms(before: Edition, now: Edition, changes: pd.DataFrame, share: float, by_year: bool) -> list[str]:
    reasons = []
    for series, old in before.extent.items():
        new = now.extent.get(series, old)
        for source, rows in old["rows"].items():
            if new["rows"].get(source, rows) < rows:
                reasons.append(f"The source {source} shrinks from {rows:,} to {new['rows'][source]:,} rows.")
        changed = any(
            before.sources[s]["sha256"] != now.sources[s]["sha256"]
            for s in old["rows"]
            if s in now.sources and s in before.sources
        )
        if changed and "NaT" not in (new["last"], old["last"]) and new["last"] < old["last"]:
            reasons.append(f"The series {series} loses its latest dates: it ends on {new['last']}, not {old['last']}.")
    for (measure, period), (old, by_data) in _moved_by_data(before, changes, by_year).items():
        if abs(by_data) > share * old:
            reasons.append(
                f"The {_NAMES[measure]} of {period} move from {old:,.0f} to {old + by_data:,.0f},"
                f" by more than {100 * share:g}%."
            )
    return list(dict.fromkeys(reasons))


def write_changes(before: Edition, now: Edition, recompute: Recompute, file: StudyFile, folder: Path) -> list[str]:
    """Returns what should stop an unattended update."""
    changes = _table(before, now, recompute)
    alarms = _alarms(before, now, changes, file.accept_change_up_to, by_year=file.periods.every != "year")
    tables.CHANGES.write(changes, folder)
    write_text(folder / "changes.md", _markdown(before, now, changes, alarms))
    return alarms

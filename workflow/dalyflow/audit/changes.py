"""What an update changed and why."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dalyflow.audit import guard
from dalyflow.audit.editions import (
    Edition,
    has_replaced_source,
    headline_changes,
    is_national_total,
    measure_in_words,
    national_numbers,
    optional_arrivals,
    strata_of,
    values_of,
)
from dalyflow.study.file import StudyFile
from dalyflow.system.files import write_text
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.dimensions import CAUSE, CAUSE_OF_DEATH
from dalyflow.vocabulary.findings import figure
from dalyflow.vocabulary.text import without_controls

_MOVED = 1e-9
Recompute = Callable[[dict[str, Any], dict[str, Any]], pd.DataFrame | None]


class ToCheck(NamedTuple):
    alarms: Sequence[str] = ()
    """What should stop an unattended update."""
    new_warnings: Sequence[str] = ()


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
    if optional_arrivals(before, now) and before.provenance.get("study_file") == now.provenance["study_file"]:
        old["settings"] = new["settings"]  # a step records its settings without the absent sources
    return [cause for cause in old if old[cause] != new[cause]]


def _table(before: Edition, now: Edition, recompute: Recompute) -> pd.DataFrame:
    strata = list(dict.fromkeys([*strata_of(now.numbers), *strata_of(before.numbers)]))
    old, new = values_of(before.numbers, strata), values_of(now.numbers, strata)
    only_totals = len(old) and not before.provenance
    known = new.index[is_national_total(new.index)] if only_totals else new.index
    index = known.append(old.index.difference(known))
    table = pd.DataFrame({"old": old.reindex(index), "new": new.reindex(index)})
    table["change"] = table["new"] - table["old"]
    causes = _causes(before, now)
    # Old settings on the old files with today's code, then today's settings on them.
    # A new source is a setting, unless it is optional.
    arrivals = optional_arrivals(before, now)
    files = {name: entry for name, entry in (now.sources | before.sources).items() if name not in arrivals}
    stages = {"code": table["old"], "settings": table["new"]}
    for cause, edition in (("code", before), ("settings", now)):
        if cause in causes and cause != causes[-1]:
            # Today's settings cannot read a source by its old name, so the two effects cannot be told apart.
            can_tell = before.provenance and not (cause == "settings" and has_replaced_source(before, now))
            found = recompute(edition.provenance["study_file"], files) if can_tell else None
            stages[cause] = (
                table["old"] * np.nan if found is None else values_of(national_numbers(found), strata).reindex(index)
            )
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
    table["percent"] = 100 * table["change"] / table["old"].abs().where(table["old"] != 0)
    if not before.provenance:
        table["cause"] = "not known: only the lock was left to compare with" if before.sources else "first results"
    table.index = table.index.set_names([CAUSE_OF_DEATH if name == CAUSE else name for name in table.index.names])
    return tables.CHANGES.with_strata(strata).frame(
        table[~(table["change"].abs() <= scale)].reset_index().assign(study=now.provenance["study"])
    )


def _plain(text: object) -> str:
    """Users' text stays text in Markdown."""
    return re.sub(r"([\\`*\[\]<>|&@]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", without_controls(" ".join(str(text).split())))


def _regions(changes: pd.DataFrame) -> list[str]:
    rows = headline_changes(changes, national=False)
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


def _causes_of_death(changes: pd.DataFrame) -> list[str]:
    """A new coding moves deaths between causes, and no total."""
    if CAUSE_OF_DEATH not in changes:
        return []
    rows = changes[changes[CAUSE_OF_DEATH] != ALL]
    rows = headline_changes(rows.drop(columns=CAUSE_OF_DEATH)).join(rows[CAUSE_OF_DEATH])
    rows = rows[(rows["measure"] == "daly") & (rows["metric"] == "number")].fillna({"old": 0, "new": 0})
    rows = rows[rows["period"].isin(rows["period"][rows["old"] > 0])]
    if not len(rows):
        return []
    largest = rows.loc[(rows["new"] - rows["old"]).abs().sort_values(ascending=False, kind="stable").index[:10]]
    return [
        *("", "DALYs moved most in these causes, of which some may hold others:", ""),
        *("| Period | Cause | Before | Now |", "|---|---|--:|--:|"),
        *(
            f"| {_plain(r.period)} | {_plain(r.cause_of_death)} | {figure(r.old) if r.old else 'none'} |"
            f" {figure(r.new) if r.new else 'none'} |"
            for r in largest.itertuples()
        ),
    ]


def _state_of(period: str, edition: Edition) -> str | None:
    if period not in edition.partial:
        return None
    return "partial" if edition.partial[period] else "complete" + ", but provisional" * (period in edition.provisional)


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
        elif old and new:
            state = "unchanged" + ", from a new address" * (old.get("url") != new.get("url"))
        else:
            state = "new" if new else "not in these results"
        lines.append(f"- {_plain(name)}: {state}")
    lines += ["- The study has no files."] * (not now.sources and not before.sources)
    others = [cause for cause in _causes(before, now) if cause != "data"] if before.provenance else []
    lines += ["", f"The {' and '.join(others)} changed since the results before."] * bool(others)
    lines += ["", "## Periods", ""]
    for period in {**now.partial, **before.partial}:
        was, is_now = _state_of(period, before), _state_of(period, now)
        since = "new, " if was is None else "now " if was != is_now else "still "
        lines.append(f"- {_plain(period)}: {since + is_now if is_now else 'no longer in the results'}")
    moved = headline_changes(changes)[lambda rows: rows["change"].abs() >= np.minimum(0.05, 1e-3 * rows["old"].abs())]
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
        if row.metric == "rate" and row.period in before.on_few_deaths | now.on_few_deaths:
            why += "; † the rate rests or rested on few deaths"
        measure = measure_in_words(row.measure, row.metric)
        lines.append(f"| {_plain(row.period)} | {measure} | {old} | {new} | {change}{percent} | {why} |")
    more = changes["change"].notna().sum() - len(moved)
    if not len(moved):
        shares_periods = before.partial.keys() & now.partial.keys()
        lines.append("No national total moved." if shares_periods else "No period has earlier results to compare with.")
    lines += [*_regions(changes), *_causes_of_death(changes)]
    if more:
        lines += [
            "",
            f"{more:,} more moved, by scenario, region, stratum, sex, age and state. An `update` lists them in"
            " changes.parquet.",
        ]
    return "\n".join(lines) + "\n"


def write_changes(
    before: Edition, now: Edition, recompute: Recompute, until: guard.BurdenUpTo, file: StudyFile, folder: Path
) -> ToCheck:
    changes = _table(before, now, recompute)
    to_check = ToCheck(guard.alarms(before, now, changes, until, file), guard.new_warnings(before, now))
    tables.CHANGES.write(changes, folder)
    text = _markdown(before, now, changes, [*to_check.alarms, *to_check.new_warnings])
    write_text(folder / "changes.md", text)
    return to_check

"""Several files as one series, and rows that would count the same people twice."""

from itertools import combinations

import numpy as np
import pandas as pd

from dalyflow.tidy.checks.hidden_totals import refuse_hidden_totals
from dalyflow.tidy.over_time import STRATA
from dalyflow.tidy.part import Part
from dalyflow.tidy.rows import AMOUNTS, Reading, Rows
from dalyflow.vocabulary import bands
from dalyflow.vocabulary.bands import ALL, UNKNOWN
from dalyflow.vocabulary.days import NO_DAY, day_of
from dalyflow.vocabulary.errors import DalyflowError, quoted


def _in_strata_of(frame: pd.DataFrame, other: pd.DataFrame) -> pd.Series:
    """The rows that may count people whom the other file counts too."""
    shared = pd.Series(True, frame.index)
    for dimension in STRATA:
        theirs = set(other[dimension]) - {UNKNOWN}
        if ALL not in theirs:
            own = set(frame[dimension]) - {UNKNOWN, ALL}
            same = own & theirs
            if dimension == "age":
                same = {one for one in own if any(bands.band(one).overlaps(bands.band(each)) for each in theirs)}
            shared &= frame[dimension].isin([*same, ALL, *[UNKNOWN] * bool(same)])
    return shared


def _refuse_total_among_regions(frame: pd.DataFrame, reading: Reading) -> None:
    coded = {
        name: pd.factorize(frame[column]) for name, column in (("date", "start"), *zip(STRATA, STRATA, strict=True))
    }
    rows = Rows(
        frame[list(AMOUNTS)].assign(**{name: codes for name, (codes, _) in coded.items()}),
        {name: list(labels) for name, (_, labels) in coded.items()},
    )
    rows.titles["region"] = (reading.layout.region and reading.layout.region.column) or "region"
    if not reading.layout.not_totals:
        refuse_hidden_totals(rows, ["region"], reading)


def joined(parts: list[Part], files: list[str], reading: Reading) -> pd.DataFrame:
    if len(parts) == 1:
        return parts[0].frame
    spellings: dict[str, str] = {}
    frames = [
        p.frame.replace({"region": {n: spellings.setdefault(n.casefold(), n) for n in p.frame["region"].unique()}})
        for p in parts
    ]
    if len({bool((frame["start"] == NO_DAY).any()) for frame in frames}) > 1:
        raise DalyflowError(f"{reading.key}: some of its files have dates and some have none. Give each part its date.")
    choice = reading.series.overlap
    for first, second in combinations(range(len(frames)), 2) if choice != "add" else ():
        winner, loser = (first, second) if choice == "first" else (second, first)
        reported = frames[winner][frames[winner]["cells"] > 0]
        shared = (frames[loser]["start"] <= reported["end"].max()) & (frames[loser]["end"] >= reported["start"].min())
        shared &= _in_strata_of(frames[loser], reported) if shared.any() else False
        clash = frames[loser][shared & (frames[loser]["cells"] > 0)]
        if len(clash) and not choice:
            since = (
                ""
                if clash["start"].min() == NO_DAY
                else f" from {day_of(clash['start'].min())} to {day_of(clash['end'].max())}"
            )
            raise DalyflowError(
                f"{files[first]} and {files[second]} overlap{since}, so adding them could count people twice. "
                f"Under {reading.key}, write overlap: first, last or add, or limit a part with from and to."
            )
        reading.ledger.record(
            "left out", f"{files[loser]}: dates that {files[winner]} has too", frames[loser]["count"][shared].sum()
        )
        frames[loser] = frames[loser][~shared]
    frame = pd.concat(frames, ignore_index=True)
    for dimension in STRATA:
        if (frame[dimension] != ALL).any():
            frame[dimension] = frame[dimension].replace(ALL, UNKNOWN)
    if reading.layout.count or reading.layout.wide:
        _refuse_total_among_regions(frame, reading)
    return frame


def last_day(parts: list[Part]) -> int:
    """Files of the same strata continue each other. Among files of different strata, the first to end counts."""
    frames = [part.frame[part.frame["cells"] > 0] for part in parts]
    ends = [
        max(int(frame["end"].max()), part.reach or NO_DAY) if len(frame) else NO_DAY
        for frame, part in zip(frames, parts, strict=True)
    ]
    if len(parts) == 1:
        return ends[0]
    strata = [frame[STRATA].drop_duplicates() for frame in frames]
    return min(
        max(end for end, other in zip(ends, strata, strict=True) if other is own or _in_strata_of(own, other).any())
        for own in strata
        if len(own)
    )


def refuse_overlapping_dates(frame: pd.DataFrame, reading: Reading) -> None:
    spans = frame.loc[frame["cells"] > 0, ["start", "end"]].drop_duplicates().sort_values(["start", "end"]).to_numpy()
    if len(spans) < 2 or not (spans[1:, 0] <= np.maximum.accumulate(spans[:-1, 1])).any():
        return
    rows = frame[frame["cells"] > 0].sort_values([*STRATA, "start"])
    before = rows.groupby(STRATA)[["start", "end"]].shift()
    for index in rows.index[rows["start"] <= before["end"]][:1]:
        one, other = (f"{day_of(each['start'][index])} to {day_of(each['end'][index])}" for each in (before, rows))
        raise DalyflowError(
            f"{reading.file}: the rows of {one} and of {other} overlap, so adding them would count people twice. "
            f"Keep one kind of row with {reading.key}.where or corrections, and check date.covers."
        )


def refuse_overlapping_ages(frame: pd.DataFrame, reading: Reading) -> None:
    found = {label: bands.band(label) for label in frame["age"].unique() if label not in (ALL, UNKNOWN)}
    for one, other in combinations(sorted(found, key=bands.sort_key), 2):
        if found[one].overlaps(found[other]):
            cells = [frame.loc[frame["age"] == label, ["start", "region"]] for label in (one, other)]
            if len(cells[0].merge(cells[1])):
                raise DalyflowError(
                    f"{reading.file}: the ages {quoted(one)} and {quoted(other)} overlap, so adding them would count"
                    f" people twice. Keep one set of bands with {reading.key}.where; or, where 0-5 and 5-10 mean 0-4"
                    f" and 5-9, map them under {reading.key}.age.values."
                )

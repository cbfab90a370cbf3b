"""Where series end: one that lasts as long as another, and sources that have ended or are absent."""

import numpy as np

from dalyflow.study.loading import Study
from dalyflow.study.optional_sources import reads_any
from dalyflow.tidy.series import TidySeries
from dalyflow.vocabulary.days import NO_DAY, as_dates, day_numbers, day_of
from dalyflow.vocabulary.errors import DalyflowError, listing
from dalyflow.vocabulary.findings import Findings, figure

_LONG_SILENCE_DAYS = 60
_RECENT_DAYS = 28
_LAST_ROWS_TRIED = 5
_TOO_MANY_TO_MISS = 10
"""Where 10 are expected, none comes about once in 22,000 times (Poisson)."""


def last_day(series: TidySeries) -> int:
    return int(day_numbers(series.coverage["end"]))


def _sudden_stop(series: TidySeries, until: int) -> tuple[int, float] | None:
    """The day after which events all but cease while still frequent, and their daily count in the four weeks to it.

    A few stray rows may follow that day. Each of their events asks for as many expected ones again.
    """
    first, last = day_numbers(series.table["start"]), day_numbers(series.table["end"])
    counts = series.table["count"].to_numpy()
    for day in np.unique(last[last != NO_DAY])[::-1][:_LAST_ROWS_TRIED]:
        is_recent = (last > day - _RECENT_DAYS) & (last <= day)
        daily = counts[is_recent].sum() / max(_RECENT_DAYS, day + 1 - first[is_recent].min())
        if daily * min(until - day, _RECENT_DAYS) >= _TOO_MANY_TO_MISS * (1 + abs(counts[last > day].sum())):
            return int(day), float(daily)
    return None


def may_go_on(name: str, study: Study) -> bool:
    """Not so if its files have ended, or if one of them is absent: the days after it are then not known to be zero."""
    sources = [source for layout in study.file.series[name].layouts() for source in layout.source]
    has_ended = bool(sources) and all(study.file.sources[source].ended for source in sources)
    return not has_ended and not (study.absent and reads_any(study.content["series"][name], study.absent))


def extend(name: str, series: TidySeries, like: str, until: int, findings: Findings) -> None:
    """Let a flow reach the last day of the series that it is complete like, unless its file seems to be late."""
    own = last_day(series)
    if NO_DAY in (own, until):
        raise DalyflowError(f"series.{name}.complete_like: both series need dates. Give them, or remove this key.")
    if until > own and (stop := _sudden_stop(series, until)):
        message = (
            f"The rows all but stop on {day_of(stop[0])}, after four weeks with {figure(stop[1])} a day, while the"
            f" series {like} goes on to {day_of(until)}. The file seems to be late, so the series ends at its last row."
            " If there truly was none after it, write complete_until in place of complete_like."
        )
        findings.warn("breaks-off", name, message, until - own)
    elif until > own:
        series.coverage["end"] = as_dates(until)[()]
        message = (
            f"The last row is of {day_of(own)}. The {until - own:,} days from there to {day_of(until)}, where the"
            f" series {like} ends, count as zero."
        )
        if until - own > _LONG_SILENCE_DAYS:
            advice = " If the publisher has stopped this file, remove complete_like."
            findings.warn("no-later-rows", name, message + advice, until - own)
        else:
            findings.note("no-later-rows", name, message, until - own)


def report_sources(study: Study, findings: Findings, all_are_bundled: bool) -> None:
    sources = study.file.sources
    for name in [*study.used_sources, *study.absent]:
        if ended := sources[name].ended:
            findings.note("source-ended", name, ended)
    if study.absent and not all_are_bundled:
        message = f"The study ran without these optional sources, which are not available: {listing(study.absent)}."
        findings.note("source-absent", study.name, message)

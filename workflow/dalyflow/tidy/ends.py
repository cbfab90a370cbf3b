"""Where series end: one that lasts as long as another, and sources that have ended or are absent."""

from dalyflow.study.loading import Study
from dalyflow.tidy.series import TidySeries
from dalyflow.vocabulary.days import NO_DAY, as_dates, day_numbers, day_of
from dalyflow.vocabulary.errors import DalyflowError, listing
from dalyflow.vocabulary.findings import Findings, figure

_LONG_SILENCE_DAYS = 60
_RECENT_DAYS = 28
_TOO_MANY_TO_MISS = 10
"""Where 10 are expected, none comes about once in 22,000 times (Poisson)."""


def last_day(series: TidySeries) -> int:
    return int(day_numbers(series.coverage["end"]))


def _recent_daily_count(series: TidySeries) -> float:
    """Over the series' last four weeks, or over its last rows if these are longer."""
    first, last = day_numbers(series.table["start"]), day_numbers(series.table["end"])
    is_recent = last > last_day(series) - _RECENT_DAYS
    days = max(_RECENT_DAYS, last_day(series) + 1 - first[is_recent].min(initial=last_day(series)))
    return float(series.table["count"][is_recent].sum() / days)


def extend(name: str, series: TidySeries, like: str, until: int, findings: Findings) -> None:
    """Let a flow reach the last day of the series that it is complete like, unless it breaks off in full flow."""
    own = last_day(series)
    if NO_DAY in (own, until):
        raise DalyflowError(f"series.{name}.complete_like: both series need dates. Give them, or remove this key.")
    daily = _recent_daily_count(series)
    if daily * min(until - own, _RECENT_DAYS) >= _TOO_MANY_TO_MISS:
        message = (
            f"The last row is of {day_of(own)}, after four weeks with {figure(daily)} a day, while the series {like}"
            f" goes on to {day_of(until)}. The file seems to be late, so the series ends at its last row. If there"
            " truly was none after it, write complete_until in place of complete_like."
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

"""What the top of the page and the terminal say about causes."""

from collections.abc import Iterator
from typing import Any

from dalyflow.report.causes.changes import is_split
from dalyflow.report.causes.figures import LEADING, CauseFigures
from dalyflow.report.causes.quality import Quality
from dalyflow.report.causes.rankings import AMONG_SHOWN, NO_YLD_NOTE, yld_mark
from dalyflow.report.numbers import listed, shown
from dalyflow.system import shipped
from dalyflow.vocabulary.bands import ALL

_NAMED = 5


def _signed(number: float) -> str:
    return "+" * (number > 0) + shown(number)


def _of_those_shown(figures: CauseFigures) -> str:
    return ", of those that are not hidden" * bool(figures.contents.by_cause["hidden"].any())


def _change(figures: CauseFigures) -> Any:
    """Of all causes, up to the headline's period."""
    pairs = [pair for pair in figures.changes if pair[1] == figures.contents.headline]
    row = figures.changes[pairs[0]].get((figures.contents.lead, ALL)) if pairs else None
    return row if row and row.before > 0 and figures.lead == figures.contents.lead else None


def key_figures(figures: CauseFigures, quality: Quality, has_change: bool) -> list[dict[str, str]]:
    period, change = figures.contents.headline, _change(figures)
    found = {}
    if change and not has_change:
        found["change"] = f"{_signed(100 * change.change / change.before)}%", f"against {change.minus_period}"
    for first in figures.ranking(period)[:1]:
        found["leading_cause"] = f"{shown(100 * first.share)}%", f"of {figures.lead_name}: {first.cause}"
    if recorded := quality.of_period(period):
        found["ill_defined"] = f"{shown(recorded.percent)}%", "of deaths ill-defined"
    return [{"key": key, "text": text, "label": label, "interval": ""} for key, (text, label) in found.items()]


def sentences(figures: CauseFigures) -> Iterator[str]:
    if (change := _change(figures)) and is_split(change):
        parts = {"population growth": change.growth, "ageing": change.ageing, "rates at each age": change.rates}
        parts |= {"what cannot be split": change.not_split} if change.not_split else {}
        yield (
            f"Since {change.minus_period}, {figures.lead_name} changed by {_signed(change.change)}:"
            f" {listed([f'{_signed(size)} from {words}' for words, size in parts.items()])}."
        )
    if leading := figures.ranking(figures.contents.headline)[:_NAMED]:
        # A cause's name may have commas.
        named = "; ".join(f"{row.cause} ({shown(100 * row.share)}%)" for row in leading)
        by = f"by {figures.lead_name}{_of_those_shown(figures)}"
        yield f"The leading {'causes' if len(leading) > 1 else 'cause'} {by}: {named}."


def for_terminal(figures: CauseFigures, quality: Quality) -> Iterator[str]:
    period = figures.contents.headline
    if leading := figures.ranking(period)[:_NAMED]:
        yield f"Leading causes by {figures.lead_name}{_of_those_shown(figures)}, {period}:"
        values = [shown(row.value) for row in leading]
        for row, value in zip(leading, values, strict=True):
            share = f"{shown(100 * row.share)}%"
            yield f"{row.rank:>3}  {value:>{max(map(len, values))}}  {share:>5}  {row.cause}{yld_mark(row)}"
        yield from [NO_YLD_NOTE] * any(map(yld_mark, leading))
    if recorded := quality.of_period(period):
        yield f"Ill-defined causes, {period}: {shown(recorded.percent)}% of recorded deaths"


def cautions(figures: CauseFigures, quality: Quality) -> Iterator[str]:
    contents, file = figures.contents, figures.contents.study.file
    if (recorded := quality.of_period(contents.headline)) and recorded.ill_defined:
        yield f"{shown(recorded.percent)}% of the deaths of {contents.headline} have an ill-defined cause. " + (
            "They are shared out among the other causes, whose figures are therefore estimates."
            if contents.study.base.settings.redistribute
            else "They are not redistributed, so the other causes are too low."
        )
    leading = figures.ranking(contents.headline)[:LEADING]
    if lacking := [row for row in leading if yld_mark(row)]:
        yield (
            f"Of the {len(leading)} leading causes by DALYs, {len(lacking)} {'lack' if len(lacking) > 1 else 'lacks'}"
            " YLD, in whole or in part. The ranking favours those that have it, and the total is too low."
        )
    if leading and (unranked := figures.large_and_unranked(contents.headline)):
        named = "; ".join(f"{name} ({shown(size)})" for name, size in list(unranked.items())[:_NAMED])
        yield (
            f"Remainders and broad groups are not ranked. By {figures.lead_name}, these would be among the leading"
            f" causes: {named}{'; and others' * (len(unranked) > _NAMED)}."
        )
    for finding in contents.findings[contents.findings["code"] == "unlike-periods"].itertuples():
        yield f"{finding.period}: {finding.message}"
    if figures.hides and contents.by_cause["hidden"].any():
        yield AMONG_SHOWN
    if caveat := shipped.catalogue()["cause_lists"].get(file.cause_list.causes, {}).get("caveat"):
        yield caveat

"""The plots of a study with causes. One that would have nothing to show is left out."""

from collections.abc import Iterator

import numpy as np

from dalyflow.report import drawing
from dalyflow.report.causes import charts
from dalyflow.report.causes.changes import PARTS, Pair, is_split, moves, splits
from dalyflow.report.causes.figures import CauseFigures
from dalyflow.report.causes.quality import Quality
from dalyflow.report.causes.rankings import NO_YLD_NOTE, yld_mark
from dalyflow.report.drawing import BLUE, GREY, ORANGE, Plot
from dalyflow.report.few_deaths import footnote_if_any
from dalyflow.report.numbers import MEASURE_NAMES, listed, shown
from dalyflow.vocabulary.bands import ALL, SEXES, sort_key
from dalyflow.vocabulary.dimensions import AGE, SEX

_MOST_CAUSES = 12
_MOST_IN_HEAT_MAP = 20
_MOST_AGES = 25


def _label(cause: str, mark: str) -> str:
    """A very long name loses its end, so its mark goes in front."""
    return mark + cause if drawing.wrapped(cause + mark).endswith("…") else cause + mark


def _leading(figures: CauseFigures, measure: str) -> Iterator[Plot]:
    period, name = figures.contents.headline, MEASURE_NAMES[measure]
    rows = figures.ranking(period, measure)[:_MOST_CAUSES]
    if len(rows) > 1:
        causes, marks = [row.cause for row in rows], list(map(yld_mark, rows))
        yield Plot(
            f"leading_causes_{measure}",
            f"Leading causes by {name.replace('Deaths', 'deaths')}, {period}",
            f"Bars. The largest are {listed(causes[:3])}.",
            drawing.bars(causes, [row.value for row in rows], name, ORANGE if measure == "yld" else BLUE, marks),
            NO_YLD_NOTE * any(marks),
        )


def _by_sex(figures: CauseFigures) -> Iterator[Plot]:
    period, name = figures.contents.headline, figures.lead_name
    by_sex = {sex: rows for sex in SEXES if (rows := figures.ranking(period, figures.lead, SEX, sex))}
    wanted = {row.cause for rows in by_sex.values() for row in rows[: _MOST_CAUSES * 3 // 4]}
    hidden = figures.contents.by_cause.query("hidden and period == @period and measure == @figures.lead")
    wanted -= set(hidden.loc[hidden["metric"] == "number", "cause"])  # one bar of two would pass for a zero
    drawn = [row for row in figures.ranking(period) if row.cause in wanted]
    if len(by_sex) > 1 and len(drawn) > 1:
        values = {
            sex: [getattr(figures.row(figures.lead, period, row.cause, sex=sex), "value", 0.0) for row in drawn]
            for sex in by_sex
        }
        yield Plot(
            "causes_by_sex",
            f"Leading causes by sex, in {name}, {period}",
            f"Bars. The largest are {listed([f'{rows[0].cause} ({sex})' for sex, rows in by_sex.items()])}.",
            charts.bars_side_by_side([_label(row.cause, yld_mark(row)) for row in drawn], values, name),
            NO_YLD_NOTE * any(map(yld_mark, drawn)),
        )


def _by_age(figures: CauseFigures) -> Iterator[Plot]:
    period = figures.contents.headline
    ages = sorted(figures.contents.labels(AGE, period), key=sort_key)
    by_age = {age: rows for age in ages if (rows := figures.ranking(period, figures.lead, AGE, age))}
    overall = figures.ranking(period)
    if len(by_age) < 2 or len(overall) < 2:
        return
    first, second = ([rows[place].cause for rows in by_age.values() if len(rows) > place] for place in (0, 1))
    wanted = list(dict.fromkeys([*first, *(row.cause for row in overall[:10]), *second]))[:_MOST_IN_HEAT_MAP]
    drawn = [row for row in overall if row.cause in wanted]
    line_of = {row.cause: line for line, row in enumerate(drawn)}
    percents, ranks = np.zeros((2, len(drawn), len(by_age)))
    for column, rows in enumerate(by_age.values()):
        for row in [each for each in rows if each.cause in line_of]:
            percents[line_of[row.cause], column], ranks[line_of[row.cause], column] = 100 * row.share, row.rank
    yield Plot(
        "causes_by_age",
        f"Ranks and shares by age, in {figures.lead_name}, {period}",
        f"A heat map. From young to old, the first rank goes to {listed(list(dict.fromkeys(first)))}.",
        charts.heat_map([_label(row.cause, yld_mark(row)) for row in drawn], list(by_age), percents, ranks),
        "A number is the cause's rank at that age." + f" {NO_YLD_NOTE}" * any(map(yld_mark, drawn)),
    )


def ranking_plots(figures: CauseFigures) -> Iterator[Plot]:
    for measure in sorted(figures.measures, key=lambda each: each != figures.lead):
        yield from _leading(figures, measure)
    yield from (*_by_sex(figures), *_by_age(figures))


def _slopes(figures: CauseFigures, pair: Pair, suffix: str) -> Iterator[Plot]:
    if len(drawn := moves(figures, pair, _MOST_CAUSES)) > 1:
        risen = [move.cause for move in drawn if move.after and (not move.before or move.after < move.before)]
        yield Plot(
            f"cause_moves{suffix}",
            f"Ranks by {figures.lead_name}, {pair[0]} and {pair[1]}",
            f"Lines between two rankings. {f'These rose: {listed(risen)}' if risen else 'None rose'}.",
            charts.slopes(drawn, pair),
            NO_YLD_NOTE * any(move.mark for move in drawn),
        )


def _parts(figures: CauseFigures, pair: Pair, suffix: str) -> Iterator[Plot]:
    rows, name = splits(figures, pair, figures.lead), figures.lead_name
    if not rows or not is_split(rows[0]):
        return
    total, of_causes = rows[0], rows[1 : _MOST_CAUSES + 1]
    assert total.cause == ALL
    parts = {part: words for part, words in PARTS.items() if part != "not_split" or total.not_split}
    if of_causes:
        largest = max(of_causes, key=lambda row: abs(row.change))
        marks = {move.cause: move.mark for move in moves(figures, pair)}
        sizes = {words: np.array([getattr(row, part) for row in of_causes]) for part, words in parts.items()}
        yield Plot(
            f"cause_changes{suffix}",
            f"Change in {name} by cause, {pair[0]} to {pair[1]}",
            f"Stacked bars. The largest change is that of {largest.cause}, {shown(largest.change)}.",
            charts.parts_of_change(
                [_label(row.cause, marks[row.cause]) for row in of_causes], sizes, f"Change in {name}"
            ),
            NO_YLD_NOTE * any(marks[row.cause] for row in of_causes),
        )
    steps = [(words, getattr(total, part)) for part, words in parts.items()]
    yield Plot(
        f"change_of_all_causes{suffix}",
        f"Change in {name} of all causes, {pair[0]} to {pair[1]}",
        f"A waterfall: {', '.join(f'{words} {shown(size)}' for words, size in steps)}.",
        drawing.waterfall((pair[0], total.before), steps, pair[1], name),
    )


def change_plots(figures: CauseFigures) -> Iterator[Plot]:
    for pair, suffix in zip(figures.pairs_on_page, ("", "_since_first"), strict=False):
        yield from (*_slopes(figures, pair, suffix), *_parts(figures, pair, suffix))


def quality_plots(quality: Quality) -> Iterator[Plot]:
    period = quality.contents.headline
    shares = {age: quality.share(each) for (own, age), each in quality.by(AGE).items() if own == period}
    if 1 < len(shares) <= _MOST_AGES:
        values, marks = [each.value for each in shares.values()], [f"%{each.mark}" for each in shares.values()]
        yield Plot(
            "ill_defined_by_age",
            f"Ill-defined deaths by age, {period}",
            f"Bars, from {shown(min(values))}% to {shown(max(values))}%.",
            drawing.bars(list(shares), values, "% of recorded deaths", GREY, marks),
            footnote_if_any(shares.values(), quality.contents.study.file.few_deaths_below),
        )

"""What a study's intervals are, and what they leave out."""

from collections.abc import Iterator

from dalyflow.model.summaries.recorded_deaths import has_gamma_limits
from dalyflow.report.contents import Contents
from dalyflow.report.numbers import listed
from dalyflow.report.paper.rounding import NumberWriter
from dalyflow.report.sheets import Number
from dalyflow.study.loading import Study

NONE = "No interval was computed. That does not make the figures certain."
_WITHOUT_LIMITS = "A figure without limits has no computed interval. That does not make it certain."
_WITHHELD = (
    "Intervals whose width could give a hidden count away are withheld, so a figure without limits may still be"
    " uncertain."
)
_MAY_BE_NARROW = (
    "A figure without limits has no computed interval, or limits that are equal when rounded. That does not make it"
    " certain."
)
OF_A_COMPARISON = (
    "Limits are 95% uncertainty intervals from Monte Carlo draws, unless a method sets all disability weights to their"
    " lower and then their upper limits. They leave out errors and under-reporting in the data, the inputs that are"
    " fixed, and the choice of life table, age rule and disease model."
)


def with_weights_at_limits(study: Study) -> list[str]:
    """The scenarios whose limits are no percentiles."""
    return [name for name, each in study.scenarios.items() if each.settings.intervals == "weight-limits"]


def has_interval(contents: Contents, measure: str) -> bool:
    """In any period's total of scenario `base`."""
    totals = (Number.of(contents.row(measure, period)) for period in contents.periods)
    return any(isinstance(each, Number) and each.has_interval for each in totals)


def on_absent_limits(is_rounded: bool, are_withheld: bool = False) -> str:
    return _WITHHELD if are_withheld else _MAY_BE_NARROW if is_rounded else _WITHOUT_LIMITS


def in_words(contents: Contents) -> Iterator[str]:
    """For a study whose tables have limits, or would have if none were withheld."""
    study, at_limits = contents.study, with_weights_at_limits(contents.study)
    drawn = [each for name, each in study.scenarios.items() if name not in at_limits] if study.file.draws else []
    varied = {
        "the inputs that have a distribution in the table of inputs": any(
            given.uncertain for each in drawn for given in each.inputs.values()
        ),
        "the counts whose distribution is given as Poisson": any(each.noisy_series for each in drawn),
        "the error of the expected deaths": any(each.baseline for each in drawn),
    }
    if sources := [words for words, holds in varied.items() if holds]:
        draws = NumberWriter(contents.language).stated(study.file.draws)
        yield (
            f"Limits are 95% uncertainty intervals: the 2.5th and 97.5th percentiles of {draws} Monte Carlo draws,"
            f" which vary {listed(sources)}."
        )
        if has_gamma_limits(contents.model):
            yield "Standardised death rates have the gamma limits of Fay and Feuer (1997)."
    if at_limits:
        named = f"In the scenario{'s' * (len(at_limits) > 1)} {listed([f'“{each}”' for each in at_limits])}, limits"
        yield (
            f"{'Limits' if len(at_limits) == len(study.scenarios) else named} are the results with all disability"
            " weights at their lower limits, and then at their upper limits. These are not 95% intervals, and no other"
            " input varies in them."
        )
    if compares_groups := bool(study.file.draws and study.base.settings.inequalities):
        yield "Tables that compare groups have 95% intervals that take the recorded counts as Poisson."
    has_chance = compares_groups or any(each.noisy_series or each.baseline for each in drawn)
    yield (
        f"Limits leave out errors and under-reporting in the data, {'any other ' * has_chance}chance variation in the"
        " counts, the inputs that are fixed, and the choice of life table, age rule and disease model."
    )
    yield on_absent_limits(bool(contents.publishable.hide_below), bool(contents.publishable.intervals_withheld))

"""Deaths by period, region, sex and age: unknowns spread, broad bands split, every death accounted for."""

import numpy as np
import pandas as pd

from dalyflow.model import spreading
from dalyflow.model.data import Array, Counts, Ints
from dalyflow.model.drawn import Drawn
from dalyflow.model.periods import Period
from dalyflow.model.population import projection
from dalyflow.model.setup import Setup
from dalyflow.model.spreading import AGE, SEX
from dalyflow.model.ungrouping import shares_of_parts
from dalyflow.vocabulary.bands import ALL, OLDEST, OPEN, SEXES, UNKNOWN, Band, between
from dalyflow.vocabulary.days import as_dates
from dalyflow.vocabulary.errors import DalyflowError, listing
from dalyflow.vocabulary.findings import AMOUNT
from dalyflow.vocabulary.ledger import Ledger
from dalyflow.vocabulary.schema import labels

_SINGLE_YEARS = between(range(OLDEST + 1))


def stretches(setup: Setup, period: Period) -> Ints:
    """The period's edges, and the days inside it on which a parameter or the life table changes."""
    return np.array([period.start, *(d for d in setup.timeline.changes if period.start < d < period.stop), period.stop])


def _counted(setup: Setup, counts: Counts, period: Period, ledger: Ledger) -> Array:
    edges = stretches(setup, period)
    before = np.clip(period.start - counts.start, 0, counts.stop - counts.start) / (counts.stop - counts.start)
    after = np.clip(counts.stop - period.stop, 0, counts.stop - counts.start) / (counts.stop - counts.start)
    ledger.record("in", f"series {counts.name}, with suppressed cells filled", counts.amount.sum(), len(counts.amount))
    ledger.record("left out", "before the period", float(counts.amount @ before))
    ledger.record(
        "left out", "after the end of the data" if period.partial else "after the period", float(counts.amount @ after)
    )
    deaths = counts.on(edges, setup.grid.regions)
    if (negative := -deaths[deaths < 0].sum()) > 0:
        if deaths.sum() < 0:
            raise DalyflowError(
                f"series.{counts.name} adds up to {deaths.sum():,.0f} deaths in {period.name}. Mend the rows with"
                " corrections."
            )
        nowhere = (deaths.sum(axis=(0, 2, 3)) < 0).any()
        deaths = spreading.without_negatives(deaths, (0, 1, 2, 3) if nowhere else (0, 2, 3))
        message = (
            f"Some strata have negative deaths, {AMOUNT} in all. They are set to zero and taken off the other strata,"
            " so the total stays."
        )
        setup.findings.warn("negative-stratum", counts.name, message, negative, period.name)
        ledger.record("moved", "negative strata, taken off the others", negative)
    return deaths


def _spread(setup: Setup, counts: Counts, period: Period, deaths: Array, ledger: Ledger) -> tuple[Array, list[Band]]:
    series, edges = setup.scenario.series[counts.name], stretches(setup, period)
    lent = setup.data.counts(setup.scenario.lender(series.age_like)).bands if series.age_like else []
    bands = sorted({*counts.bands, *lent})
    deaths = deaths @ np.eye(len(bands) + 1)[[*map(bands.index, counts.bands), -1]]
    for axis, word, like, own in (
        (AGE, "age", series.age_like, counts.bands),
        (SEX, "sex", series.sex_like, counts.has_sex),
    ):
        unknown = np.take(deaths, -1, axis).sum()
        if not unknown or not (like or own):
            continue
        lender = like or counts.name
        lenders = spreading.patterns(
            setup, lender, edges, edges[[0, -1]], setup.grid.regions, bands, own_bands=axis == AGE or not like
        )
        key = spreading.lender_key(f"series.{counts.name}", axis, lender)
        deaths = spreading.spread(Drawn.certain(deaths), axis, lenders, key, edges).stated
        how = f"like the series {like}" if like else "like the known deaths that match what is known"
        say = setup.findings.warn if not like and unknown > 0.1 * deaths.sum() else setup.findings.note
        say(
            f"unknown-{word}",
            counts.name,
            f"Deaths of unknown {word} ({AMOUNT}) are spread {how}.",
            unknown,
            period.name,
        )
        ledger.record("moved", f"unknown {word}, spread {how}", unknown)
    return deaths, bands


def _report_coarse(setup: Setup, name: str, period: Period, by_band: Array, bands: list[Band]) -> None:
    coarse = [i for i, b in enumerate(bands) if (b.start < 80 if b.end == OPEN else b.end - b.start > 20)]
    if by_band[coarse].sum() > 0.25 * by_band.sum():
        shown = listing(bands[i] for i in coarse if by_band[i])
        message = (
            f"{by_band[coarse].sum() / by_band.sum():.0%} of the deaths are in the broad bands {shown}. The ages at"
            " death, and so YLL, are rough."
        )
        setup.findings.warn("coarse-bands", name, message, by_band[coarse].sum(), period.name)


def _split(setup: Setup, deaths: Array, bands: list[Band], ledger: Ledger) -> tuple[Array, list[tuple[Band, Band]]]:
    """Deaths by part of a source's band; and each part with the band that it is of."""
    finest = _SINGLE_YEARS if setup.settings.age_at_death == "ungrouped" else setup.grid.ages
    parts = [(Band(max(b.start, f.start), min(b.end, f.end)), b) for b in bands for f in finest if f.overlaps(b)]
    if len(parts) == len(bands):
        return deaths, parts
    source = np.array([bands.index(whole) for _, whole in parts])
    totals = deaths[..., :-1].sum(axis=0)
    shares = np.zeros((*totals.shape[:-1], len(parts)))
    if (busy := totals.any(axis=-1)).any():
        shares[busy] = shares_of_parts(totals[busy], bands, [part for part, _ in parts], source)
    ledger.record("moved", "broad bands, split along a smooth curve", totals[..., np.bincount(source) > 1].sum())
    return np.concatenate([deaths[..., source] * shares, deaths[..., -1:]], axis=-1), parts


def deaths_in(setup: Setup, period: Period) -> tuple[pd.DataFrame, Ledger]:
    spec, grid = setup.scenario.deaths, setup.grid
    assert spec
    counts, edges = setup.counts(spec.series), stretches(setup, period)
    ledger = Ledger("deaths", setup.scenario.name, period.name)
    recorded, bands = _spread(setup, counts, period, _counted(setup, counts, period, ledger), ledger)
    if not spec.yll:
        if recorded[..., -1].any():
            raise DalyflowError(
                f"series.{counts.name} has no ages, and years of life lost depend on them. Name its age column, lend"
                " ages from another series with age_like, or give a total as deaths.yll."
            )
        _report_coarse(setup, counts.name, period, recorded.sum(axis=(0, 1, 2)), bands)
    recorded, parts = _split(setup, recorded, bands, ledger)
    time, region, sex, part = cells = np.nonzero(recorded)
    deaths = recorded[cells]
    if spec.multiplier:
        to_grid = projection([each for each, _ in parts], grid.ages)
        on_grid = recorded @ to_grid
        multiplier = np.broadcast_to(setup.parameter("deaths.multiplier", on_grid, edges[:-1]).stated, on_grid.shape)
        deaths = deaths * multiplier[time, region, sex, to_grid.argmax(axis=1)[part]]
        ledger.record("added", "the multiplier for under-reporting", deaths.sum() - recorded.sum())
    no_age, no_sex = UNKNOWN if grid.has_age else ALL, UNKNOWN if grid.has_sex else ALL
    table = pd.DataFrame(
        {
            "scenario": labels(np.zeros(len(time)), [setup.scenario.name]),
            "period": labels(np.zeros(len(time)), [period.name]),
            "start": as_dates(edges[time]),
            "end": as_dates(edges[time + 1] - 1),
            "region": labels(region, grid.regions),
            "sex": labels(sex, [*SEXES[:2], no_sex]),
            "age": labels(part, [*(str(each) for each, _ in parts), no_age]),
            "source_age": labels(part, [*(str(whole) for _, whole in parts), no_age]),
            "recorded": recorded[cells],
            "deaths": deaths,
        }
    )
    ledger.close("deaths.parquet", table["deaths"].sum(), len(table))
    return table, ledger

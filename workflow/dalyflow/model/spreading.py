"""Lending ages and sexes to counts that have none, and taking publishers' negative corrections off the rest."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from dalyflow.model.data import Array, Counts, Ints, ratio
from dalyflow.model.drawn import Drawn
from dalyflow.model.population import projection
from dalyflow.model.setup import Setup
from dalyflow.vocabulary.bands import ALL, UNKNOWN, Band
from dalyflow.vocabulary.days import day_of
from dalyflow.vocabulary.errors import DalyflowError, quoted

SEX, AGE = 2, 3


def without_negatives(counts: Array, axes: tuple[int, ...]) -> Array:
    """Negative cells become zero and the others shrink to keep the total over these axes, if that is not negative."""
    positive = np.maximum(counts, 0)
    kept = ratio(np.maximum(counts.sum(axis=axes, keepdims=True), 0), positive.sum(axis=axes, keepdims=True))
    return np.asarray(positive * kept)


def patterns(
    setup: Setup,
    name: str,
    edges: Ints,
    pooled: Ints,
    regions: Sequence[str],
    bands: Sequence[Band],
    own_bands: bool = False,
) -> Iterator[Array]:
    """Shares and stocks lend each day's pattern, flows the `pooled` stretch's; then the nation's, then all time's.

    With `own_bands`, `bands` holds the lender's among others that may overlap them, as those of a line list do.
    """
    raw = setup.data.counts(setup.scenario.lender(name))
    people = setup.population.by_single_year if setup.population else None
    to_bands = projection(raw.bands, bands, people)
    if own_bands:
        to_bands = np.eye(len(bands) + 1)[[*map(list(bands).index, raw.bands), -1]]
    # Those whose region is unknown are a poor guide to each other, so they follow the nation.
    placed = (np.array(regions) != UNKNOWN)[:, None, None]
    places = [regions, [ALL]] if raw.regions and list(regions) != [ALL] else [[ALL]]

    def lent(counts: Counts, days: Ints, place: Sequence[str]) -> Array:
        return np.asarray((counts.on(days, place) @ to_bands) * (placed if place is regions else 1))

    stretch = np.searchsorted(pooled, edges[:-1], "right") - 1
    for place in places if raw.dated else ():
        if raw.kind == "population":
            years = np.unique(raw.start)
            nearest = np.abs(years + 182 - edges[:-1, None]).argmin(axis=1)
            yield lent(raw, np.append(years, raw.stop.max()), place)[nearest]
            continue
        if raw.kind in ("shares", "stock"):
            yield lent(raw, edges, place)
        yield lent(raw, pooled, place)[stretch]
    whole = raw if raw.dated else raw.over(0, 1)
    for place in places:
        yield lent(whole, np.array([whole.start.min(), whole.stop.max()]), place)


def _shares(axis: int, lenders: Iterable[Array], needed: Array, key: str, starts: Ints) -> Array:
    """For each cell that lacks this dimension, the shares of its known values."""
    other = SEX + AGE - axis
    shares = np.zeros(needed.shape)
    lacking = np.take(needed, [-1], axis) != 0
    for pattern in lenders:
        known = np.maximum(pattern, 0)
        np.moveaxis(known, axis, 0)[-1] = 0
        overall = known.sum(axis=other, keepdims=True)
        np.moveaxis(known, other, 0)[-1] = np.moveaxis(overall, other, 0)[0]
        for each in (known, overall):
            total = each.sum(axis=axis, keepdims=True)
            shares = np.where(lacking & (total > 0), ratio(each, total), shares)
            lacking = lacking & ~(total > 0)
        if not lacking.any():
            return shares
    word = "sexes" if axis == SEX else "ages"
    raise DalyflowError(
        f"{key}: that series has no {word} to lend on {day_of(starts[np.argwhere(lacking)[0][0]])}. Name one that has"
        f" {word}."
    )


def spread(people: Drawn, axis: int, lenders: Iterable[Array], key: str, starts: Ints) -> Drawn:
    """Move what is unknown along one axis to its known values."""
    needed = sum((np.abs(amount) for amount, _ in people.terms), np.zeros(people.shape))
    if not np.take(needed, [-1], axis).any():
        return people
    shares = _shares(axis, lenders, needed, key, starts)
    terms = []
    for amount, factor in people.terms:
        known = amount.copy()
        np.moveaxis(known, axis, 0)[-1] = 0
        terms.append((known, factor))
        terms.append(
            (np.take(amount, [-1], axis) * shares, factor if factor.ndim == 1 else np.take(factor, [-1], axis))
        )
    return Drawn(terms)


def lender_key(key: str, axis: int, name: str) -> str:
    return f"{key}.{'sex_like' if axis == SEX else 'age_like'} is {quoted(name)}"

"""The sets of input values that every result is computed for: the stated ones, random draws, and inputs at limits."""

import copy
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from xarray import Variable

from dalyflow.arrays.estimate import Estimate
from dalyflow.arrays.types import Array
from dalyflow.model import distributions
from dalyflow.model.keys import key_of
from dalyflow.study.parameters import ABOVE_ZERO, PROPORTIONS, Input
from dalyflow.vocabulary.dimensions import DRAW, REGION
from dalyflow.vocabulary.findings import AMOUNT, Finding, warning

_MISS_ALLOWED = 0.05
"""A fitted limit may miss the stated one by this share of the interval's width."""


def random_stream(seed: int, *name: str) -> np.random.Generator:
    """Each name has a stream of its own, so that a new input leaves the others' draws alone."""
    digest = hashlib.sha256("\0".join(name).encode()).digest()
    return np.random.default_rng([seed, *np.frombuffer(digest, "<u4").tolist()])


@dataclass(frozen=True, eq=False)
class ModelInput:
    """One number of the study, with all that is needed to draw it."""

    name: str
    stream: str
    """The name of its random stream, which the entries of one parameter share."""
    role: str
    """The last word of its key, such as `risk`. It says which values are possible."""
    given: Input
    supplied: Array | None
    """The draws of an outside model, where the study names those."""
    table: str | None = None
    """For a table's row, the name of the whole table as an input."""

    @property
    def listed_as(self) -> str:
        """All rows of a table are set to their limits at once."""
        return self.table or self.name

    @cached_property
    def key(self) -> str:
        numbers = self.given.model_dump_json(include=set(Input.model_fields) - {"basis", "citation"})
        return key_of([self.name, self.stream, self.role, numbers, self.supplied, *filter(None, [self.table])])

    @property
    def stated(self) -> float:
        if self.given.value is None and self.supplied is not None:
            return self.given.scale * float(self.supplied.mean())
        return self.given.scale * float(self.given.value or 0)


class _Sample(NamedTuple):
    values: Array
    interval: Array
    """That of the distribution which the draws follow."""
    impossible: int


class Draws:
    """Along the dimension `draw` come, in this order:

    - every input at its stated value;
    - the random draws;
    - all disability weights at their lower limits, and at their upper limits;
    - each uncertain input alone at its lower limit, and at its upper limit. A table is one input.
    """

    def __init__(self, count: int, seed: int, uncertain_inputs: Iterable[str] | None) -> None:
        self.count, self.seed = count, seed
        self._names = sorted(set(uncertain_inputs or ()))
        self.width = 1 if uncertain_inputs is None else 1 + count + 2 + 2 * len(self._names)
        self.random = slice(1, count + 1)
        self.weight_limits = slice(count + 1, count + 3)
        self.has_count_noise = self.has_prediction_error = bool(count)
        self._samples: dict[str, _Sample] = {}
        self._first_miss: dict[str, str] = {}
        """By table."""

    @staticmethod
    def stated_only() -> "Draws":
        return Draws(0, 0, None)

    def without_count_noise(self) -> "Draws":
        """The same draws of all inputs."""
        quiet = copy.copy(self)
        quiet.has_count_noise = False
        return quiet

    def without_prediction_error(self) -> "Draws":
        quiet = copy.copy(self)
        quiet.has_prediction_error = False
        return quiet

    def limits_of(self, name: str) -> slice:
        first = self.weight_limits.stop + 2 * self._names.index(name)
        return slice(first, first + 2)

    def of(self, each: ModelInput) -> Array:
        """An input in every draw, or just one number if it is certain."""
        if self.width == 1 or not each.given.uncertain:
            return np.array([each.stated])
        return self._sample(each).values

    def _random(self, each: ModelInput) -> tuple[Array, Array]:
        if each.given.draws and each.supplied is not None:
            supplied = each.supplied * each.given.scale
            # Each row is used equally often, and the columns of one source stay together.
            rng = random_stream(self.seed, "sources", each.given.draws.source)
            rows = rng.permutation(np.resize(rng.permutation(len(supplied)), self.count))
            return supplied[rows], np.quantile(supplied, distributions.TAILS)
        fitted = distributions.fit(each.given)
        # A draw's rank comes from the stream's name alone. So inputs of one stream take the same quantile, each of
        # its own distribution, and a scenario that changes a distribution stays paired with the others.
        ascending = np.sort(fitted.sample(random_stream(self.seed, each.stream), self.count))
        ranks = random_stream(self.seed, each.stream, "order").permutation(self.count)
        return ascending[ranks], fitted.interval

    def _sample(self, each: ModelInput) -> _Sample:
        if each.key not in self._samples:
            random, interval = self._random(each)
            limits = np.array(each.given.ci) * each.given.scale if each.given.ci else interval
            values = np.full(self.width, each.stated)
            values[self.random], values[self.limits_of(each.listed_as)] = random, limits
            if each.role == "weight":
                values[self.weight_limits] = limits
            least = -np.inf if each.role == "mu" else 1e-9 if each.role in ABOVE_ZERO else 0
            possible = np.clip(values, least, 1 if each.role in PROPORTIONS else np.inf)
            self._samples[each.key] = _Sample(possible, interval, int((possible != values)[self.random].sum()))
        return self._samples[each.key]

    def findings_on(self, each: ModelInput) -> Iterator[Finding]:
        given, sample = each.given, self._sample(each)
        if given.ci:
            low, high = sample.interval / given.scale
            if max(abs(low - given.ci[0]), abs(high - given.ci[1])) > _MISS_ALLOWED * (given.ci[1] - given.ci[0]):
                message = (
                    f"The fitted {given.family} distribution has the interval {low:.4g} to {high:.4g}, not the stated"
                    f" {given.ci[0]:g} to {given.ci[1]:g}. The draws follow the fit."
                )
                if each.table:
                    first = self._first_miss.setdefault(each.table, f"{each.name}. {message}")
                    yield warning("fit-misses", each.table, f"The fit misses in {AMOUNT} rows, such as {first}", 1)
                else:
                    yield warning("fit-misses", each.name, message)
        if sample.impossible:
            message = (
                f"{AMOUNT} draws were impossible and were moved to the nearest possible value. Choose a bounded"
                " distribution."
            )
            yield warning("draws-clipped", each.listed_as, message, sample.impossible)


def poisson_noise(counts: Estimate, draws: Draws, series: str, names: Sequence[str]) -> Estimate:
    """A Poisson draw / its mean, for each of `counts`. `names` has one for each label of their first dimension."""
    if not draws.has_count_noise:
        return Estimate.of(np.ones(counts.shape), counts.labels)
    noise = np.ones((*counts.shape, draws.width))
    all_means = counts.values.round(
        9
    )  # NumPy changes its method at a mean of 10, which rounding errors must not decide
    for name, means_by_region, noise_by_region in zip(names, all_means, noise, strict=True):
        for region, means, out in zip(counts.labels[REGION], means_by_region, noise_by_region, strict=True):
            rng = random_stream(draws.seed, "noise", series, name, region)
            for cell in zip(*np.nonzero(means > 0), strict=True):
                np.divide(distributions.poisson(rng, means[cell], draws.count), means[cell], out[cell][draws.random])
    return Estimate.of_draws(Variable((*counts.dimensions, DRAW), noise), counts.labels)

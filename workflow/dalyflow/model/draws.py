"""The columns that every result is computed for: stated values, random draws, and inputs at their limits."""

import hashlib
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from dalyflow.model import distributions
from dalyflow.model.data import Array, Data
from dalyflow.study.parameters import Input, SuppliedDraws
from dalyflow.vocabulary.findings import AMOUNT, Findings

_PROPORTIONS = ("weight", "share", "risk", "asymptomatic")
_MISS_ALLOWED = 0.05
"""A fitted limit may miss the stated one by this share of the interval's width."""


def stream(seed: int, *name: str) -> np.random.Generator:
    digest = hashlib.sha256("\0".join(name).encode()).digest()
    return np.random.default_rng([seed, *np.frombuffer(digest, "<u4").tolist()])


class Design:
    """Column 0 is stated; then come the draws, all weights low and high, and each input alone low and high."""

    def __init__(self, data: Data, draws: int = 0, seed: int = 0, varied: Iterable[str] | None = None) -> None:
        """Without `varied`, there is only the stated column."""
        self.data, self.draws, self.seed = data, draws, seed
        self.stated_only = varied is None
        self.varied = sorted(set(varied or ()))
        self.width = 1 if self.stated_only else draws + 3 + 2 * len(self.varied)
        self.drawn = slice(1, draws + 1)
        self.weight_limits = slice(draws + 1, draws + 3)
        self.shared: dict[Any, Any] = {}
        """Costly results that the scenarios of a study have in common."""

    def alone(self, name: str) -> slice:
        at = self.draws + 3 + 2 * self.varied.index(name)
        return slice(at, at + 2)

    def _supplied(self, spec: SuppliedDraws) -> Array:
        table = self.data.supplied_draws
        return np.asarray(table.loc[(table["source"] == spec.source) & (table["column"] == spec.column), "value"])

    def stated(self, given: Input) -> float:
        return given.scale * float(
            self._supplied(given.draws).mean() if given.value is None and given.draws else given.value or 0
        )

    def _sample(self, name: str, given: Input) -> tuple[Array, Array]:
        """The draws, and the interval that they follow."""
        if given.draws:
            supplied = self._supplied(given.draws) * given.scale
            # Each row is used equally often, and the columns of one source stay together.
            rng = stream(self.seed, "sources", given.draws.source)
            rows = rng.permutation(np.resize(rng.permutation(len(supplied)), self.draws))
            return supplied[rows], np.quantile(supplied, distributions.TAILS)
        fitted = distributions.fit(given)
        # The order comes from the name alone, so a scenario that changes the distribution stays paired.
        name = re.sub(r"^weights\.(.*)", r"states.\1.weight", name)
        sample = np.sort(fitted.sample(stream(self.seed, name), self.draws))
        return sample[stream(self.seed, name, "order").permutation(self.draws)], fitted.interval

    def _vector(self, name: str, given: Input, role: str) -> tuple[Array, Array, int]:
        sample, interval = self._sample(name, given)
        limits = np.array(given.ci) * given.scale if given.ci else interval
        vector = np.full(self.width, self.stated(given))
        vector[self.drawn], vector[self.alone(name)] = sample, limits
        if role == "weight":
            vector[self.weight_limits] = limits
        least = -np.inf if role == "mu" else 1e-9 if role in ("sigma", "shape", "mean", "odds_ratio") else 0
        possible = np.clip(vector, least, 1 if role in _PROPORTIONS else np.inf)
        return possible, interval, int((possible != vector)[self.drawn].sum())

    def vector(self, name: str, given: Input, role: str, findings: Findings | None = None) -> Array:
        """An input in every column, or one number if it is certain. `role` is its key's last word."""
        if self.stated_only or not given.uncertain:
            return np.array([self.stated(given)])
        key = (name, role, given.model_dump_json(include=set(Input.model_fields) - {"basis", "citation"}))
        if key not in self.shared:
            self.shared[key] = self._vector(name, given, role)
        vector, interval, clipped = self.shared[key]
        if findings and given.ci:
            low, high = interval / given.scale
            if max(abs(low - given.ci[0]), abs(high - given.ci[1])) > _MISS_ALLOWED * (given.ci[1] - given.ci[0]):
                message = (
                    f"The fitted {given.family} distribution has the interval {low:.4g} to {high:.4g}, not the stated"
                    f" {given.ci[0]:g} to {given.ci[1]:g}. The draws follow the fit."
                )
                findings.warn("fit-misses", name, message)
        if findings and clipped:
            findings.warn(
                "draws-clipped",
                name,
                f"{AMOUNT} draws were impossible and were moved to the nearest possible value. Choose a bounded"
                " distribution.",
                clipped,
            )
        return np.asarray(vector)

    def noise(self, counts: Array, regions: Sequence[str], *name: str) -> Array:
        """What Poisson noise multiplies counts [region, sex, age] by, in each column."""
        factor = np.ones((*counts.shape, self.width))
        for region, means, out in zip(regions, counts, factor, strict=True):
            rng = stream(self.seed, "noise", *name, region)
            for cell in zip(*np.nonzero(means > 0), strict=True):
                np.divide(distributions.poisson(rng, means[cell], self.draws), means[cell], out=out[cell][self.drawn])
        return factor

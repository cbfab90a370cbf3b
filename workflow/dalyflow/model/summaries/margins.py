"""The cells of the results: the report's sexes, ages and further strata, each with its total."""

from dataclasses import dataclass

import numpy as np
from xarray import Variable

from dalyflow.arrays.estimate import Estimate
from dalyflow.arrays.types import Labels
from dalyflow.formulas.sums import on_common_strata
from dalyflow.model.choice_of_bands import into_bands
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.vocabulary.bands import ALL, SEXES, UNKNOWN, Band
from dalyflow.vocabulary.dimensions import AGE, SEX, in_usual_order


@dataclass(frozen=True)
class Margins:
    strata: Labels
    report_bands: tuple[Band, ...]
    labels: Labels
    """Of the study's own strata, sex and age, each ending with `all`. One that no series has is just `all`."""

    @staticmethod
    def of(compiled: CompiledScenario) -> "Margins":
        strata, bands = compiled.stratification.strata, compiled.bands
        parts = {
            **strata,
            SEX: SEXES if compiled.stratification.has_sex else (),
            AGE: (*bands.of_report, UNKNOWN) if bands.has_age else (),
        }
        return Margins(strata, bands.of_report, {name: (*parts[name], ALL) for name in in_usual_order(tuple(parts))})

    def on_report_bands(self, estimate: Estimate) -> Estimate:
        return on_common_strata(estimate, into_bands(estimate.labels[AGE], self.report_bands), self.strata)

    @property
    def with_parts(self) -> list[str]:
        """The dimensions that have more than their total."""
        return [name for name, labels in self.labels.items() if labels != (ALL,)]

    def parts(self, estimate: Estimate) -> Estimate:
        """The cells that are no total, where a dimension has any."""
        return self._without_absent(self.on_report_bands(estimate))

    def with_totals(self, estimate: Estimate) -> Estimate:
        return self.parts(estimate).with_totals(*self.with_parts)

    def by_standard_band(self, estimate: Estimate, bands: tuple[Band, ...]) -> Estimate:
        """With totals over all but age. Those of unknown age are left out."""
        in_bands = on_common_strata(estimate, into_bands(estimate.labels[AGE], bands, with_unknown=False), self.strata)
        return self._without_absent(in_bands).with_totals(*(name for name in self.with_parts if name != AGE))

    def _without_absent(self, estimate: Estimate) -> Estimate:
        for name in [each for each in self.labels if each not in self.with_parts]:
            estimate = estimate.sum(name) * Estimate.of([1.0], {name: (ALL,)})
        return estimate

    def is_(self, dimension: str, *labels: str) -> Variable:
        """Along one dimension: whether the label is one of these."""
        return Variable((dimension,), np.array([label in labels for label in self.labels[dimension]]))

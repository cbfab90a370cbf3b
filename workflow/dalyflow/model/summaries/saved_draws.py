"""The rows of draws.parquet and input_draws.parquet, for a study with `save_draws`."""

from collections.abc import Sequence

import numpy as np

from dalyflow.model.draws import Draws, ModelInput
from dalyflow.model.output import Output, label_columns
from dalyflow.model.periods import Period
from dalyflow.model.summaries.areas import Area
from dalyflow.model.summaries.burden_table import BurdenTable
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.bands import ALL, UNKNOWN
from dalyflow.vocabulary.dimensions import PERIOD, REGION


def of_inputs(scenario: str, inputs: Sequence[ModelInput], draws: Draws, output: Output) -> None:
    for each in inputs:
        columns = {"draw": np.arange(1, draws.count + 1), "value": draws.of(each)[draws.random]}
        output.add(tables.INPUT_DRAWS, columns, scenario=scenario, input=each.name)


def of_results(table: BurdenTable, nation: Area, period: Period, by_stratum: bool) -> None:
    draws, margins = table.intervals.draws, table.margins
    for result, estimate in nation.estimates.items():
        cells = margins.with_totals(estimate.sum(PERIOD, REGION))
        if not by_stratum:
            cells = cells.select(**{name: [ALL] for name in margins.labels})
        is_known = np.ones(cells.shape, bool)
        for axis, labels in enumerate(cells.labels.values()):
            np.moveaxis(is_known, axis, 0)[[label == UNKNOWN for label in labels]] = False
        written = np.nonzero(is_known | (cells.values != 0))
        values = np.broadcast_to(cells.draws().values, (*cells.shape, draws.width))[written][:, draws.random]
        columns = label_columns(cells.labels, [np.repeat(positions, draws.count) for positions in written])
        columns |= {"draw": np.tile(np.arange(1, draws.count + 1), len(values)), "value": values.ravel()}
        place = {"scenario": table.compiled.scenario.name, "period": period.name}
        table.output.add(tables.DRAWS, columns, **place, measure=result.measure, state=result.state)

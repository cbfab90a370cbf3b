"""An excess or a difference may be negative. It keeps its sign on the way from a graph to the burden table."""

import numpy as np
from dalyflow.arrays.estimate import Estimate
from dalyflow.model.draws import Draws
from dalyflow.model.output import Output
from dalyflow.model.summaries.areas import Areas
from dalyflow.model.summaries.burden_table import BurdenTable
from dalyflow.model.summaries.intervals import Intervals
from dalyflow.vocabulary.findings import Findings
from pytest import approx
from support import FLAT, compiled


def test_negative_burden_keeps_its_sign_in_every_stratum_rate_and_limit():
    counts = {"male": {"0-59": 1, "60+": 1}, "female": {"0-59": 1, "60+": 1}}
    people = {sex: {"0-59": 1000, "60+": 100} for sex in counts}
    model = compiled(
        series={"deaths": {"counts": counts}, "population": {"counts": people}},
        deaths={"multiplier": {"value": 1, "sd": 0.1}},
        life_table=FLAT,
        standard_population={"weights": {"0-59": 1, "60+": 1}},
    )
    ages, sexes = (*model.bands.of_deaths, "unknown"), ("male", "female", "unknown")
    labels = {"period": ("2020",), "region": ("all",), "sex": sexes, "age": ages}
    factor = np.array([1, *np.linspace(0.5, 1.5, 41), 1, 1])
    excess = Estimate.of([[[[-4, 10, 0], [-2, -20, 0], [0, 0, 0]]]], labels) * Estimate.of_factor(factor)
    area = Areas(model, model.periods, Findings()).add(("all",), dict.fromkeys(model.ancestry, excess))
    written = {}
    output = Output([], lambda table, frame: written.update({table.name: frame}))
    BurdenTable("study", model, Intervals(Draws(41, 1, []), False), output).add(area, model.periods)
    output.finish()

    rows = (
        written["burden"].query("measure == 'deaths'").set_index(["sex", "age", "metric"])[["value", "lower", "upper"]]
    )
    assert list(rows.loc["all", "all", "number"]) == approx([-16, -16 * 1.475, -16 * 0.525])
    assert list(rows.loc["male", "all", "number"]) == approx([6, 6 * 0.525, 6 * 1.475])
    assert rows.loc["male", "0-59", "rate"]["value"] == approx(-400)
    assert rows.loc["female", "all", "standardised_rate"]["value"] == approx((-200 - 20000) / 2)

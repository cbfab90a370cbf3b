"""What holds for any study, tried on random ones."""

import numpy as np
import pandas as pd
from same_results import LABELS, TOTALS, assert_same, figures, for_studies

ADDITIVE = ["value", "mean"]
SMOOTHED = 0.001
NO_UNGROUPING = {"ungrouped": False, "report_bands": False, "by_age": False}
UNGROUPED_DEATHS = {"ungrouped": True, "states": False, "population": False, "flaws": False}
ONLY_COUNTS = {"given_totals": False, "count_noise": False, "line_lists": False, "typed_counts": False}


def numbers(results):
    return figures(results).query("metric == 'number'")


def crude(results):
    """Without the standardised rates, for which a standard's bands may need ungrouping."""
    return figures(results).query("metric != 'standardised_rate'")


def counts_of(frame):
    """The column `n` as numbers. A blank stays blank."""
    return pd.to_numeric(frame["n"].replace("<5", "2.5"), errors="coerce")


def with_counts(frame, counts):
    return frame.assign(n=["" if np.isnan(count) else f"{count:.4f}" for count in counts])


def counts_times(study, factor):
    counted = [name for name, series in study.keys["series"].items() if series["kind"] != "population"]
    frames = {name: study.data[name] for name in counted}
    return study.with_data({name: with_counts(frame, counts_of(frame) * factor) for name, frame in frames.items()})


def with_many_deaths(study):
    """Ungrouping smooths small counts more than large ones: an empty band or a few deaths move YLL by over SMOOTHED."""
    deaths = study.data["deaths"]
    return study.with_data({"deaths": with_counts(deaths, 1000 * (counts_of(deaths) + 1))})


def north_split(study, share_of_rows):
    """The north as two regions with its life table. `share_of_rows(frame)` is the part of each count in the new one."""
    frames = {}
    for name, frame in study.data.items():
        if "region" in frame:
            north = frame[frame["region"] == "north"]
            coast = north.assign(region="coast")
            if "n" in frame:
                share = share_of_rows(north)
                coast = with_counts(coast, counts_of(north) * share)
                north = with_counts(north, counts_of(north) * (1 - share))
            frames[name] = pd.concat([frame[frame["region"] != "north"], north, coast], ignore_index=True)
    return study.with_data(frames)


def unevenly(frame):
    return np.random.default_rng(1).choice([0.25, 0.5, 0.75], len(frame))


@for_studies(5, daily=None, scenarios=None)
def test_the_parts_of_each_dimension_sum_to_its_total(study):
    table = numbers(study.estimate())[ADDITIVE].reset_index()
    for dimension in ("region", "sex", "age", "state"):
        others = [label for label in LABELS if label != dimension]
        parts = table[table[dimension] != "all"].groupby(others)[ADDITIVE].sum()
        totals = table[table[dimension] == "all"].set_index(others)[ADDITIVE]
        if len(parts):
            assert_same(parts, totals.reindex(parts.index))


@for_studies(4, deaths=True, states=True)
def test_dalys_are_yll_plus_yld_in_every_stratum(study):
    table = numbers(study.estimate()).query("state == 'all'")[ADDITIVE]
    yll, yld, daly = (table.xs(measure, level="measure") for measure in ("yll", "yld", "daly"))
    assert_same(yll.add(yld, fill_value=0), daly)


@for_studies(3, **ONLY_COUNTS, **NO_UNGROUPING)
def test_doubling_the_counts_doubles_the_burden(study):
    once, twice = (crude(counts_times(study, factor).estimate()) for factor in (1, 2))
    assert_same(twice, 2 * once)


@for_studies(3, **UNGROUPED_DEATHS, **ONLY_COUNTS)
def test_doubling_the_deaths_nearly_doubles_the_burden_where_ages_are_ungrouped(study):
    study = with_many_deaths(study)
    once, twice = (numbers(counts_times(study, factor).estimate()).query(TOTALS) for factor in (1, 2))
    assert_same(twice, 2 * once, SMOOTHED)


@for_studies(3)
def test_the_order_of_rows_changes_nothing(study):
    shuffled = {name: study.data[name].sample(frac=1, random_state=1) for name in study.data if name != "outside_model"}
    assert_same(figures(study.with_data(shuffled).estimate()), figures(study.estimate()))


@for_studies(3, several_periods=True, population=False, count_noise=False)
def test_the_order_of_periods_changes_nothing(study):
    periods = study.keys["periods"] if isinstance(study.keys["periods"], list) else [2020, 2021]
    forwards, backwards = (figures(study.with_keys(periods=order).estimate()) for order in (periods, periods[::-1]))
    assert_same(backwards, forwards)


@for_studies(3, states=True)
def test_the_order_of_states_and_groups_changes_nothing(study):
    turned = {
        key: dict(reversed(study.keys[key].items())) for key in ("states", "groups", "series") if key in study.keys
    }
    assert_same(figures(study.with_keys(**turned).estimate()), figures(study.estimate()))


@for_studies(3, regions=True, **ONLY_COUNTS, **NO_UNGROUPING)
def test_splitting_a_region_in_proportion_changes_no_total(study):
    whole, split = (crude(each.estimate()) for each in (study, north_split(study, lambda _: 0.25)))
    assert_same(split.query("region == 'all'"), whole.query("region == 'all'"))


@for_studies(
    3, regions=True, states=False, stratified=True, unknowns=False, flaws=False, **ONLY_COUNTS, **NO_UNGROUPING
)
def test_splitting_a_regions_deaths_unevenly_changes_no_total(study):
    whole, split = (crude(each.estimate()) for each in (study, north_split(study, unevenly)))
    assert_same(split.query(TOTALS), whole.query(TOTALS))


@for_studies(3, regions=True, **UNGROUPED_DEATHS, **ONLY_COUNTS)
def test_splitting_a_region_hardly_changes_a_total_where_ages_are_ungrouped(study):
    study = with_many_deaths(study)
    whole, split = (numbers(each.estimate()) for each in (study, north_split(study, lambda _: 0.25)))
    assert_same(split.query(TOTALS), whole.query(TOTALS), SMOOTHED)

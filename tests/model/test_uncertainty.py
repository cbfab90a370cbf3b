"""Draws, scenarios, sensitivity and ranks."""

import numpy as np
import pytest
from dalyflow.model import distributions
from dalyflow.model.compiling import scenario
from dalyflow.model.summaries.ranks import rank_among
from dalyflow.study.file import Causes
from dalyflow.system import threads
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from support import FLAT, estimate, refused

YEAR = 365.25


def of_person_years(amount, **keys):
    return estimate(states={"ill": {"person_years": amount, "weight": 1}}, **{"draws": 40000, **keys})


@pytest.mark.parametrize(
    ("spec", "mean", "limits"),
    [
        ({"value": 0.5, "sd": 12**-0.5, "distribution": "beta"}, 0.5, (0.025, 0.975)),
        ({"value": 10, "sd": 1}, 10, (8.04, 11.96)),
        ({"value": 2, "ci": [1, 4]}, 2.129, (1, 4)),
        ({"value": 1, "shape": 1}, 1, (0.0253, 3.689)),
        ({"value": 21, "range": [21, 42], "distribution": "uniform"}, 31.5, (21.525, 41.475)),
        ({"value": 0, "range": [0, 1], "distribution": "triangular"}, 1 / 3, (0.0126, 0.842)),
        ({"value": 0, "range": [0, 1]}, 1 / 6, (0.00505, 0.522)),
        ({"value": 100, "distribution": "poisson"}, 100, (81, 120)),
    ],
)
def test_each_distribution_has_its_textbook_mean_and_interval(spec, mean, limits):
    row = of_person_years(spec).row("yld")
    assert (row["value"], row["mean"]) == (approx(spec["value"]), approx(mean, rel=0.015))
    assert (row["lower"], row["upper"]) == approx(limits, abs=0.015 * (limits[1] - limits[0]))


def test_a_fit_that_misses_its_interval_is_a_finding():
    assert list(of_person_years({"value": 0.2, "ci": [0.19, 0.6]}, draws=10).findings["code"]) == ["fit-misses"]
    assert of_person_years({"value": 0.051, "ci": [0.032, 0.074]}, draws=10).findings.empty


def test_supplied_draws_of_one_source_stay_together():
    states = {name: {"person_years": {"draws": {"source": "model", "column": name}}, "weight": 1} for name in "ab"}
    results = estimate({"model": "a,b / 1,9 / 4,6 / 7,3"}, states=states, draws=300)
    assert tuple(results.row("yld", state="a")[["value", "mean", "lower", "upper"]]) == approx((4, 4, 1, 7))
    assert tuple(results.row("yld")[["lower", "upper"]]) == approx((10, 10))


TWO = {"moderate": {"person_years": 1000}, "severe": {"person_years": 400}}


def test_draws_are_summed_before_percentiles_and_weights_can_go_to_their_limits():
    results = estimate(states=TWO, draws=5000, scenarios={"limits": {"intervals": "weight-limits"}})
    assert tuple(results.row("yld", scenario="limits")[["lower", "upper"]]) == approx((32 + 35.2, 74 + 76))
    assert results.row("yld")["upper"] - results.row("yld")["lower"] == approx(np.hypot(42, 40.8), rel=0.05)


def test_the_seed_moves_only_the_draws_and_a_new_input_leaves_the_others_alone():
    def row(states, seed):
        return tuple(
            estimate(states=states, draws=500, seed=seed).row("yld", state="severe")[["value", "mean", "lower"]]
        )

    assert row({"severe": TWO["severe"]}, 1) == row({"critical": {"person_years": 1}} | TWO, 1)
    assert row(TWO, 2)[0] == row(TWO, 1)[0]
    assert row(TWO, 2)[1] != row(TWO, 1)[1]


def test_a_difference_between_scenarios_comes_from_paired_draws():
    results = estimate(states=TWO, draws=2000, scenarios={"more": {"states": {"moderate": {"person_years": 1100}}}})
    gap = results.differences.query("measure == 'daly' and metric == 'number'").iloc[0]
    own = results.row("yld", state="moderate")
    assert tuple(gap[["value", "lower", "upper"]]) == approx(tuple(own[["value", "lower", "upper"]] / 10))


def test_saved_draws_give_the_published_interval_and_shares_have_intervals():
    results = estimate(
        series={"deaths": {"counts": {"70": 10}}}, life_table=FLAT, states=TWO, draws=6000, save_draws=True
    )
    draws = results.draws.query("measure == 'daly' and state == 'all'")["value"]
    share = results.ratios.query("quantity == 'yll_in_daly' and age == 'all'").iloc[0]
    assert tuple(np.quantile(draws, [0.025, 0.975])) == approx(tuple(results.row("daly")[["lower", "upper"]]))
    assert tuple(share[["lower", "upper"]]) == approx(tuple(np.quantile(100 / draws, [0.025, 0.975])))
    assert set(results.input_draws["input"]) == {"weights.moderate", "weights.severe"}


def test_sensitivity_gives_variance_shares_and_one_at_a_time_ranges():
    states = {name: {"person_years": {"value": 100, "sd": sd}, "weight": 1} for name, sd in (("a", 1), ("b", 3))}
    rows = estimate(states=states, draws=20000).sensitivity
    assert list(rows["variance_share"]) == approx([0.1, 0.9], abs=0.015)
    assert list(rows["at_high"]) == approx([201.96, 205.88], abs=0.01)


def test_count_noise_is_off_by_default_independent_by_stratum_and_paired_across_scenarios():
    keys = {"series": {"deaths": {"counts": {"60-69": 400, "70+": 500}}}, "life_table": FLAT, "draws": 20000}
    assert np.isnan(estimate(**keys).row("deaths")["lower"])
    results = estimate(**keys, count_noise="deaths", scenarios={"double": {"deaths": {"multiplier": 2}}})
    assert tuple(results.row("deaths")[["lower", "upper"]]) == approx((842, 959), abs=2)
    assert tuple(results.differences.query("metric == 'percent'").iloc[0][["lower", "upper"]]) == approx((100, 100))


def test_minus_is_clipped_in_every_draw_of_an_uncertain_duration():
    beds = " / ".join(f"2020-12-{day},{10 * (day == 22)},{5 * (day >= 22)}" for day in range(20, 32))
    results = estimate(
        {"d": f"day,new,icu / {beds}"},
        series={
            "cases": {"source": "d", "date": "day", "count": "new"},
            "icu": {"kind": "stock", "source": "d", "date": "day", "count": "icu"},
        },
        states={
            "moderate": {
                "cases": "cases",
                "duration": {"value": "4 days", "range": [2, 6], "distribution": "uniform"},
                "minus": "critical",
            },
            "critical": {"people": "icu"},
        },
        draws=400,
        save_draws=True,
    )
    days = results.input_draws.query("input == 'states.moderate.duration'")["value"].to_numpy()
    found = results.draws.query("measure == 'person_years' and state == 'moderate'")["value"].to_numpy() * YEAR
    assert found == approx(5 * np.floor(days) + np.maximum(10 * (days % 1) - 5, 0))


@pytest.mark.parametrize(("value", "rank"), [(120, "1"), (45, "6"), (70, "2 to 5"), (5, "below the top 6")])
def test_a_rank_is_a_bound_where_the_table_has_gaps(value, rank):
    causes = Causes(label="x", table=[{"name": "a", "rank": n, "value": v} for n, v in ((1, 100), (5, 50), (6, 40))])
    assert rank_among(causes, value)["rank"] == rank


def test_too_many_draws_are_refused():
    with refused("1,000,000 draws"):
        estimate(states=TWO, draws=1_000_001)


ROW = st.tuples(
    st.dates(*(np.datetime64(d).item() for d in ("2019-12-01", "2021-12-31"))),
    st.sampled_from(["A", "B", "NA"]),
    st.sampled_from(["M", "F", "NA"]),
    st.sampled_from(["0-24", "25-64", "65-84", "85+", "NA"]),
    st.integers(0, 500),
)


def generated(rows, **keys):
    text = "day,place,sex,age,n / 2020-01-05,A,M,65-84,1 / 2021-12-31,B,F,85+,1 / " + " / ".join(
        ",".join(map(str, row)) for row in rows
    )
    series = {
        "source": "d",
        "date": "day",
        "region": "place",
        "sex": "sex",
        "age": "age",
        "count": "n",
        "repeats": "add",
        "not_totals": ["place"],
    }
    states = {
        "moderate": {"cases": "cases", "duration": {"value": "14 days", "shape": 9}},
        "post_acute": {"after": "cases", "risk": {"value": 0.1, "ci": [0.05, 0.17]}, "duration": "90 days"},
    }
    return estimate(
        {"d": text},
        series={"deaths": series, "cases": series},
        states=states,
        life_table="gbd-2019",
        periods=[2020, 2021],
        draws=50,
        count_noise=["deaths", "cases"],
        **keys,
    )


@given(
    st.lists(ROW, max_size=25),
    st.sampled_from(["band-start", "midpoint", "ungrouped"]),
    st.sampled_from(["prevalence", "incidence"]),
)
def test_parts_add_up_no_death_is_lost_and_limits_are_in_order(rows, rule, attribution):
    results = generated(rows, age_at_death=rule, attribution=attribution, age_bands=[0, 20, 70])
    burden, dimensions = results.burden, ["region", "sex", "age", "state"]
    for year in (2020, 2021):
        assert results.value("deaths", year) == approx(1 + sum(row[-1] for row in rows if row[0].year == year))
    for dimension in dimensions:
        others = ["period", "measure", *(each for each in dimensions if each != dimension)]
        parts = burden[burden[dimension] != "all"].groupby(others)[["value", "mean"]].sum()
        totals = burden[burden[dimension] == "all"].set_index(others).loc[parts.index, ["value", "mean"]]
        np.testing.assert_allclose(parts, totals, atol=1e-7)
    assert ((burden["lower"] <= burden["median"]) & (burden["median"] <= burden["upper"])).all()


def test_results_do_not_depend_on_how_many_regions_are_computed_at_once(monkeypatch):
    rows = [("2020-06-01", "NA", "NA", "25-64", 7), ("2020-12-30", "B", "F", "NA", 90)]
    together = generated(rows).burden
    monkeypatch.setattr(scenario, "NUMBERS_AT_ONCE", 1)
    keys = ["period", "region", "sex", "age", "measure", "state"]
    apart = generated(rows).burden.set_index(keys).loc[together.set_index(keys).index]
    assert len(apart) == len(together)
    np.testing.assert_allclose(apart[["value", "mean", "upper"]], together[["value", "mean", "upper"]], atol=1e-9)


@pytest.mark.parametrize("mean", [0.3, 7, 2500.5])
def test_many_poisson_draws_have_the_right_chances_in_no_order(mean):
    draws = distributions.poisson(np.random.default_rng(1), mean, 100_000)
    counts = np.arange(draws.max() + 1)
    assert np.abs(np.cumsum(np.bincount(draws)) / len(draws) - stats.poisson.cdf(counts, mean)).max() < 0.005
    assert abs(np.corrcoef(draws[1:], draws[:-1])[0, 1]) < 0.01


def test_results_are_the_same_on_one_thread_and_on_two(monkeypatch):
    def computed(count):
        monkeypatch.setattr(threads, "COUNT", count)
        return estimate(
            series={"deaths": {"counts": {"0-59": 9, "60+": 90}}, "cases": {"counts": {"0-59": 800, "60+": 300}}},
            states={name: {"cases": "cases", "share": 0.5, "duration": "9 days"} for name in ("mild", "severe")},
            **{"draws": 100_000, "count_noise": "deaths", "life_table": "gbd-2019"},
        )

    one, two = computed(1), computed(2)
    assert all(getattr(one, name).equals(getattr(two, name)) for name in ("burden", "ratios", "sensitivity"))


def in_quarters(**keys):
    number = {"value": 100, "sd": 10}
    days = [("01-01", "03-31"), ("04-01", "06-30"), ("07-01", "09-30"), ("10-01", "12-31")]
    by = [{"from": f"2020-{first}", "to": f"2020-{last}", **number} for first, last in days]
    states = {"a": {"person_years": {"by": by, **keys}, "weight": 1}}
    return estimate(states=states | {"b": {"person_years": {"value": 400, "sd": 40}, "weight": 1}}, draws=20000)


@pytest.mark.parametrize(("keys", "sd"), [({}, 40), ({"independent": True}, 20)])
def test_the_entries_of_a_parameter_are_drawn_together_unless_they_are_independent(keys, sd):
    results = in_quarters(**keys)
    assert results.row("yld", state="a")["upper"] == approx(400 + 1.96 * sd, abs=1.5)
    share = sd**2 / (sd**2 + 40**2)
    assert list(results.sensitivity["variance_share"]) == approx([*[share / 4] * 4, 1 - share], abs=0.02)


def test_entries_with_different_distributions_take_the_same_quantile():
    by = [{"age": "0-59", "value": 2, "ci": [1, 4]}, {"age": "60+", "value": 5, "range": [4, 9]}]
    state = {"cases": "cases", "multiplier": {"by": by}, "duration": "1 day", "weight": 1}
    draws = estimate(
        series={"cases": {"counts": {"0-59": 1, "60+": 1}}}, states={"ill": state}, draws=99, save_draws=True
    )
    young, old = (rows["value"] for _, rows in draws.input_draws.groupby("input"))
    assert list(young.rank()) == list(old.rank())


def test_each_year_is_set_against_the_one_before_in_whatever_order_they_are_listed():
    by = [{"year": 2020, "value": 10}, {"year": 2021, "value": 25}]
    gaps = of_person_years({"by": by}, periods=[2021, 2020]).differences.query(
        "measure == 'daly' and metric == 'number'"
    )
    assert gaps[["period", "minus_period", "value"]].values.tolist() == [["2021", "2020", approx(15)]]

"""Health states, against cases worked by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import FLAT, estimate, refused

YEAR = 365.25
CASES = {"cases": {"counts": 1000}}


def person_days(results, period=None, **strata):
    return results.value("person_years", period, **strata) * YEAR


def by_incidence(states, series=CASES, **keys):
    return estimate(series=series, states=states, attribution="incidence", **keys)


def stock(column, **keys):
    return {"kind": "stock", "source": "d", "date": "day", "count": column, **keys}


def test_minus_works_day_by_day_and_reports_what_it_clips():
    results = estimate(
        {"d": "day,beds,icu / 2020-12-29,10,4 / 2020-12-30,3,5 / 2020-12-31,8,1"},
        series={"beds": stock("beds"), "icu": stock("icu")},
        states={"severe": {"people": "beds", "minus": "critical"}, "critical": {"people": "icu"}},
    )
    assert list(results.person_years.query("state == 'severe'")["person_years"] * YEAR) == approx([6, 7])
    assert results.value("yld") == approx((13 * 0.133 + 10 * 0.655) / YEAR)
    assert results.findings.query("code == 'minus-clipped'")["amount"].item() == approx(2 / YEAR)


def test_minus_works_at_the_finest_strata_that_both_share():
    results = estimate(
        {"d": "day,age,beds,icu / 2020-12-31,0-49,10,12 / 2020-12-31,50+,20,3"},
        series={"beds": stock("beds", age="age"), "icu": stock("icu", age="age"), "icu_total": stock("icu")},
        states={"severe": {"people": "beds", "minus": "critical"}, "critical": {"people": "icu"}},
        scenarios={"no-ages": {"states": {"critical": {"people": "icu_total"}}}},
    )
    assert [person_days(results, state="severe", scenario=each) for each in ("base", "no-ages")] == approx([17, 15])


@pytest.mark.parametrize(("attribution", "days"), [("prevalence", (40, 100)), ("incidence", (140, 0))])
def test_days_across_new_year_go_where_the_attribution_says(attribution, days):
    results = estimate(
        {"d": "day,n / 2020-12-28,10 / 2021-12-31,0"},
        series={"cases": {"source": "d", "date": "day", "count": "n"}},
        states={"moderate": {"cases": "cases", "duration": "14 days"}},
        periods=[2020, 2021],
        attribution=attribution,
    )
    assert (person_days(results, 2020), person_days(results, 2021)) == approx(days)


def test_monthly_counts_give_the_same_as_even_daily_ones():
    def days(text):
        series = {"cases": {"source": "d", "date": "day", "count": "n"}}
        states = {"post_acute": {"after": "cases", "risk": 0.5, "delay": "3 days", "duration": "20.5 days"}}
        return person_days(estimate({"d": f"day,n / {text}"}, series=series, states=states))

    assert days("2020-12,62") == approx(days(" / ".join(f"2020-12-{day:02},2" for day in range(1, 32))))


def test_shares_a_remainder_a_multiplier_and_an_asymptomatic_share():
    results = by_incidence(
        {
            "mild": {"cases": "ill", "share": "remainder", "duration": "5 days"},
            "severe": {"cases": "ill", "share": "10%", "duration": "2 weeks"},
        },
        groups={"ill": {"from": "cases", "multiplier": 2, "asymptomatic": "25%"}},
    )
    assert [person_days(results, state=each) for each in ("mild", "severe")] == approx([1350 * 5, 150 * 14])


@pytest.mark.parametrize(
    ("recovery", "days"),
    [
        ({"points": {"10 days": 0.5, "30 days": 0}}, 7.5 + 5),
        ({"distribution": "exponential", "mean": "30 days", "at_most": "30 days"}, 30 * (1 - np.exp(-1))),
        (
            {"distribution": "log-normal", "mu": 5.1, "sigma": 0.26, "at_least": "90 days"},
            90 + np.exp(5.1 + 0.26**2 / 2),
        ),
        ({"distribution": "weibull", "mean": "20 days", "shape": 2}, 20),
        ({"distribution": "gamma", "mean": "20 days", "shape": 3}, 20),
    ],
)
@pytest.mark.parametrize("attribution", ["incidence", "prevalence"])
def test_a_recovery_curve_gives_the_area_under_it(recovery, days, attribution):
    results = estimate(
        {"d": "day,n / 2020-01-01,100"},
        series={"cases": {"source": "d", "date": "day", "count": "n", "complete_until": "2024-12-31"}},
        states={"post_acute": {"after": "cases", "risk": 0.1, "recovery": recovery}},
        periods=[{"name": "all", "from": "2020-01-01", "to": "2024-12-31"}],
        attribution=attribution,
    )
    assert person_days(results) == approx(10 * days)


def test_a_vaccine_s_odds_ratio_becomes_a_relative_risk():
    state = {"after": "cases", "risk": 0.2591, "vaccine": {"share": 1, "odds_ratio": 0.51}, "duration": "1 day"}
    assert person_days(by_incidence({"post_acute": state})) / 259.1 == approx(0.584, abs=0.0005)


def test_lifelong_disability_and_dalys_per_case_for_an_eligible_group():
    results = by_incidence(
        {
            "damage": {"after": "survivors", "risk": 0.5, "duration": "lifelong", "weight": 0.2},
            "stroke": {"after": "survivors", "ages": "60+", "risk": 0.1, "dalys_per_case": 3},
        },
        series={"cases": {"counts": {"0-59": 100, "60+": 50}}, "deaths": {"counts": {"60+": 10}}},
        groups={"survivors": {"from": "cases", "minus": "deaths"}},
        life_table=FLAT,
    )
    assert [results.value("yld", state=each) for each in ("damage", "stroke")] == approx(
        [140 * 0.5 * 10 * 0.2, 40 * 0.1 * 3]
    )


def test_any_parameter_may_vary_by_age_sex_and_date():
    duration = {"value": "10 days", "by": [{"from": "2020-07-01", "value": "5 days"}]}
    results = estimate(
        {"d": "day,sex,age,n / 2020-02-01,M,0-59,1 / 2020-08-01,F,0-59,1 / 2020-08-01,F,60+,1"},
        series={
            "cases": {
                "source": "d",
                "date": "day",
                "sex": "sex",
                "age": "age",
                "count": "n",
                "complete_until": "2020-12-31",
            }
        },
        states={
            "ill": {
                "cases": "cases",
                "duration": duration,
                "weight": {"value": 0.1, "by": [{"sex": "female", "age": "60+", "value": 0.4}]},
            }
        },
    )
    assert results.value("yld") * YEAR == approx(10 * 0.1 + 5 * 0.1 + 5 * 0.4)


def test_discounting_reaches_the_later_days_of_a_case():
    state = {"after": "cases", "risk": 0.001, "weight": 1, "delay": "1 years"}
    fixed = by_incidence({"ill": state | {"duration": "10 years"}}, discount_rate=0.03)
    curve = by_incidence(
        {"ill": state | {"recovery": {"distribution": "exponential", "mean": "10 years"}}}, discount_rate=0.03
    )
    assert (fixed.value("person_years"), fixed.value("yld")) == approx((10, np.exp(-0.03) * (1 - np.exp(-0.3)) / 0.03))
    assert curve.value("yld") == approx(np.exp(-0.03) / 0.13, rel=1e-3)


MIXED = {
    "deaths": {"counts": {"male": {"0-59": 1, "60+": 3}, "female": {"60+": 4}}},
    "population": {"counts": {sex: {"0-59": 800, "60+": 200} for sex in ("male", "female")}},
}


def test_burden_without_age_or_sex_stays_unknown_and_no_stratum_gets_a_daly_rate():
    results = estimate(series=MIXED, states={"severe": {"person_years": 100}}, life_table=FLAT)
    dalys = results.burden.query("measure == 'daly'")
    assert results.value("daly", sex="unknown", age="unknown") == approx(13.3)
    assert results.row("daly", sex="male")["incomplete"]
    assert not results.row("yll", sex="male", metric="rate")["incomplete"]
    assert set(dalys.query("metric != 'number'")[["sex", "age", "metric"]].itertuples(index=False, name=None)) == {
        ("all", "all", "rate")
    }


def test_spreading_completes_the_strata_and_weakens_their_basis():
    stated = {"basis": "stated"}
    state = {"person_years": {"value": 100, **stated}, "age_like": "deaths", "sex_like": "population"}
    results = estimate(
        series={name: each | stated for name, each in MIXED.items()}, states={"severe": state}, life_table=FLAT
    )
    row = results.row("person_years", sex="male", age="60+")
    assert (row["value"], row["basis"], results.row("person_years")["basis"]) == (
        approx(100 * 7 / 8 / 2),
        "stand-in",
        "stated",
    )
    assert results.value("daly", metric="standardised_rate") > 0


MISTAKES = {
    "a stock for a flow": ({"moderate": {"cases": "beds", "duration": "14 days"}}, "needs a flow .* is a stock"),
    "a flow for a stock": ({"moderate": {"people": "cases"}}, "needs a stock .* is a flow"),
    "people for person-years": ({"moderate": {"person_years": "cases"}}, "needs person-years"),
    "cases without a duration": ({"moderate": {"cases": "cases"}}, "duration"),
    "a duration without its unit": ({"moderate": {"cases": "cases", "duration": 14}}, "needs its unit"),
    "a percentage as a share": (
        {"post_acute": {"after": "cases", "risk": 3.1, "duration": "1 day"}},
        "between 0 and 1",
    ),
    "shares over 100%": (
        {name: {"cases": "cases", "share": 0.6, "duration": "1 day"} for name in ("mild", "severe")},
        "120.0%",
    ),
    "a subgroup larger than its parent": (
        {"severe": {"cases": "cases", "within": "few", "duration": "1 day"}},
        "1,000 against 10",
    ),
    "a circle": (
        {"mild": {"people": "beds", "minus": "severe"}, "severe": {"people": "beds", "minus": "mild"}},
        "computed from each other",
    ),
    "an age that no entry covers": (
        {"mild": {"cases": "cases", "duration": {"by": [{"age": "60+", "value": "1 day"}]}}},
        "no entry under by fits",
    ),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_the_model_refuses(mistake):
    states, message = MISTAKES[mistake]
    with refused(message):
        by_incidence(states, series=CASES | {"beds": {"kind": "stock", "counts": 5}, "few": {"counts": 10}})


def test_a_study_may_knowingly_repeat_a_subgroup_that_is_too_large():
    state = {"cases": "cases", "within": "few", "exceeds_parent_because": "the paper does", "duration": "1 day"}
    results = by_incidence({"severe": state}, series=CASES | {"few": {"counts": 10}})
    assert "the paper does" in results.findings.query("code == 'exceeds-parent'")["message"].item()


@pytest.mark.parametrize("duration", ["lifelong", "30 days"])
def test_report_bands_do_not_move_age_weighted_years(duration):
    def yld(**keys):
        return estimate(
            series={"cases": {"counts": {"0-39": 100, "40-79": 50}}},
            states={"ill": {"after": "cases", "risk": 1, "duration": duration, "weight": 0.1}},
            **{"attribution": "incidence", "age_weighting": True, "life_table": "gbd-2019", **keys},
        ).value("yld")

    assert yld(age_bands=[0, 5, 40, 70]) == approx(yld())


@pytest.mark.parametrize(
    ("state", "key"),
    [
        ({"duration": "1 day", "multiplier": 1e300}, "states.mild.multiplier"),
        ({"duration": "1 day", "multiplier": {"value": 1, "sd": 1e300}}, "states.mild.multiplier"),
        ({"recovery": {"distribution": "log-normal", "mu": 1000, "sigma": 1}}, "states.mild.recovery.mu"),
        ({"dalys_per_case": 1e307}, "states.mild.dalys_per_case"),
    ],
)
@pytest.mark.parametrize("attribution", ["incidence", "prevalence"])
def test_a_number_too_large_to_compute_with_is_refused_by_its_key(state, key, attribution):
    with refused(f"{key}.*too large"):
        estimate(series=CASES, states={"mild": {"cases": "cases", **state}}, attribution=attribution, draws=10)


BEDS = {"beds": {"kind": "stock", "counts": 100}, "years": {"kind": "person-years", "counts": 100}}


@pytest.mark.parametrize("origin", [{"people": "beds"}, {"person_years": "years"}])
def test_shares_of_a_stock_or_of_person_years_add_up_to_no_more_than_all(origin):
    with refused("130.0%"):
        by_incidence({"mild": origin | {"share": 0.7}, "severe": origin | {"share": 0.6}}, series=BEDS)


def test_a_share_that_another_state_takes_off_is_part_of_that_one_s():
    states = {
        "severe": {"people": "beds", "share": 0.9, "minus": "critical"},
        "critical": {"people": "beds", "share": 0.2},
    }
    assert person_days(by_incidence(states, series=BEDS)) == approx(90 * 366)


@pytest.mark.parametrize(("origin", "years"), [({"people": "beds"}, 40 * 366 / YEAR), ({"person_years": "years"}, 40)])
def test_a_stock_or_person_years_may_have_a_remainder(origin, years):
    states = {"mild": origin | {"share": "remainder"}, "severe": origin | {"share": 0.6}}
    assert by_incidence(states, series=BEDS).value("person_years", state="mild") == approx(years)


def test_a_pool_has_one_remainder_and_a_given_total_has_none():
    with refused("remainder of the same pool"):
        by_incidence({name: {"people": "beds", "share": "remainder"} for name in ("mild", "severe")}, series=BEDS)
    with refused("has no remainder"):
        by_incidence({"mild": {"person_years": 5, "share": "remainder"}})


def test_by_incidence_a_stock_comes_off_a_case_s_days_after_its_period_too():
    beds = " / ".join(f"{day:%Y-%m-%d},{10 * (day.year == 2020)},4" for day in pd.date_range("2020-12-31", periods=10))
    results = estimate(
        {"d": f"day,new,icu / {beds}"},
        series={"cases": {"source": "d", "date": "day", "count": "new"}, "icu": stock("icu")},
        states={
            "moderate": {"cases": "cases", "duration": "5 days", "minus": "critical"},
            "critical": {"people": "icu"},
        },
        attribution="incidence",
    )
    assert person_days(results, state="moderate") == approx(5 * (10 - 4))


def test_sequelae_of_earlier_person_years_count_whether_or_not_their_year_is_listed():
    def late(periods):
        given = {"by": [{"year": 2020, "value": 366 / YEAR}, {"year": 2021, "value": 0}]}
        states = {
            "mild": {"person_years": given, "duration": "1 day"},
            "post_acute": {"after": "mild", "risk": 1, "duration": "3 days"},
        }
        return person_days(estimate(states=states, periods=periods), 2021, state="post_acute")

    assert late([2021]) == approx(late([2020, 2021])) == approx(2 + 1)


def test_report_bands_do_not_move_the_sexes_that_a_broad_band_borrows():
    def men(**keys):
        series = {
            "cases": {"counts": {"0-79": 100}, "sex_like": "pattern"},
            "pattern": {
                "kind": "shares",
                "counts": {"male": {"0-39": 1, "40-79": 30}, "female": {"0-39": 9, "40-79": 10}},
            },
        }
        return by_incidence({"mild": {"cases": "cases", "duration": "1 day"}}, series, **keys).value(
            "cases", sex="male"
        )

    assert men() == approx(men(age_bands=[0, 40])) == approx(50 * 0.1 + 50 * 0.75)

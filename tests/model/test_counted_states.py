"""A modelled state beside its count. 3,660 cases of 10 days in 2020 keep 100 people in it."""

from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from dalyflow.api import _tidied
from dalyflow.model.data import Data
from dalyflow.model.in_memory import compute
from dalyflow.study.document import Document
from dalyflow.study.loading import parse_study
from pytest import approx
from support import cli, refused, table, write_study

DAYS = pd.date_range("2019-12-01", "2020-12-31").strftime("%Y-%m-%d")
CASES = {"source": "cases", "date": "day", "count": "n"}
STOCK = {"kind": "stock", "source": "beds", "date": "day", "count": "n"}
WARD = {"cases": "cases", "duration": "10 days", "weight": 0.1}


def daily(n, days=DAYS, heading="day,n"):
    return " / ".join([heading, *(f"{day},{n}" for day in days)])


def study(beds, states=None, series=None, cases=None, **keys):
    frames = {"cases": table(cases or daily(10)), "beds": table(beds)}
    content = {"title": "t", "periods": [2020], "draws": 0, "sources": {name: {"path": name} for name in frames}}
    content["series"] = {"cases": CASES, "beds": STOCK} | (series or {})
    content["states"] = states or {"ward": WARD | {"counted": "beds"}}
    loaded = parse_study(Document(content | keys, "study.yaml"), "study", Path())
    found, findings = compute(loaded, Data(_tidied(loaded, frames).data()))
    return SimpleNamespace(**found, findings=pd.DataFrame(findings, columns=["code", "period", "message"]))


def compared(results):
    return results.counted_states


def far(results):
    return results.findings[results.findings["code"] == "far-from-count"]


@pytest.mark.parametrize(
    ("beds", "said", "attribution"),
    [
        (51, None, "prevalence"),
        (199, None, "incidence"),
        (49, "2.04 times", "incidence"),
        (400, "0.25 times", "prevalence"),
    ],
)
def test_a_warning_comes_past_a_factor_of_two_either_way(beds, said, attribution):
    results = study(daily(beds), attribution=attribution)
    [row] = compared(results).itertuples()
    assert (row.modelled, row.counted, row.ratio) == approx((100 * 366 / 365.25, beds * 366 / 365.25, 100 / beds))
    assert [said in message for message in far(results)["message"]] == [True] * bool(said)


def test_only_the_days_of_the_count_are_compared_and_it_changes_no_result():
    rows = " / ".join(["day,age,place,n", *(f"{day},40-44,north,80" for day in DAYS if day.startswith("2020-04"))])
    beds = {"beds": STOCK | {"age": "age", "region": "place", "basis": "assumed"}}
    results, without = study(rows, series=beds), study(rows, {"ward": WARD}, beds)
    [row] = compared(results).itertuples()
    assert (row.days, row.modelled, row.counted) == approx((30, 3000 / 365.25, 2400 / 365.25))
    pd.testing.assert_frame_equal(results.burden, without.burden)


def test_a_count_of_some_regions_is_set_beside_those():
    cases = daily("north,10", heading="day,place,n") + daily("south,90", heading="")
    by_place = {"cases": CASES | {"region": "place"}, "beds": STOCK | {"region": "place"}}
    results = study(daily("north,125", heading="day,place,n"), series=by_place, cases=cases)
    assert compared(results)["ratio"].item() == approx(0.8)


def test_undated_cases_are_not_set_beside_a_count_of_one_month():
    results = study(daily(1, DAYS[-31:]), series={"cases": {"counts": 3660}})
    assert "count-not-compared" in set(results.findings["code"])
    assert far(results).empty


def test_months_have_their_rows_and_are_judged_by_their_year():
    results = study(daily(10), periods={"from": 2020, "to": 2020, "every": "month"})
    assert list(compared(results)["ratio"]) == approx([10] * 12)
    assert list(far(results)["period"]) == ["2020"]


def test_a_count_of_zero_warns_and_has_no_ratio():
    results = study(daily(0))
    assert compared(results)["ratio"].isna().all()
    assert "where the count has none" in far(results)["message"].item()


def test_a_scenario_that_models_what_base_counts_is_set_beside_it_net_of_other_states():
    states = {"ward": {"people": "beds", "minus": "icu", "weight": 0.1}, "icu": {"people": "in_icu", "weight": 0.6}}
    icu = {"in_icu": {"kind": "stock", "counts": 30}}
    rows = compared(study(daily(110), states, icu, scenarios={"modelled": {"states": {"ward": WARD}}}))
    assert rows[["scenario", "series", "ratio"]].values.tolist() == [["modelled", "beds less in_icu", approx(1.25)]]


def test_a_share_of_a_stock_in_base_is_no_count():
    states = {"ward": {"people": "beds", "share": 0.5, "weight": 0.1}}
    results = study(daily(1), states, scenarios={"modelled": {"states": {"ward": WARD}}})
    assert far(results).empty


@pytest.mark.parametrize("method", ["recommended", "fixed-shares"])
def test_a_method_finds_the_counts_by_name_or_role(method):
    roles = {"on_ward": {"people": "beds", "minus": ["critical"]}}
    icu = {"in_icu": {"kind": "stock", "counts": 2}}
    rows = compared(study(daily(9), {"post_acute": None}, icu, method=method, roles=roles))
    assert dict(rows[["state", "counted"]].values) == approx({"severe": 7 * 366 / 365.25, "critical": 2 * 366 / 365.25})


@pytest.mark.parametrize(
    ("states", "message"),
    [
        (
            {"ward": WARD | {"counted": "bed"}},
            'states.ward.counted: there is no stock named "bed". Did you mean "beds"',
        ),
        ({"ward": WARD | {"counted": "cases"}}, "states.ward.counted: this needs a stock"),
        (
            {"ward": WARD | {"counted": {"people": "beds", "minus": "icu"}}},
            'counted.minus: there is no stock named "icu"',
        ),
        ({"ward": WARD | {"counted": {"people": "beds", "minus": "ward"}}}, "taken off each other"),
        ({"ward": WARD | {"counted": {"people": "beds", "minus": "icu"}}, "icu": WARD}, '"icu" has no count'),
        ({"ward": {"people": "beds", "weight": 0.1, "counted": "beds"}}, "only a state with cases or after"),
    ],
)
def test_a_count_that_cannot_be_had_is_refused(states, message):
    with refused(message):
        study(daily(1, DAYS[-2:]), states)


def test_a_mistyped_role_is_refused():
    with refused('roles.in_icu: there is no stock named "bed"'):
        study(daily(1, DAYS[-2:]), {"post_acute": None}, method="recommended", roles={"in_icu": "bed"})


@pytest.mark.slow
def test_the_report_shows_the_counts_and_hides_small_ones(folder):
    series = {"cases": {"counts": 3660}, "beds": {"kind": "stock", "counts": 20}}
    series["few"] = {"kind": "stock", "counts": 3 / 366}
    states = {"ward": WARD | {"counted": "beds"}, "icu": WARD | {"counted": "few"}}
    keys = {"series": series, "states": states, "sources": {}, "periods": [2020], "draws": 0}
    cli("run", write_study(folder, None, report={"hide_below": 5}, **keys))
    rows = pd.read_csv("results/study/tables/counted_states.csv", dtype=str).set_index("State")
    assert rows["Counted"].to_dict() == {"ward": "20.0", "ICU": "hidden"}
    page = (folder / "results/study/report.html").read_text("utf-8")
    assert "A modelled state is far from the count of its people" in page and "times the count (few)" not in page
    assert "times the count (few)" in (folder / "results/study/findings.csv").read_text("utf-8-sig")
    assert len(pd.read_parquet("results/study/counted_states.parquet")) == 2


@pytest.mark.parametrize(
    ("column", "label", "said"),
    [
        ("age", "0-17", "only ages 0-17"),
        ("region", "North", "only region"),
        ("sex", "male", "only sex"),
        ("age", "0+", ""),
    ],
)
def test_a_count_of_only_some_of_the_people_has_a_note(column, label, said):
    results = study(daily(f"{label},100", heading=f"day,{column},n"), series={"beds": STOCK | {column: column}})
    notes = results.findings.query("code == 'count-of-other-people'")["message"]
    assert [said in each for each in notes] == [True] * bool(said)

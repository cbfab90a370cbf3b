"""A study that is too large to compute is refused before the work starts, with the key that makes it so."""

import pytest
from dalyflow.compare.request import COMBINATIONS, request
from dalyflow.model import in_memory
from dalyflow.model.compiling import scenario
from dalyflow.model.size import REGIONS, RESULTS, SAVED_DRAWS, SCENARIO_DRAWS, STUDY_DRAWS
from dalyflow.model.summaries import burden_table
from dalyflow.study.size import PERIODS, SCENARIOS
from same_results import assert_same, figures
from support import FLAT, PROJECT, cli, estimate, refused, write_study

LAYOUT = {"source": "table", "date": "day", "age": {"value": "60-69"}, "region": "place"}
NOISE = {"count_noise": "deaths"}


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr(in_memory, "derive", lambda *_: pytest.fail("the work started"))


def line_list(places, labels=1, strata=(), **keys):
    """One death in each place, or with each label."""
    rows = [
        f"2020-12-31,P{n % places},{','.join(f'{each}{n % labels}' for each in 'abc')}"
        for n in range(max(places, labels))
    ]
    series = {"deaths": LAYOUT | {"strata": {f"by_{name}": name for name in strata}}} | keys.pop("series", {})
    return estimate({"table": " / ".join(["day,place,a,b,c", *rows])}, series=series, life_table=FLAT, **keys)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"places": 20_001}, "series.deaths.region: .* 20,001 regions.*region.values.*DALYFLOW_MAX_REGIONS"),
        ({"places": 1, "scenarios": {f"s{n}": {} for n in range(201)}}, "scenarios.* 201 scenarios.*MAX_SCENARIOS"),
        (
            {"places": 1, "periods": {"from": 1800, "every": "month"}, "scenarios": {"twin": {}}},
            "periods: .*5,304.*MAX_PERIODS",
        ),
        ({"places": 9, "labels": 150, "strata": "abc"}, "strata: 9 regions x 152 labels of strata.by_a .*MAX_RESULTS"),
        ({"places": 1, "labels": 150, "strata": "abc"}, "strata: 152 labels .* held at once.*MAX_WORKING_BYTES"),
        ({"places": 5000, "draws": 10**6, **NOISE}, "draws: 1,000,000 draws x 5,000 regions.*MAX_SCENARIO_DRAWS"),
        (
            {"places": 2000, "draws": 10**6, "scenarios": {f"s{n}": {} for n in range(20)}, **NOISE},
            "draws: 1,000,000 draws in 21 scenarios.*MAX_STUDY_DRAWS",
        ),
        (
            {"places": 1, "labels": 50, "strata": "a", "draws": 10**6, **NOISE},
            "draws: .*by_a.*Lower draws.*WORKING_BYTES",
        ),
        (
            {"places": 1, "labels": 50, "strata": "a", "draws": 10**6, "save_draws": "strata"},
            "save_draws: 1,000,000 draws.*save_draws: totals.*MAX_SAVED_DRAWS",
        ),
        (
            {"places": 100, "draws": 10**6, "series": {"cases": {"counts": 9}}, **NOISE}
            | {"states": {"ill": {"cases": "cases", "duration": "9 days", "weight": 0.1}}, "attribution": "incidence"},
            "draws: 1,000,000 draws x 101 regions.*only if every count has a region",
        ),
    ],
)
def test_a_study_past_a_limit_is_refused_with_its_key_its_size_and_the_way_on(no_work, study, message):
    with refused(message):
        line_list(**study)


def test_a_limit_can_be_raised_and_draws_that_nothing_needs_do_not_count(monkeypatch):
    monkeypatch.setenv("DALYFLOW_MAX_SCENARIO_DRAWS", "1199")
    assert line_list(2, draws=100).value("deaths") == pytest.approx(2)
    with refused("1,800 draws of cells"):
        line_list(2, draws=100, **NOISE)
    monkeypatch.setenv("DALYFLOW_MAX_SCENARIO_DRAWS", "1800")
    assert line_list(2, draws=100, **NOISE).value("deaths") == pytest.approx(2)


def test_check_refuses_what_run_refuses_although_it_draws_nothing(folder, monkeypatch):
    monkeypatch.setenv("DALYFLOW_MAX_SCENARIO_DRAWS", "1000")
    study = write_study(folder, draws=1000, **NOISE)
    for command in ("check", "run"):
        assert "DALYFLOW_MAX_SCENARIO_DRAWS" in cli(command, study, status=1)


def test_a_grid_of_too_many_combinations_is_refused(tmp_path):
    rates = [n / 10_000 for n in range(1000)]
    (tmp_path / "grid.yaml").write_text(
        f"discount_rate: {rates}\nage_weighting: [true, false]\nacute: [own, none, belgium]"
    )
    with refused("--grid: 3 acute x 1,000 discount_rate x 2 age_weighting .*6,000 combinations.*MAX_COMBINATIONS"):
        request("recommended", None, None, None, tmp_path / "grid.yaml", "who-2000-2025")


def test_a_large_study_computed_and_written_in_pieces_has_the_same_rows(monkeypatch):
    ages = ("0-59", "60+")
    people = [f"2020,{place},{age},9000" for place in "ABC" for age in ages]
    deaths = ["2020,A,0-59,1", "2020,A,60+,3", "2020,A,unknown,8", "2020,B,60+,4", "2020,C,unknown,16"]
    data = {name: " / ".join(["year,place,age,n", *rows]) for name, rows in (("all", people), ("dead", deaths))}
    layout = {"date": "year", "region": "place", "age": "age", "count": "n"}
    series = {"deaths": layout | {"source": "dead"}, "population": layout | {"source": "all"}}
    whole = estimate(data, series=series, life_table=FLAT)
    monkeypatch.setattr(scenario, "NUMBERS_AT_ONCE", 1)
    monkeypatch.setattr(burden_table, "_CELLS_AT_ONCE", 1)
    in_pieces = estimate(data, series=series, life_table=FLAT)
    assert_same(figures(in_pieces), figures(whole))
    # A has an age distribution of its own. C has none, and gets everyone's: 7 of 8 are 60 or older.
    assert [in_pieces.value("deaths", region=place, age="60+") for place in "AC"] == pytest.approx([3 + 6, 14])


def test_the_manual_states_each_limit_on_a_study_s_size():
    page = (PROJECT / "docs/limits.md").read_text("utf-8")
    counts = (REGIONS, SCENARIOS, PERIODS, RESULTS, SCENARIO_DRAWS, STUDY_DRAWS, SAVED_DRAWS, COMBINATIONS)
    assert [each.variable for each in counts if f"| `{each.variable}` | {each.default:,} |" not in page] == []

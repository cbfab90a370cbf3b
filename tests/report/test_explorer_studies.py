"""The explorers of other kinds of study: with hidden counts, in another language, too large, and compared."""

import base64
import itertools
import json
import re
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from dalyflow.publishable.table import Publishable, as_publishable
from dalyflow.report.explorer import page
from dalyflow.report.explorer.rows import within_limit
from explorer_pages import MARKUP, SHELL, as_csv, assert_shows_burden, reading, run_study
from support import FLAT, cli, estimate, posix_only, write_study


def small_study(deaths=None, **keys):
    series = {"deaths": {"source": "d", "date": "day", "age": "age", "sex": "sex", "count": "n"}}
    deaths = deaths or "day,age,sex,n / 2020-01-01,0-59,M,30 / 2020-12-31,60+,F,1234.5"
    return estimate({"d": deaths}, series=series, life_table=FLAT, age_bands=[0, 60], **keys).burden


def compared(**studies):
    rows = [each.assign(study=name, scenario=method) for name, each in studies.items() for method in ("own", "common")]
    return as_publishable(pd.concat(rows, ignore_index=True), [])


def written(rows, folder):
    page.write_comparison_explorer(Publishable(rows, [], [], None), "Compared", [], folder)
    return (folder / "explore.html").read_text("utf-8")


def figures_in(html):
    data = json.loads(re.search(r'id="data">(.*?)</script>', html)[1])
    columns = filter(None, [data["estimate"], data["lower"], data["upper"], data["stated"]["values"]])
    return {each for column in columns for each in np.frombuffer(base64.b64decode(column["bytes"]))}


def test_the_page_holds_no_figure_of_a_hidden_row_and_is_the_same_each_time(tmp_path):
    rows = compared(one=small_study())
    html = written(rows, tmp_path)
    assert pytest.approx(1234.5) in list(figures_in(html)) and "Licensed under the MIT license" in html
    assert written(rows.copy(), tmp_path) == html
    masked = written(rows.assign(hidden=rows["sex"] != "male", is_mean=True), tmp_path)
    assert {round(each) for each in figures_in(masked) if each == each} == {0, 30, 300}


def test_too_many_rows_lose_their_finest_and_largest_breakdowns():
    labels = {"region": ["all", *"abcdef"], "sex": ["all", "male", "female"], "age": ["all", "0-9", "10-19", "20+"]}
    rows = pd.DataFrame(itertools.product(*labels.values()), columns=list(labels)).assign(state="all", scenario="base")
    kept, left_out = within_limit(rows, [], 1 + 6 + 2 + 3 + 2 * 3 + 6 * 2)
    assert (len(kept), left_out) == (30, ["region by age"])
    kept, left_out = within_limit(rows, [], 11)
    assert (len(kept), left_out) == (6, ["region", "sex by age"])


@pytest.mark.slow
def test_a_comparison_sets_studies_side_by_side_and_says_what_it_left_out(tmp_path, monkeypatch):
    rows = compared(one=small_study(), two=small_study("day,age,sex,n / 2020-01-01,0-59,M,7 / 2020-12-31,60+,F,8"))
    monkeypatch.setattr(page, "MOST_DATA_BYTES", 1000)
    written(rows, tmp_path)
    with reading() as reader:
        table = reader.open(tmp_path).table()
        assert [(row["Study"], row["YLL"]) for row in table if row["Scenario"] == "common"] == [
            ("one", "12,645"),
            ("two", "150"),
        ]
        assert reader.offered("Measure") == ["YLL", "Deaths"]
        assert reader.text("#command") == "dalyflow compare one two --method common"
        assert "sex by age" in reader.text("#left-out")
        assert_shows_burden(reader.view("ages").choose("Study", "two"), rows)
        assert sorted(set(reader.drawn().values())) == pytest.approx([70, 80], rel=1e-12)


@pytest.mark.slow
def test_hidden_cells_have_no_number_in_any_view(tmp_path):
    results = run_study(tmp_path, report={"hide_below": 5})
    burden, published = (pd.read_parquet(results / f"{name}.parquet") for name in ("burden", "publishable"))
    in_page = {each for each in figures_in((results / "explore.html").read_text("utf-8")) if each == each}
    assert in_page <= set(published[["estimate", "lower", "upper", "value"]].to_numpy().ravel())
    with reading(1200) as reader:
        for view in reader.open(results).views():
            assert_shows_burden(reader.view(view), burden, is_rounded=True)
        table = reader.view("regions").choose("Measure", "Deaths").table()
        assert {"Rank": "", "Region": "Far isle", "Deaths": "hidden"}.items() <= next(
            row for row in table if row["Region"] == "Far isle"
        ).items()
        assert "Ranks are among the figures that are shown" in reader.text("#notes")
        assert reader.offered("Sex") == ["Both sexes"] and "region by sex" in reader.text("#left-out")
        by_age = reader.open(results, view="scenarios", by="age").table()
        assert {row["DALYs"] for row in by_age if row["Scenario"] == "midpoint"} == {"no result"}


@pytest.mark.slow
@posix_only
def test_every_view_shows_burden_parquet_and_a_shell_runs_its_command(tmp_path):
    results = run_study(tmp_path)
    burden = pd.read_parquet(results / "burden.parquet")
    with reading(1200) as reader:
        for view in reader.open(results).views():
            assert_shows_burden(reader.view(view), burden)
        reader.open(results, view="ages", measure="deaths", region=SHELL, cause=MARKUP, **{"stratum.view": "no"})
        commands = [reader.text("#command"), reader.choose("Region", "Île d'Est").text("#command")]
        assert reader.download("png").startswith(b"\x89PNG")
        reader.page.locator("#chart .bars .point").last.hover(force=True)
        assert reader.text("#chart .hovertext").startswith("60+ · Female")
        reader.page.go_back()
        assert reader.text("#command") == commands[0]
    program = f'dalyflow() {{ {shlex.quote(sys.executable)} -m dalyflow "$@" --json; }}'
    for command, region in zip(commands, [SHELL, "Île d'Est"], strict=True):
        done = subprocess.run(["sh", "-c", f"{program}; {command}"], cwd=tmp_path, capture_output=True, check=True)
        assert [json.loads(done.stdout)[name] for name in ("region", "cause")] == [region, MARKUP]


@pytest.mark.slow
def test_months_are_a_line_with_gaps_in_the_studys_own_language(folder):
    deaths = [(f"2020-{month:02}-01", "60+", "F", 2 if month == 4 else 1000 + month) for month in range(1, 11)]
    report = {
        "hide_below": 5,
        "csv": "excel-decimal-comma",
        "numbers": {"decimal": ","},
        "labels": {"measures": {"yll": "AVP"}, "sexes": {"all": "Ensemble"}, "phrases": {"over time": "par mois"}},
    }
    periods = {"from": 2020, "every": "month"}
    study = write_study(
        folder,
        as_csv("day age sex n", [*deaths, ("2020-11-15", "60+", "F", 40)]),
        periods=periods,
        life_table=FLAT,
        report=report,
        draws=0,
    )
    cli("run", study)
    with reading() as reader:
        table = reader.open(folder / "results" / "study").table()
        assert (reader.text("#heading"), reader.text("#subheading")) == ("AVP par mois", "Ensemble · All ages")
        assert (table[0]["AVP"], table[3]["AVP"], table[10]["Caveats"]) == (
            "10\u202f010",
            "hidden",
            "partial, assumed input",
        )
        line = reader.page.evaluate("chart.data.find(trace => trace.mode === 'lines').y")
        assert line[:4] == [10010, 10020, 10030, None] and 400 not in line
        assert reader.download("csv").startswith(b"\xef\xbb\xbfstudy;measure;")


@pytest.mark.slow
def test_belgiums_page_is_under_6_mib_and_any_choices_show_its_numbers(folder):
    cli("run", "belgium")
    results, generator = folder / "results" / "belgium", np.random.default_rng(1)
    assert (results / "explore.html").stat().st_size < 6 * 2**20
    burden = pd.read_parquet(results / "burden.parquet")
    with reading() as reader:
        for view in reader.open(results).views():
            reader.view(view)
            for title in generator.permutation(
                ["Measure", "Metric", "Period", "Sex", "Age", "Health state", "Scenario"]
            )[:4]:
                if reader.select(title).count():
                    reader.choose(title, generator.choice(reader.offered(title)))
            assert_shows_burden(reader, burden)


@pytest.mark.slow
def test_limits_from_the_weights_are_not_called_95_percent_intervals(tmp_path):
    results = run_study(tmp_path, scenarios={"limits": {"intervals": "weight-limits"}})
    with reading() as reader:
        assert "95% interval" in reader.open(results, view="time").table()[0]
        assert "Limits from the disability weights" in reader.choose("Scenario", "limits").table()[0]
        assert "95%" not in reader.text("#number") and "They are not 95% intervals" in reader.text("#notes")
        assert "Interval" in reader.view("scenarios").table()[0]
        assert "except under a method that sets all disability weights" in reader.text("#notes")


@pytest.mark.slow
def test_an_interval_that_is_withheld_is_not_said_to_be_absent(folder):
    deaths = [("2020-12-31", age, "F", n) for age, n in [("0-39", 2), ("40-59", 30), ("60-79", 100), ("80+", 200)]]
    of_young = {"age": "0-39", "value": 2, "distribution": "uniform", "range": [1, 3]}
    keys = {"deaths": {"multiplier": {"value": 1, "by": [of_young]}}, "report": {"hide_below": 5}}
    cli("run", write_study(folder, as_csv("day age sex n", deaths), periods=[2020], draws=100, **keys))
    results = folder / "results" / "study"
    stored = json.loads((results / "journal_tables.json").read_text("utf-8"))
    assert "are withheld" in stored["notes"][0] and "computed" not in stored["notes"][0]
    items = {cells[0]: cells for cells, *_ in stored["checklist"]["lines"]}
    assert items["13"][2] == "In the report" and "are withheld" in items["16"][4]
    with reading() as reader:
        assert "is withheld" in reader.open(results).text("#number") and "are withheld" in reader.text("#notes")


@pytest.mark.slow
def test_a_scenario_named_all_is_named_and_restored_by_the_address(folder):
    cli("run", write_study(folder, periods=[2020], draws=0, scenarios={"all": {"age_at_death": "midpoint"}}))
    with reading() as reader:
        assert reader.open(folder / "results" / "study").offered("Scenario") == ["base", "all"]
        table = reader.choose("Scenario", "all").table()
        reader.page.reload()
        assert reader.text("#subheading").endswith("Scenario:\u00a0all") and reader.table() == table


@pytest.mark.slow
def test_a_comparison_opens_on_a_study_that_has_the_number(tmp_path):
    rows = compared(one=small_study(), two=small_study())
    written(rows[(rows["study"] == "two") | (rows["scenario"] == "own")], tmp_path)
    with reading() as reader:
        assert "two · 2020" in reader.open(tmp_path).text("#number")

"""explore.html in Chromium, at a phone's width. Expected figures come from burden.parquet."""

import json
import random
import shlex
from urllib.parse import parse_qsl
from xml.etree import ElementTree

import pandas as pd
import pytest
from dalyflow.report.numbers import shown
from explorer_pages import MARKUP, SHELL, assert_shows_burden, reading, run_study
from support import PROJECT, cli

pytestmark = pytest.mark.xdist_group("explorer")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run_study(tmp_path_factory.mktemp("explorer"))


@pytest.fixture(scope="module")
def reader(results):
    with reading() as reader:
        yield reader


@pytest.fixture(scope="module")
def burden(results):
    return pd.read_parquet(results / "burden.parquet")


def test_rankings_periods_and_maps_show_the_numbers_of_burden_parquet(reader, results, burden):
    views = reader.open(results).views()
    assert views == ["causes", "treemap", "time", "ages", "states", "regions", "map", "groups", "scenarios"]
    for view in ["causes", "time", "map"]:
        assert_shows_burden(reader.view(view), burden)


def test_a_mean_is_marked_and_the_stated_value_is_given(reader, results, burden):
    reader.open(results, view="time", measure="yld", state="lopsided")
    totals = (burden[["region", "sex", "age", "cause", "view"]] == "all").all(axis=1)
    wanted = (
        "scenario == 'base' and period == '2021' and measure == 'yld' and metric == 'number' and state == 'lopsided'"
    )
    [row] = burden[totals].query(wanted).itertuples()
    assert reader.text("#number .figure") == f"{shown(row.mean)}‡"
    assert f"At the stated values it is {shown(row.value)}." in reader.text("#number")
    assert "Partial (2022): The data end before" in reader.text("#notes")
    assert reader.page.evaluate("chart.data[0].marker.pattern.shape") == ["", "", "/"]


def test_a_cause_without_a_row_is_told_from_a_number_that_was_not_computed(reader, results):
    assert reader.open(results, view="time", measure="deaths", cause="Virus").table()[0]["Deaths"] == "no burden"
    assert '["2020"]' not in reader.drawn()
    reader.open(results, view="time", metric="standardised_rate")
    assert list(reader.table()[-1].values())[:2] == ["2022", "not computed"]


def test_a_choice_without_rows_is_disabled_or_changed_aloud(reader, results):
    reader.open(results, view="time", metric="standardised_rate")
    assert reader.offered("Age") == ["All ages"]
    assert reader.view("ages").text("#notice").endswith("Metric:\u00a0Crude rate.")


def test_an_address_without_rows_shows_no_number_and_offers_a_way_on(reader, results):
    reader.open(results, view="time", metric="standardised_rate", age="60+")
    assert reader.page.is_hidden("#answer")
    reader.page.press("#way-on", "Enter")
    assert reader.page.is_visible("#answer")
    assert "region “Atlantis”" in reader.open(results, view="time", region="Atlantis").text("#notice")


def test_the_address_restores_the_view_its_choices_and_the_chosen_number(reader, results):
    reader.open(results, view="ages").choose("Region", SHELL).choose("View", "yes").choose("Cause", MARKUP)
    reader.page.dispatch_event("#table tbody tr:nth-child(2)", "click")
    address, before = reader.page.url, reader.text("#answer")
    assert reader.open(results).text("#answer") != before
    assert reader.open(results, **dict(parse_qsl(address.partition("#")[2]))).text("#answer") == before


def test_the_command_of_a_number_explains_that_number(reader, results):
    reader.open(
        results, view="ages", measure="yll", metric="number", region=SHELL, cause=MARKUP, **{"stratum.view": "no"}
    )
    program, *words = shlex.split(reader.text("#command"))
    explained = json.loads(cli(*words, "--json", "--workdir", results.parents[1]))
    assert [program, *(explained[name] for name in ("region", "cause", "view"))] == ["dalyflow", SHELL, MARKUP, "no"]
    assert shown(explained["value"]) == reader.text("#number .figure")


def test_labels_stay_text_in_the_page_the_chart_and_the_downloads(reader, results):
    reader.open(results, view="causes")
    assert reader.text("h1") == f"Test {MARKUP}"
    assert reader.page.locator("a").count() == 1
    assert "<b>Bites</b>" in reader.text("#chart")
    image = ElementTree.fromstring(reader.download("svg"))
    assert MARKUP in "".join(image.itertext()) and "YLD for a part only" in "".join(image.itertext())
    assert image.find(".//{*}a") is None
    assert f"'{SHELL}" in {row["region"] for row in reader.view("regions").csv()}


def test_the_arrow_keys_move_through_the_chart_and_the_table(reader, results):
    page = reader.open(results, view="time", measure="deaths").page
    numbers = [row["Deaths"] for row in reader.table()]
    page.press("#chart", "ArrowLeft")
    assert reader.text("#number .figure") == reader.text("#chart .hovertext")[len("2020") :] == numbers[0]
    page.press("#table button[tabindex='0']", "End")
    assert reader.text("#number .figure") == numbers[2]
    assert "partial" in reader.text("#number")


def test_the_map_says_which_regions_and_shapes_have_no_partner(reader, results):
    notes = reader.open(results, view="map").text("#notes")
    assert "for want of a shape: Far isle." in notes and "no such region: Abroad." in notes
    # A ring that is wound the wrong way would cover the whole frame.
    script = "all => all.filter(each => each.__data__.loc !== 'shape 3').map(each => each.getBBox().width)"
    widths = reader.page.eval_on_selector_all(".choroplethlocation", script)
    assert max(widths) == pytest.approx(min(widths), rel=0.01)
    assert max(widths) < 390 / 2


def test_the_page_rounds_as_the_report_does(reader):
    generator = random.Random(1)
    halves = [
        0.125,
        0.375,
        1.25,
        1.75,
        100.5,
        101.5,
        1.15,
        0.995,
        0.9949,
        99.95,
        99.96,
        999.5,
        0.1,
        0.01,
        0,
        1e-10,
        3e-8,
    ]
    numbers = [*halves, *(10 ** generator.uniform(-7, 12) for _ in range(2000))]
    numbers += [-each for each in numbers]
    source = (PROJECT / "workflow/dalyflow/report/explorer/browser/numbers.js").read_text("utf-8")
    script = f"(text) => {{ {source}; return JSON.parse(text).map(n => rounded(n, {{decimal: '.', thousands: ','}})) }}"
    assert reader.page.evaluate(script, json.dumps(numbers)) == list(map(shown, numbers))

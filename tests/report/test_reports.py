"""What a report shows, hides and escapes."""

import csv
import zipfile
from itertools import product
from xml.etree import ElementTree

import dalyflow
import numpy as np
import pandas as pd
import pytest
from dalyflow.report.hiding import hidden_cells
from dalyflow.report.numbers import shown
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook
from support import STUDY, cli, write_study

NAMES = ["=1+1", "<img src=x onerror=alert(1)>", r"$\frac$ & co", "臺北市"]


def test_users_text_stays_text_and_a_deaths_only_page_has_no_empty_section(folder, open_page):
    rows = "day,age,sex,place,n\n" + "".join(
        f"2020-12-31,70-79,F,{name},{10 + 7 * n * n}\n" for n, name in enumerate(NAMES)
    )
    title = "</title><script>alert(1)</script>"
    cli(
        "run",
        write_study(
            folder,
            rows,
            title=title,
            series={"deaths": STUDY["series"]["deaths"] | {"region": "place"}},
            report={"png": True},
        ),
    )
    out = folder / "results/study"
    page = open_page(out / "report.html")
    assert (page.inner_text("h1"), page.locator("script, img").count()) == (title, 0)
    assert set(NAMES) <= {each.text for each in ElementTree.parse(out / "plots/regions.svg").iter()}
    assert all(name in page.inner_text("[data-table=by_region]") for name in NAMES)
    assert (
        page.locator("#published, [data-table=by_state], [data-table=scenarios], [data-table=sensitivity]").count() == 0
    )
    assert "GBD 2019 reference life table" in page.inner_text("#methods")
    assert "without interpolation" in page.inner_text("#methods")
    assert "dated by the column “day”" in page.inner_text("#methods")
    assert (out / "plots/regions.png").read_bytes()[16:20] == (1800).to_bytes(4)
    assert "'=1+1" in [row[1] for row in csv.reader((out / "tables/by_region.csv").read_text("utf-8").splitlines())]
    book = CalamineWorkbook.from_path(out / "tables.xlsx")
    assert book.sheet_names[0] == "Contents"
    assert set(book.sheet_names[1:]) == {each.stem for each in (out / "tables").iterdir()}
    by_region = {row[1]: row[3] for row in book.get_sheet_by_name("by_region").to_python()}
    assert by_region["=1+1"] == pytest.approx(dalyflow.read_results(out).value("yll", region="=1+1"))
    assert not any(
        b"<f>" in zipfile.ZipFile(out / "tables.xlsx").read(name)
        for name in zipfile.ZipFile(out / "tables.xlsx").namelist()
    )


def test_small_counts_are_hidden_in_every_table_with_their_complements(folder):
    rows = "day,age,sex,n\n" + "".join(
        f"2020-12-31,{age},{sex},{n}\n"
        for age, counts in (("0-59", (3, 41)), ("60-69", (57, 68)), ("70-79", (90, 99)), ("80+", (230, 310)))
        for sex, n in zip("MF", counts, strict=True)
    )
    cli("run", write_study(folder, rows, report={"hide_below": 5}))
    cells = pd.read_csv(folder / "results/study/tables/by_age_and_sex.csv", dtype=str)
    assert list(cells["Deaths"]) == [*["hidden"] * 3, "230", *["hidden"] * 3, "310"]
    assert list(cells["YLL"] == "hidden") == list(cells["Deaths"] == "hidden")
    assert "are hidden" in (folder / "results/study/report.html").read_text()


def test_a_health_state_of_few_people_is_hidden_with_all_that_would_tell_its_size(folder):
    people = {"critical": 3, "severe": 40, "moderate": 9000}
    series = STUDY["series"] | {f"into_{name}": {"counts": n} for name, n in people.items()}
    states = {name: {"cases": f"into_{name}", "duration": "14 days"} for name in people}
    cli("run", write_study(folder, series=series, states=states, attribution="incidence", report={"hide_below": 5}))
    table = pd.read_csv(folder / "results/study/tables/by_state.csv", dtype=str).set_index("State")
    assert table["Person-years"].to_dict() == {
        "critical": "hidden",
        "severe": "hidden",
        "moderate": "345",
        "all": "hidden",
    }
    assert list(table["YLD"] == "hidden") == [True, True, False, False]
    assert not [*folder.glob("results/study/*/sensitivity.csv"), *folder.glob("results/study/plots/tornado.*")]


@settings(max_examples=60)
@given(st.lists(st.sampled_from([0, 1, 4, 5, 9, 80]), min_size=8, max_size=8))
@pytest.mark.parametrize("women_live_longer", [0, 4])
def test_no_small_count_follows_from_the_deaths_and_yll_that_are_shown(women_live_longer, counts):
    inner = list(product("mf", "abcd"))
    sums = {
        ("all", s, a): np.array([s in (x, "all") and a in (y, "all") for x, y in inner], float)
        for s in [*"mf", "all"]
        for a in [*"abcd", "all"]
    }
    years = np.tile([80.0, 47, 21, 9], 2) + np.repeat([0, women_live_longer], 4)
    yll = pd.Series({cell: row @ (years * counts) for cell, row in sums.items()})
    hidden = hidden_cells(pd.DataFrame({"deaths": {cell: row @ counts for cell, row in sums.items()}}), 5, yll)
    known = [np.zeros(8), *(row * each for cell, row in sums.items() if cell not in hidden for each in (1, years))]
    for row in [row for row in sums.values() if 0 < row @ counts < 5]:
        assert np.linalg.matrix_rank([*known, row]) > np.linalg.matrix_rank(known)


@pytest.mark.parametrize(
    ("number", "text"),
    [(87269.004, "87,269"), (58.14, "58.1"), (7.0, "7"), (0.1363, "0.14"), (-1234.5678, "−1,235"), (1e-12, "0")],
)
def test_numbers_are_rounded_by_their_size(number, text):
    assert shown(number) == text

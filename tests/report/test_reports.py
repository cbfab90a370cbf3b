"""What a report shows, hides and escapes."""

import csv
import zipfile
from xml.etree import ElementTree

import dalyflow
import pytest
from dalyflow.report.numbers import shown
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


@pytest.mark.parametrize(
    ("number", "text"),
    [(87269.004, "87,269"), (58.14, "58.1"), (7.0, "7"), (0.1363, "0.14"), (-1234.5678, "−1,235"), (1e-12, "0")],
)
def test_numbers_are_rounded_by_their_size(number, text):
    assert shown(number) == text

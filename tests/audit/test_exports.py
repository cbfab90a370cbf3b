"""What `export` writes, what it leaves out, and the checklist that goes with it."""

import json
import os
import re
import shutil
from pathlib import Path

import docx
import pytest
from dalyflow.audit import manifest
from dalyflow.report.paper.manuscript import Manuscript
from support import FLAT, cli, contents, write_study

pytestmark = pytest.mark.xdist_group("exports")
DEATHS = "day,age,sex,n\n2020-01-17,0-59,M,2\n2020-03-01,0-59,F,31\n2020-06-01,60+,M,53\n2020-12-31,60+,F,64\n"
KEYS = {
    "periods": [2020],
    "draws": 50,
    "sources": {
        "register": {"url": "https://me:sesame@publisher.invalid/deaths.csv?key=sesame", "publisher": "Registry"}
    },
    "series": {
        "deaths": {"source": "register", "date": "day", "age": "age", "sex": "sex", "count": "n"},
        "cases": {"counts": {"male": {"0-59": 4321, "60+": 700}, "female": {"0-59": 900, "60+": 800}}},
        "population": {
            "counts": {sex: {"0-59": 40_000, "60+": 10_000} for sex in ("male", "female")},
            "citation": "Census",
        },
    },
    "life_table": FLAT | {"citation": "Our table"},
    "attribution": "incidence",
    "states": {"moderate": {"cases": "cases", "delay": "3 days", "duration": {"value": "7 days", "range": [5, 9]}}},
    "report": {"hide_below": 5},
}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder, before = tmp_path_factory.mktemp("finished"), Path.cwd()
    os.chdir(folder)
    try:
        cli("update", write_study(folder, DEATHS, **KEYS), "--file", "register=deaths.csv")
        cli("export", "study")
    finally:
        os.chdir(before)
    return folder


@pytest.fixture
def copy(finished, folder):
    shutil.copytree(finished, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".*"))
    return folder


def word_tables(folder):
    document = docx.Document(folder / "journal-tables.docx")
    return [[[cell.text for cell in row.cells] for row in table.rows] for table in document.tables]


def checklist(folder):
    """By item, its status. Every link must lead to a section of the page or to a file beside it."""
    page = (folder / "report.html").read_text("utf-8")
    section = page.partition('<section id="checklist">')[2]
    for link in re.findall(r'href="([^"]+)"', section):
        assert f'id="{link[1:]}"' in page if link.startswith("#") else (folder / link).is_file()
    found = {int(n): status for n, status in re.findall(r'data-item="(\d+)".*\n<dd><span[^>]*>([^<]+)', section)}
    assert list(found) == list(range(1, 19))
    return found


def test_an_export_has_only_the_files_that_may_be_published(finished):
    assert {each.name for each in (finished / "exports/study").iterdir()} == {
        *("report.html", "explore.html", "tables", "tables.xlsx", "plots", "publishable.parquet", "publishable.csv"),
        *("dictionary.md", "README.txt", "SHA256SUMS", "journal-tables.docx", "journal-tables.xlsx"),
    }


def test_the_word_file_has_the_totals_and_no_small_count(finished):
    summary, *others = word_tables(finished / "exports/study")
    assert summary[1][1:3] == ["150", "1,500"]
    notes = Manuscript.read(finished / "results/study").tables[0].notes
    assert any("age-standardised to the WHO world standard" in note for note in notes)
    by_age_and_sex = next(each for each in others if each[0][:2] == ["Sex", "Age"])
    assert next(row[2:4] for row in by_age_and_sex if row[0] == "Male" and "0–59" in row[1]) == ["hidden"] * 2


def test_the_table_of_inputs_has_every_kind_of_input_and_no_secret_count_or_day(finished):
    *_, inputs, _ = word_tables(finished / "exports/study")
    rows = {row[0]: row[1:] for row in inputs}
    assert rows["Deaths"][3].startswith("Registry: https://publisher.invalid/deaths.csv")
    assert rows["Population"][2:] == ["assumed", "Census"]
    assert rows["The study's life table “own”"][3] == "Our table"
    assert "WHO" in rows["The WHO world standard population 2000-2025"][3]
    assert rows["Moderate duration"] == ["7 days", "PERT, range 5–9 days", "assumed", "none given"]
    assert rows["Moderate weight"][:2] == ["0.051", "beta, 95% interval 0.032–0.074"]
    assert rows["Moderate delay"][0] == "3 days"
    stored = (finished / "results/study/journal_tables.json").read_text("utf-8")
    assert [each for each in ("sesame", "4,321", "4321", "2020-01-17") if each in stored] == []
    assert not re.search("[0-9a-f]{64}", stored)


def test_the_checklist_is_the_same_on_the_page_and_in_word(finished):
    statuses = checklist(finished / "exports/study")
    assert [statuses[n] for n in (2, 3, 7, 13, 17)] == [
        *("Left to the author", "In part", "In part", "In the report", "Left to the author")
    ]
    assert [row[2] for row in word_tables(finished / "exports/study")[-1][1:]] == list(statuses.values())


def test_a_new_export_drops_stale_files_and_keeps_the_user_s_own(copy):
    target = copy / "exports/study"
    (target / "tables/gone.csv").write_text("of an earlier export")
    (target / manifest.NAME).unlink()
    manifest.write(target)
    (target / "plots/mine.txt").write_text("mine")
    (copy / "results/study/tables/private.csv").write_text("2")
    assert "plots/mine.txt" in cli("export", "study")
    assert (target / "plots/mine.txt").read_text() == "mine"
    assert not (target / "tables/gone.csv").exists()
    assert not (target / "tables/private.csv").exists()


def test_an_edited_word_file_is_not_overwritten(copy):
    (copy / "exports/study/journal-tables.docx").write_text("a day's work")
    before = contents(copy / "exports")
    assert "may hold your own work" in cli("export", "study", status=1)
    assert contents(copy / "exports") == before


def test_damaged_results_are_refused(copy):
    (copy / "results/study/tables/summary.csv").write_text("edited")
    assert "summary.csv is missing or has been changed" in cli("export", "study", status=1)


def test_results_of_an_older_version_must_be_run_again(copy):
    for name in ("journal_tables.json", manifest.NAME):
        (copy / "results/study" / name).unlink()
    manifest.write(copy / "results/study")
    assert re.search("older version.*`dalyflow run`", cli("export", "study", status=1))


def test_results_that_hide_less_than_the_study_now_asks_are_refused(copy):
    write_study(copy, None, **KEYS | {"report": {"hide_below": 10}})
    assert "hides counts below 10" in cli("export", "study", status=1)
    write_study(copy, None, **KEYS | {"seed": 2})
    assert "study.yaml has changed since" in cli("export", "study")


@pytest.mark.slow
def test_a_study_without_files_or_intervals_claims_neither(folder):
    cli("run", write_study(folder, None, periods=[2020], sources={}, series={"deaths": {"counts": {"70": 100}}}))
    assert "small counts are not hidden" in cli("export", "study")
    statuses = checklist(folder / "exports/study")
    assert {statuses[n] for n in (3, 5, 12, 13, 16)} == {"Left to the author"}
    notes = json.loads((folder / "results/study/journal_tables.json").read_text("utf-8"))["notes"]
    assert notes[0].startswith("No interval was computed.")


@pytest.mark.slow
def test_limits_from_the_weights_are_never_called_95_percent_intervals(folder):
    cli("run", "malta")
    stored = json.loads((folder / "results/malta/journal_tables.json").read_text("utf-8"))
    assert "These are not 95% intervals" in stored["notes"][0]
    assert [note for table in stored["tables"] for note in table["notes"] if "95%" in note] == []
    assert checklist(folder / "results/malta")[17] == "In part"


@pytest.mark.slow
def test_limits_that_hold_chance_variation_are_not_said_to_leave_it_all_out(folder):
    cli("run", write_study(folder, periods=[2020], draws=50, count_noise=["deaths"]))
    note = json.loads((folder / "results/study/journal_tables.json").read_text("utf-8"))["notes"][0]
    assert "vary the counts whose distribution is given as Poisson" in note and "any other chance variation" in note

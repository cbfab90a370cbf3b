"""The report of a study with causes. Every death costs ten years, and expected figures are worked out by hand."""

import re
import zipfile

import pandas as pd
import pytest
from support import FLAT, cli, write_study

HOSTILE = "<b>Bites</b> of $x$ & stings of venomous animals and plants, not elsewhere classified"
LIST = f"""name,parent,icd10
Circulation,,
Heart,Circulation,I00-I59
Stroke,Circulation,I60-I99
"{HOSTILE}",,X20-X29
Virus,,U07
Diabetes,,E10-E14
"""
RULES = "name,icd10,targets\nVague,R00-R99,Circulation\n"
DEATHS = """year,icd,sex,age,n
2017,I21,M,60+,300
2017,I63,M,60+,100
2017,R99,M,60+,40
2017,X23,F,0-59,50
2021,I21,M,60+,200
2021,I63,M,60+,200
2021,R99,M,60+,100
2021,U07.1,F,60+,400
2021,E11,F,0-59,{diabetes}
2021,I21,F,0-59,{heart}
"""
SERIES = {
    "deaths": {"source": "register", "cause": "icd", "date": "year", "sex": "sex", "age": "age", "count": "n"},
    "population": {"counts": {sex: {"0-59": 80_000, "60+": 20_000} for sex in ("male", "female")}},
}


def run(folder, diabetes=10, heart=90, **keys):
    (folder / "list.csv").write_text(LIST)
    (folder / "rules.csv").write_text(RULES)
    own = {"cause_list": {"causes": "list.csv", "ill_defined": "rules.csv"}, "life_table": FLAT, "draws": 0}
    deaths = DEATHS.format(diabetes=diabetes, heart=heart)
    study = write_study(folder, deaths, **{"series": SERIES, "periods": [2017, 2021], **own, **keys})
    cli("run", folder / study, "--workdir", folder)
    return folder / "results" / "study"


def table(results, name, period=2021):
    rows = pd.read_csv(results / "tables" / f"{name}.csv", keep_default_na=False, dtype=str)
    return rows[rows["Period"] == str(period)]


def column(results, name, heading, by="Cause"):
    return table(results, name).set_index(by)[heading].to_dict()


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    series = {"ill": {"source": "ill", "date": "year", "count": "n", "kind": "person-years"}}
    folder = tmp_path_factory.mktemp("causes")
    (folder / "ill.csv").write_text("year,n\n2017,1000\n2021,1000\n")
    states = {"diabetes": {"cause": "Diabetes", "person_years": "ill", "weight": 0.1}}
    sources = {"register": {"path": "deaths.csv"}, "ill": {"path": "ill.csv"}}
    return run(folder, states=states, sources=sources, series=SERIES | series)


def test_leading_causes_add_up_to_all_and_those_without_yld_have_none(results):
    dalys = {"Virus": "4000", "Heart": "3400", "Stroke": "2500", "Diabetes": "200", "All causes": "10100"}
    assert column(results, "leading_causes", "DALYs") == dalys
    assert list(column(results, "leading_causes", "YLD").values()) == ["none", "none", "none", "100", "100"]
    assert column(results, "leading_causes", "Note")["Diabetes"] == "provisional; † rate rests on few deaths"
    assert not (results / "tables" / "by_cause.csv").exists()


def test_the_top_of_the_page_and_the_terminal_name_the_leading_causes(results):
    page, summary = ((results / name).read_text("utf-8") for name in ("report.html", "summary.txt"))
    assert "In 2021, all causes together cost 10,100" in page
    assert "leading causes by DALYs: Virus (39.6%); Heart (33.7%)" in page
    assert "Of the 4 leading causes by DALYs, 3 lack YLD" in page
    assert re.search(r"1 +4,000 +39.6% +Virus\*", summary)
    assert "his cause" not in page + summary


def test_a_large_group_outside_the_ranking_is_named(folder):
    deaths = "year,icd,sex,age,n\n2021,I21,M,60+,30\n2021,V01-V99,M,0-59,50\n"
    cli("run", write_study(folder, deaths, series=SERIES, periods=[2021], life_table=FLAT, draws=0))
    page = (folder / "results/study/report.html").read_text("utf-8")
    assert "among the leading causes: Unintentional injuries, unspecified (500)." in page


def test_new_and_vanished_causes_are_among_the_moves_and_names_stay_text(results):
    notes = column(results, "cause_moves", "Note")
    assert (notes["Virus*"], notes[f"{HOSTILE}*"]) == ("new; provisional", "gone")
    assert "<b>Bites" not in (results / "report.html").read_text("utf-8")


def test_the_page_has_one_split_of_the_change(results):
    rows = table(results, "cause_changes").query("Measure == 'Deaths' and Cause == 'All causes'")
    assert rows[["Change", "Population growth", "Ageing", "Rates"]].to_numpy().tolist() == [["510", "0", "0", "510"]]
    assert not (results / "tables" / "year_on_year.csv").exists()


def test_the_ill_defined_share_is_given_by_period_sex_and_age_with_what_causes_received(results):
    assert table(results, "ill_defined")["Ill-defined, %"].item() == "10"
    assert column(results, "ill_defined_by_sex", "Ill-defined, %", "Sex") == {"male": "20", "female": "0"}
    assert column(results, "ill_defined_by_age", "Ill-defined, %", "Age") == {"0-59": "0", "60+": "11.1"}
    assert column(results, "redistribution", "Final") == {"Heart": "340", "Stroke": "250"}


def test_the_workbook_has_every_level_indented(results):
    levels = column(results, "all_causes", "Level")
    assert [levels[each] for each in ("All causes", "Circulation", "Heart")] == ["0", "1", "2"]
    assert b'indent="2"' in zipfile.ZipFile(results / "tables.xlsx").read("xl/styles.xml")


def test_the_methods_tell_the_list_the_redistribution_and_the_causes_of_states(results):
    page = (results / "report.html").read_text("utf-8")
    for words in ("file list.csv", "“Vague” to “Circulation”", "ages of all causes together", "cause “Diabetes”"):
        assert words in page
    assert "also given by cause" not in page


def test_a_small_count_is_not_shown_and_does_not_follow_from_the_total(tmp_path):
    results = run(tmp_path, diabetes=3, heart=97, report={"hide_below": 5}, redistribute=False)
    # 1,000 deaths less all other causes would leave those of diabetes, so another cause goes too.
    deaths = column(results, "all_causes", "Deaths")
    assert (deaths["Diabetes"], deaths["All causes"]) == ("hidden", "1000")
    assert "hidden" in (deaths["Virus"], deaths["Circulation"])
    leading = column(results, "leading_causes", "Rank")
    assert [leading.get(cause) for cause, n in deaths.items() if n == "hidden"] == [None, None]
    assert sorted(filter(None, leading.values())) == ["1", "2"]
    assert "of those that are not hidden" in (results / "summary.txt").read_text("utf-8")
    assert not {"causes_by_age", "ill_defined_by_age", "redistribution"} & {p.stem for p in results.glob("*/*")}
    assert "were not redistributed" in (results / "report.html").read_text("utf-8")


@pytest.mark.slow
def test_the_first_causes_of_a_stratum_are_those_of_all_labels_of_another(folder):
    deaths = "icd,place,job,age,n\nI21,home,yes,70,10\nI63,home,no,70,30\nC34,ward,yes,70,5\n"
    layout = {"cause": "icd", "age": "age", "count": "n", "strata": {"place": "place", "job": "job"}}
    series = {"deaths": {"source": "register", **layout}}
    cli("run", write_study(folder, deaths, series=series, periods=[2021], life_table=FLAT, draws=0))
    home = table(folder / "results" / "study", "causes_by_place").iloc[0]
    assert list(home[["First", "First, %", "Second, %"]]) == ["Stroke", "75", "25"]

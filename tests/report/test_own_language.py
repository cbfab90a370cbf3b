"""A study's own labels and number format."""

import re
from xml.etree import ElementTree

import pandas as pd
import pytest
import yaml
from dalyflow.report.language import Language
from support import PROJECT, STUDY, cli, estimate, refused, write_study


def test_the_manual_s_labels_put_tables_and_plots_into_french_and_leave_the_data_files_alone(folder):
    text = (PROJECT / "docs/own-language.md").read_text("utf-8")
    keys = yaml.safe_load(re.search(r"```yaml\n(.*?)```", text, re.DOTALL)[1])
    rows = "day,age,sex,place,n\n2020-12-31,70-79,F,1,1200\n2020-12-31,80+,M,2,35\n"
    series = {"deaths": STUDY["series"]["deaths"] | {"region": "place"}, "cases": {"counts": 1000}}
    states = {"mild": {"cases": "cases", "duration": "1 year", "weight": 0.0125}}
    life_table = {"values": {"0": 10.5, "110": 10.5}}
    cli(
        "run",
        write_study(folder, rows, series=series, states=states, attribution="incidence", life_table=life_table, **keys),
    )
    results = folder / "results/study"
    page = (results / "report.html").read_text("utf-8")
    by_sex = re.search(r'data-table="by_sex".*?</table>', page, re.DOTALL)[0]
    assert [each for each in (">Sexe<", ">Décès<", ">Femmes<", ">12\u202f600<", ">12,5<") if each not in by_sex] == []
    assert list(pd.read_csv(results / "tables/by_region.csv")["Région"]) == [
        "Wallonie",
        "Bruxelles",
        "inconnu",
        "Total",
    ]
    assert list(pd.read_csv(results / "tables/by_state.csv")["État"]) == ["Forme légère", "Total"]
    in_plots = {
        each.text
        for name in ("age_and_sex", "regions")
        for each in ElementTree.parse(results / f"plots/{name}.svg").iter()
    }
    assert {"Femmes", "AVCI", "Wallonie", "12\u202f600", "Années de vie perdues (AVP)"} <= in_plots
    assert "12\u202f980 disability-adjusted" in page
    left = yaml.safe_load((results / "untranslated.yaml").read_text("utf-8"))
    assert {"Burden by sex", "Burden by région", "YLL per death"} <= set(left)
    assert not {"Burden by age", "DALYs", "Wallonie", "Burden by age, 2020"} & set(left)
    assert set(pd.read_csv(results / "publishable.csv")["sex"]) == {"male", "female", "unknown", "all"}


@pytest.mark.parametrize(
    ("text", "own"), [("1,234.5", "1.234,5"), ("0.05 (0.03 to 0.07), beta.", "0,05 (0,03 to 0,07), beta.")]
)
def test_only_the_marks_inside_numbers_change(text, own):
    assert Language(decimal=",", thousands=".").number(text) == own


def test_a_phrase_is_replaced_once_as_a_whole_word_and_the_longest_first():
    language = Language(phrases={"Age": "Sex", "Sex": "Sexe", "Burden by Age": "Fardeau", "all": "tous"})
    assert language.text("Burden by Age; Age, Sex, Ageing, % of all") == "Fardeau; Sex, Sexe, Ageing, % of all"
    assert language.text("all") == "tous"


def test_a_sentence_is_translated_whole_or_keeps_its_english():
    language = Language(phrases={"One year.": "Un an.", "year": "an", "DALYs": "AVCI"}, names={"DALYs": "AVCI"})
    assert language.text("One year. DALYs a year.") == "Un an. AVCI a year."
    assert language.untranslated() == ["DALYs a year."]


def test_one_mark_cannot_be_both():
    with refused(r"report\.numbers.*same mark"):
        estimate(series={"deaths": {"counts": 1}}, report={"numbers": {"decimal": ",", "thousands": ","}})


@pytest.mark.slow
def test_a_label_for_something_that_the_study_lacks_is_refused_with_what_it_has(folder):
    said = cli("run", write_study(folder, report={"labels": {"regions": {"Nord": "North"}}}), status=1)
    assert 'report.labels.regions: the results have no "Nord"' in said

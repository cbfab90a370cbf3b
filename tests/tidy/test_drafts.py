"""What `init` makes of layouts that it has not seen: the right deaths, or a question."""

import re

import dalyflow
import pytest
from dalyflow.tidy.draft import totals_in_words
from dalyflow.tidy.draft.writing import draft
from pytest import approx
from support import cli, refused
from typer.testing import CliRunner

DAYS = [f"2020-04-{day:02}" for day in range(1, 21)]


def people(header, last_cell):
    return " / ".join([header, *(f"{DAYS[n % 20]},{40 + 7 * n % 53},{last_cell(n)}" for n in range(30))])


RIGHT = {
    "years as columns": ("Age,2020,2021 / 0-59,10,12 / 60+,30,41", "2020: 40; 2021: 53"),
    "decades by sex": (
        "Week,Male Under 10,Male 10s,Male Over 20,Female Under 10,Female 10s,Female Over 20"
        " / 2020/9/2~2020/9/8,1,2,30,4,5,60 / 2020/9/9~2020/9/15,0,0,100,0,0,0",
        "2020: 202",
    ),
    "a date of publication": (
        "As Of,Start Date,End Date,Age,Deaths / 09/27/2023,01/01/2020,12/31/2020,0-59,10"
        " / 09/27/2023,01/01/2020,12/31/2020,60+,30",
        "2020: 40",
    ),
    "weeks by their last day": ("Week ending,Age,Deaths / 2020-01-03,80+,7", "2019: 4; 2020: 3"),
    "Swedish": ("Ålder,fall,avlidna / 0-59,99,10 / 60-79,50,12 / 80+,70,30", "52"),
    "a date in three columns": ("año,mes,día,edad,defunciones / 2020,4,13,80+,7 / 2021,1,2,80+,2", "2020: 7; 2021: 2"),
    "a code among ages": ("year,icd10,0-59,60+ / 2020,21,5,7 / 2020,50,1,2", "2020: 15"),
    "new deaths beside their running total": (
        "date,age,deaths_cum,deaths / " + " / ".join(f"{day},80+,{2 * n},2" for n, day in enumerate(DAYS, 1)),
        "2020: 40",
    ),
    "cases with their outcome": ("date,age,outcome / 2020-04-01,70,died / 2020-04-02,40,recovered", "2020: 1"),
    "cases with a date of death": (
        "onset,date_death,age / 2020-12-20,2021-01-04,70 / 2020-12-21,,40 / 2020-12-01,2020-12-24,81",
        "2020: 1; 2021: 1",
    ),
    "cases with a mark for death": ("date,age,died / 2020-04-01,70,1 / 2020-04-02,40,0 / 2020-04-03,91,1", "2020: 2"),
    "cases with yes and no": (people("fecha,edad,fallecido", lambda n: "SI" if n < 10 else "NO"), "2020: 10"),
    "numbered deaths": (people("date,age,Death number", lambda n: n + 1), "2020: 30"),
    "measures in rows": ("year,age,what,value / 2020,80+,cases,900 / 2020,80+,deaths,70", "2020: 70"),
    "the nation among its regions": (
        "year,region,deaths / 2020,Land,70 / 2020,North,30 / 2020,South,40 / 2021,Land,9 / 2021,North,5 / 2021,South,4",
        "2020: 70; 2021: 9",
    ),
}
ASKS = {
    "counts under an unknown name": ("age,visa,vifo / 0-59,99,10 / 60-79,50,12 / 80+,70,30", ["3", "219", "52", "271"]),
    "labels in an unknown language": ("age,aina,n / 80+,visa,900 / 80+,vifo,70", ["970", "900", "70"]),
    "two kinds of deaths": ("age,total_deaths,covid_deaths / 0-59,99,10 / 60+,500,30", ["599", "40"]),
    "a code named after death": (
        people("date_of_death,age,place_of_death", lambda n: n % 3 + 1),
        ["2020: 30", "2020: 60"],
    ),
    "died, coded 1 and 2": (people("date,age,died", lambda n: 1 + (n > 9)), ["2020: 30", "2020: 10", "2020: 50"]),
    "outcomes in an unknown language": (
        people("date,age,hali", lambda n: "amefariki" if n < 10 else "amepona"),
        ["2020: 30", "2020: 10", "2020: 20"],
    ),
    "expected deaths": ("year,age,expected deaths / 2020,0-59,18 / 2020,60+,150", ["2020: 2", "2020: 168"]),
    "a column beside the bands": ("year,Infants,1-64,65+ / 2020,11,130,200", ["2020: 341", "2020: 330"]),
    "two parts that nearly agree": (
        "age,deaths_urban,deaths_rural / 0-59,100,101 / 60+,900,902",
        ["1,000", "1,003", "2,003"],
    ),
    "a short rise": (
        "date,age,n / 2020-04-01,80+,3 / 2020-04-02,80+,4 / 2020-04-03,80+,7 / 2020-04-04,80+,9",
        ["2020: 9", "2020: 23"],
    ),
    "two regions of one size": ("region,deaths / East,500 / West,499 / Isle,1", ["500", "1,000"]),
    "a mark in numbers": ("age;deaths / 0-59;980 / 60+;1.406", ["2,386", "981.4"]),
}


def written(folder, text):
    (folder / "data.csv").write_text(text.replace(" / ", "\n"), "utf-8")
    return folder / "data.csv"


def totals(folder, text):
    return [totals_in_words.by_year(each) for each in draft([written(folder, text)])[0].interpretations]


@pytest.mark.parametrize("layout", RIGHT)
def test_a_draft_gives_the_right_deaths(folder, layout):
    assert totals(folder, RIGHT[layout][0]) == [RIGHT[layout][1]]


@pytest.mark.parametrize("layout", ASKS)
def test_where_it_is_unsure_each_option_has_its_total(folder, layout):
    assert totals(folder, ASKS[layout][0]) == ASKS[layout][1]


def test_init_prints_the_deaths_by_age_and_year_and_never_overwrites(folder):
    said = cli("init", written(folder, RIGHT["years as columns"][0]))
    assert re.search(r"age +2020 +2021\n0-59 +10 +12\n60\+ +30 +41\nall +40 +53\n", said)
    assert "GUESS" in (folder / "data.yaml").read_text("utf-8")
    assert "is left as it is" in cli("init", "data.csv", status=1)


@pytest.mark.parametrize(("case", "deaths"), [("two kinds of deaths", 40), ("a mark in numbers", 981.406)])
def test_a_draft_with_a_choice_runs_only_once_it_is_made(folder, case, deaths):
    cli("init", written(folder, ASKS[case][0]))
    with refused("several ways.*Delete the line CHOOSE"):
        dalyflow.estimate(study := folder / "data.yaml")
    text = re.sub(r" +CHOOSE: .*\n", "", study.read_text("utf-8"))
    study.write_text(re.sub(r"(## 2\. .*\n +)# ", r"\1", text), "utf-8")
    assert dalyflow.estimate(study).value("deaths") == approx(deaths)


def test_a_terminal_gets_the_question(folder, monkeypatch):
    monkeypatch.setattr(dalyflow.cli, "_in_a_terminal", lambda: True)
    path = written(folder, ASKS["two kinds of deaths"][0])
    said = CliRunner().invoke(dalyflow.cli.app, ["init", str(path)], input="7\n2\n").output
    assert "2. covid_deaths holds the counts: 40" in said
    assert dalyflow.estimate(folder / "data.yaml").value("deaths") == approx(40)


def test_a_files_text_stays_text_in_the_draft(folder):
    cli("init", written(folder, 'age,"deaths: {a} # \x1b[2J",no / 0-59,10,x / 60+,30,y'))
    assert dalyflow.estimate(folder / "data.yaml").value("deaths") == approx(40)

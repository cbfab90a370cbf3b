"""Other countries' files, unedited, against separately computed figures."""

from functools import cache

import dalyflow
import pandas as pd
import pytest
from pytest import approx
from support import PROJECT, read, refused

pytestmark = pytest.mark.xdist_group("samples")


@cache
def example(name):
    return dalyflow.estimate(dalyflow.load_study(PROJECT / "examples" / f"{name}.yaml").with_changes(draws=0))


def as_read(results, series, *by):
    rows = results.series[results.series["series"] == series]
    rows = rows.assign(
        year=rows["start"].dt.year.fillna(2020).astype(int),
        sex=rows["sex"].replace("all", "both"),
        age_band=rows["age"],
        code=rows["region"],
    )
    return rows.groupby(list(by))["count"].sum()


@pytest.mark.parametrize(
    ("name", "series", "view"),
    [
        ("scotland", "deaths", "underlying"),
        ("scotland", "mentions", "mentioned"),
        ("germany", "deaths", "csv:Altersgruppen"),
        ("germany-workbook", "deaths", "xlsx:COVID_Todesfälle_KW_AG20_G"),
        ("germany-workbook", "deaths_by_decade", "xlsx:COVID_Todesfälle_KW_AG10"),
        ("france", "deaths", "hospital"),
        ("austria", "deaths", "snapshot_2021-01-02"),
    ],
)
def test_an_example_reads_the_expected_deaths(shared, name, series, view):
    keys = ["year", "sex", "age_band"]
    expected = (
        pd.read_csv(shared / "samples" / name.split("-")[0] / "expected.csv")
        .query("series == @view")
        .set_index(keys)["deaths"]
    )
    assert len(expected) > 5
    assert as_read(example(name), series, *keys).reindex(expected.index, fill_value=0).to_dict() == expected.to_dict()


def test_the_examples_give_the_known_totals(shared):
    assert [example("scotland").value("yll", 2020, scenario=each) for each in ("base", "any-mention")] == approx(
        [92798, 104208], abs=0.5
    )
    assert [example("germany").value("deaths", year) for year in (2020, 2021)] == approx([34052, 77809])
    assert example("germany").value("person_years", 2020, state="critical") * 365.25 == approx(438390)
    assert "bounds of 43,299 and 43,469" in " ".join(example("germany-workbook").findings["message"])
    assert (example("france").value("deaths"), example("austria").value("deaths")) == approx((44826, 6257))
    assert [example("france").value("person_years", state=each) * 365.25 for each in ("all", "critical")] == approx(
        [4569985, 643631]
    )


def test_the_world_example_is_right_and_says_that_it_is_rough(shared):
    results, keys = example("world"), ["code", "year", "age_band"]
    expected = (
        pd.read_csv(shared / "samples/world/expected.csv", keep_default_na=False, na_values="")
        .dropna()
        .set_index(keys)["deaths"]
    )
    assert as_read(results, "deaths", *keys).reindex(expected.index).to_dict() == expected.to_dict()
    assert results.value("deaths", 2020) == approx(1452783)
    assert results.burden.query("period == '2020' and region != 'all' and value > 0")["region"].nunique() == 131
    assert {"blank-counts", "coarse-bands", "blank-regions"} <= set(results.findings["code"])
    assert results.row("yll", 2021)["incomplete"]


def test_another_disease_runs_on_invented_inputs():
    results = example("influenza")
    assert results.value("deaths") == approx(72 * 1.5)
    assert results.value("person_years", state="severe") == approx(8 * 0.7 * (2400 * 0.005 + 600 * 0.06) * 9 / 365.25)
    assert set(results.burden["basis"]) == {"assumed"}


EPISTAT = {"date": "DATE", "age": "AGEGROUP", "sex": "SEX"}
LINE_LIST = {"date": "date", "age": "age"}


@pytest.mark.parametrize(
    ("file", "keys", "until", "total"),
    [
        ("belgium/COVID19BE_CASES_AGESEX.csv", EPISTAT | {"count": "CASES"}, "2020-12-31", 649230),
        ("belgium/COVID19BE_MORT.json", EPISTAT | {"count": "DEATHS"}, "2021-12-31", 19837 + 8564),
        ("belgium/COVID19BE_MORT_2020-05-08.csv", EPISTAT | {"count": "DEATHS"}, "2020-12-31", 8521),
        (
            "australia/COVID_AU_deaths.csv",
            {"date": "date", "age": {"column": "age_bracket", "values": {"-1-8": "unknown"}}, "sex": "gender"},
            "2021-01-31",
            913,
        ),
        (
            "austria/CovidFaelle_Timeline.csv",
            {"date": "Time", "count": "AnzahlTotTaeglich", "totals": {"Bundesland": "Österreich"}},
            "2020-12-31",
            6210,
        ),
        (
            "malta/COVID-19 Malta - Aggregate Data Set.csv",
            {"date": "Date", "count": "Deaths", "cumulative": True, "repeats": "last"},
            "2021-03-06",
            329,
        ),
        ("malaysia-2021-09-09/linelist_deaths.csv", LINE_LIST, "2022-12-31", 18802),
        ("malaysia-2021-09-25/linelist_deaths.csv", LINE_LIST, "2022-12-31", 25159),
        (
            "taiwan/Day_Confirmation_Age_County_Gender_19CoV.csv",
            {"date": "個案研判日", "age": "年齡層", "sex": "性別", "count": "確定病例數", "where": {"性別": "男"}},
            "2021-12-31",
            8526,
        ),
    ],
)
def test_the_other_samples_are_read(shared, tmp_path, file, keys, until, total):
    rows, _ = read(tmp_path, (shared / "samples" / file).read_bytes(), **keys)
    assert rows.loc[rows["end"] <= until, "count"].sum() == total


def test_overlapping_files_are_joined_only_when_the_study_says_how(shared):
    ward = "COVID-19 patients in hospital - Confirmed"
    parts = [
        {"source": "old", "count": f"{ward} (archived)"},
        {"source": "new", "count": f"{ward} - Length of stay 28 days or less"},
    ]
    files = {
        "old": shared / "samples/scotland/hospital-care-archived.csv",
        "new": shared / "samples/scotland/hospital-care.csv",
    }

    def bed_days(**keys):
        study = {
            "periods": [2020],
            "series": {"beds": {"kind": "stock", "date": "Date", "parts": parts, **keys}},
            "states": {"severe": {"people": "beds"}},
        }
        return dalyflow.estimate(study, files).value("person_years") * 365.25

    with refused("overlap from 2020-09-11 to 2020-09-1"):
        bed_days()
    old, new = (pd.read_csv(files[part["source"]], index_col="Date")[part["count"]] for part in parts)
    assert bed_days(overlap="last") == approx(old[:"2020-09-10"].sum() + new[:"2020-12-31"].sum())


def test_life_tables_come_from_a_workbook_or_from_un_death_rates(shared):
    def years_at_70(table, data):
        return dalyflow.estimate(
            {
                "periods": [2020],
                "series": {"deaths": {"counts": {"female": {"70": 1}}}},
                "age_at_death": "band-start",
                **table,
            },
            data,
        ).value("yll")

    own = {
        "life_table": {"source": "book", "age": "#2", "life_expectancy": {"male": "#9", "female": "#16"}},
        "sources": {"book": {"path": "book", "sheet": 2019, "header_row": 3}},
    }
    assert years_at_70(own, {"book": shared / "samples/belgium/sterftetafelsAE.xlsx"}) == approx(
        years_at_70({"life_table": "belgium-2019"}, {}), abs=0.006
    )
    rates = {
        f"un_death_rates_{sex}": next(shared.glob(f"mirror/latest/raw*/PPgp/*/*/data-raw/mx{sex[0].upper()}5.txt"))
        for sex in ("male", "female")
    }
    derived = pd.read_csv(shared / "samples/world/wpp2024_life_table_5y_periods.csv").query(
        "iso3 == 'CHL' and period == '2015-2020' and sex == 'female' and age == 70"
    )
    assert years_at_70({"life_table": {"un": "Chile", "period": "2015-2020"}}, rates) == approx(
        derived["ex"].item(), abs=0.1
    )

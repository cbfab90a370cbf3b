"""Deaths that the population cannot have had stop the run. Those that it can have had do not."""

import pytest
from support import FLAT, estimate, refused

CROWD = "2020,South,M,0-59,1,1000000 / 2020,South,F,0-59,1,1000000"


def study(rows, population=None, **keys):
    """Each row has a date, region, sex, age, deaths and people."""
    layout = {"source": "table", "date": "date", "region": "region", "sex": "sex", "age": "age"}
    series = {"died": layout | {"count": "deaths"}, "census": layout | {"count": "people"} | (population or {})}
    settings = {"deaths": {"series": "died"}, "population": "census", "life_table": FLAT, "age_at_death": "band-start"}
    return estimate({"table": f"date,region,sex,age,deaths,people / {rows}"}, series=series, **settings | keys)


def test_the_message_names_both_series_both_numbers_and_the_keys():
    with refused(
        'series.died gives 500 deaths in 2020, and series.census has only 40 people, for region "North". .*running'
        " total.*cumulative: true under series.died.*total rows.*totals.*scale: 1000 under series.census"
    ):
        study(f"2020,North,M,0-59,500,40 / {CROWD}")


@pytest.mark.parametrize(
    ("rows", "where"),
    [
        ("2020,North,M,0-59,500,40 / 2020,North,F,0-59,7,9000 / 2020,South,F,0-59,1,8000", 'sex "male"'),
        (f"2020,North,M,60-79,500,40 / 2020,North,M,0-59,3,9000 / {CROWD}", 'age "60-79"'),
        (f"2020,North,M,95+,500,40 / 2020,North,M,0-59,3,9000 / {CROWD}", r'age "95\+"'),
    ],
)
@pytest.mark.parametrize("population", [{}, {"region": None}])
def test_an_excess_in_one_sex_or_age_band_stops_the_run(rows, where, population):
    with refused(f"500 deaths in 2020.*only 40 people.*{where}"):
        study(rows, population)


def test_months_are_added_up_to_their_year():
    layout = {"source": "table", "date": "month", "age": {"value": "60-69"}, "count": "n"}
    rows = " / ".join(f"2020-{month:02},{count}" for month, count in enumerate([30, 20, 40] * 4, 1))
    with refused("360 deaths in 2020.*only 100 people"):
        estimate(
            {"table": f"month,n / {rows}"},
            series={"deaths": layout, "population": {"counts": 100}},
            periods={"from": 2020, "every": "month"},
            life_table=FLAT,
        )


def test_the_oldest_and_tiny_cells_may_have_more_deaths_than_people_and_a_cell_may_have_no_people():
    rows = f"2020,North,M,95+,90,60 / 2020,North,F,60-79,3,1 / 2020,North,M,60-79,40,0 / {CROWD}"
    assert study(rows).value("deaths") == pytest.approx(135)


def test_the_deaths_of_several_years_may_outnumber_the_people_of_one_day():
    rows = " / ".join(f"{year},North,F,80-89,{300 + year % 2},1000" for year in range(2020, 2025))
    found = study(rows, periods=[{"name": "all five", "from": "2020-01-01", "to": "2024-12-31"}])
    assert found.value("deaths") == pytest.approx(1502)
    assert "deaths-implausible" in set(found.findings["code"])


def test_a_stratum_that_grows_within_the_year_may_have_more_deaths_than_it_began_with():
    layout = {"source": "table", "age": {"value": "80-89"}, "strata": {"vaccinated": "status"}}
    found = estimate(
        {"table": "status,deaths,people / yes,300,20 / no,900,90000"},
        series={"deaths": layout | {"count": "deaths"}, "population": layout | {"count": "people"}},
        life_table=FLAT,
    )
    assert found.value("deaths", vaccinated="yes") == pytest.approx(300)


def test_ages_that_the_population_or_the_deaths_lack_are_not_compared():
    series = {
        "deaths": {"counts": {"0-79": 10, "80-84": 5, "85-89": 400}},
        "population": {"counts": {"0-79": 9000, "80+": 1000}},
    }
    assert estimate(series=series, age_bands=[0, 80, 85, 86, 90], life_table=FLAT).value("deaths") == pytest.approx(415)


def test_without_a_population_more_deaths_than_the_world_has_stop_the_run():
    assert estimate(series={"deaths": {"counts": {"60-69": 7e7}}}, life_table=FLAT).value("deaths") == pytest.approx(
        7e7
    )
    with refused("series.deaths gives 300,000,000 deaths in 2020.*whole world.*cumulative: true"):
        estimate(series={"deaths": {"counts": {"60-69": 3e8}}}, life_table=FLAT)

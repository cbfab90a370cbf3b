"""Files that look alike and must be told apart: those that would count people twice, and those that would not."""

from datetime import date, timedelta

import pytest
from dalyflow.tidy.draft.writing import draft
from pytest import approx
from support import read, refused

COUNTS, DATED, BY_AGE = {"count": "n"}, {"date": "d", "count": "n"}, {"age": "age", "count": "n"}
YEARLY, PEOPLE = {"date": "year", "count": "n"}, {"date": "d", "age": "age"}


def lines(header, rows):
    return " / ".join([header, *(",".join(map(str, row)) for row in rows)])


def day(number):
    return date(2020, 3, 1) + timedelta(number)


def by_day(title, counts):
    return lines(f"d,{title}", [(day(number), count) for number, count in enumerate(counts)])


def labelled(title, counts):
    return lines(f"{title},n", [(f'"{label}"', count) for label, count in counts.items()])


def in_shares(title, percent):
    """Six years, with 2,100 deaths in all for each 100 percent."""
    years = zip(range(2015, 2021), (3, 6, 1, 5, 2, 4), strict=True)
    return lines(f"year,{title},n", [(year, label, size * n) for year, size in years for label, n in percent.items()])


def under(title, tables):
    rows = [(label, age, n) for label, table in tables.items() for age, n in zip(("0-59", "60+"), table, strict=True)]
    return lines(f"{title},age,n", rows)


def line_list(title, value, people=40):
    """Most are in the oldest band, as the dead are, so many agree by chance."""
    return lines(f"{title},d,age", [(value(n), 2020, "60-79" if n % 7 == 0 else "80+") for n in range(people)])


REGISTER = [(f"AB-{7 * n:04}", day(n % 28), 50 + n) for n in range(30)]
NUMBERED_BY_YEAR = [(n, f"{year}-05-{n:02}", "80+") for year in (2020, 2021) for n in range(1, 13)]
THREE_REGIONS = in_shares("region", {"Flanders": 53, "Wallonia": 36, "Brussels": 11})
MARRIED = in_shares("marital status", {"married": 52, "widowed": 30, "single": 11, "divorced": 7})
NATION = in_shares("region", {"Land": 100, "A": 40, "B": 25, "C": 15, "D": 10})

STOPS = {
    "a nation with a tenth in no region": (NATION, YEARLY, '"Land" is 11% above the sum.*totals:.*not_totals'),
    "a nation with a few in neither region": (
        in_shares("region", {"Land": 100, "A": 60, "B": 38}),
        YEARLY,
        '"Land" is 2% above the sum',
    ),
    **{
        f"a running total named {title}": (by_day(title, range(3, 3 * days, 3)), {"date": "d", "count": title}, "cumul")
        for title, days in (("deaths_new_york", 10), ("total_deaths_daily_report", 10), ("new_deaths", 20))
    },
    "a small running total": (by_day("n", [1 + n // 20 for n in range(120)]), DATED, "cumulative"),
    "the same with a correction": (by_day("n", [1 + n // 20 - (n == 70) for n in range(120)]), DATED, "cumulative"),
    "a short one": (by_day("n", [1 + n // 2 for n in range(12)]), DATED, "cumulative"),
    "six rising totals": (
        by_day("total_deaths", [2, 5, 9, 14, 20, 31]),
        {"date": "d", "count": "total_deaths"},
        "cumulative",
    ),
    **{
        f"identifiers named {title}": (f"age,{title} / 70,{a} / 81,{b} / 64,{c}", BY_AGE | {"count": title}, "identif")
        for title, (a, b, c) in (("case_id", (48213, 977, 10293)), ("Death number", (1, 2, 3)), ("ID", (4, 4, 9)))
    },
    "dates of death as counts": (
        "age,death_date / 70,43931 / 81,43990",
        BY_AGE | {"count": "death_date"},
        "look like dates",
    ),
    **{
        f"{inner} within {outer}": (labelled("cause", {outer: 200, inner: 50, "R99": 9}), COUNTS, "lies within.*where")
        for outer, inner in (
            ("I00-I99", "I20-I25"),
            ("Neoplasms (C00-D48)", "Lung (C33-C34)"),
            ("Heart [I00-I09, I11, I20-I51]", "Infarction [I21-22]"),
            ("Tumeurs C00 à D48", "Sein C50"),
            ("C00-C97 excl. C34", "C50.9"),
        )
    },
    "codes in a column beside the names": (
        "cause,icd,n / Cancer,C00-C97,200 / Lung,C33-C34,50 / Stroke,I60-I69,90",
        COUNTS,
        'column "icd".*lies within',
    ),
    "nested codes in a stratum": (
        labelled("cause", {"I00-I99": 200, "I20-I25": 50}),
        COUNTS | {"strata": {"disease": "cause"}},
        "lies within",
    ),
    "NUTS with some parts missing": (labelled("nuts", {"BE2": 90, "BE21": 30, "BE3": 70}), COUNTS, "lies within"),
    **{
        f"{labels[0]} beside {labels[1]}": (
            labelled("type", dict(zip(labels, (100, 83, 140), strict=False))),
            COUNTS,
            "different measures.*where",
        )
        for labels in (
            ("mean", "lower", "upper"),
            ("Deaths", "Lower 95% CI", "Upper 95% CI"),
            ("Deaths due to COVID-19", "Deaths involving COVID-19"),
            ("Underlying cause", "Mentioned on the death certificate"),
            ("occurrence", "registration"),
            ("nach Sterbedatum", "nach Meldedatum"),
            ("Cancer cases", "Cancer deaths"),
            ("People tested positive", "Deaths within 28 days"),
        )
    },
    "one table in two files": (under("file", {"a.csv": (10, 70), "b.csv": (10, 70)}), BY_AGE, "same counts.*where"),
    "the same, revised": (under("file", {"a.csv": (10, 70), "b.csv": (10, 73)}), BY_AGE, "same counts.*where"),
    "one table three times": (under("x", dict.fromkeys("abc", (31, 170))), BY_AGE, "same counts.*where"),
    **{
        f"{copies} copies of a line list with {title}": (lines(f"{title},d,age", REGISTER * copies), PEOPLE, "id:")
        for title, copies in (("nr", 4), ("nr", 12), ("id", 12))
    },
    "copies without identifiers": (lines("d,age", [row[1:] for row in REGISTER] * 4), PEOPLE, "4 times.*last_row"),
    "a person twice in a year's numbers": (
        lines("id,d,age", [*NUMBERED_BY_YEAR, NUMBERED_BY_YEAR[3]]),
        PEOPLE,
        '"4" is repeated.*from and to',
    ),
    "a year's numbers as id": (lines("id,d,age", NUMBERED_BY_YEAR), PEOPLE | {"id": "id"}, "each year.*remove id"),
    "a subtotal below the rest": (
        labelled("what", {"All cancers": 30, "Lung": 9, "Heart": 80}),
        COUNTS,
        "looks like a total",
    ),
    "a percentage among counts": (labelled("what", {"Number": 30, "% of all": 9}), COUNTS, "looks like a rate"),
    "small counts that are no row numbers": ("age,deaths / 0-59,1 / 60-79,2 / 80+,3", {"age": "age"}, "count:"),
}


@pytest.mark.parametrize("case", STOPS)
def test_what_would_give_a_wrong_total_stops_with_its_cause(tmp_path, case):
    text, keys, message = STOPS[case]
    with refused(message):
        read(tmp_path, text, **keys)


READ = {
    "the largest of three regions": (THREE_REGIONS, YEARLY | {"region": "region"}, 2100),
    "a majority that is married": (MARRIED, YEARLY, 2100),
    "a majority beside the unknown": (
        in_shares("r", {"A": 53, "B": 20, "C": 15, "D": 10, "unknown": 2}),
        YEARLY | {"region": "r"},
        2100,
    ),
    "an epidemic's growth": (by_day("new_deaths", range(1, 11)), {"date": "d", "count": "new_deaths"}, 55),
    "a death on most days": (by_day("n", [1] * 30 + [2]), DATED, 32),
    **{
        f"counts named {title}": (f"age,{title} / 0-59,31000 / 60+,36000", BY_AGE | {"count": title}, 67000)
        for title in (
            *("Count of ID", "COUNT(id)", "Anzahl von Fallnummer", "deaths with COVID-19 on the death certificate"),
            *("deaths_by_date", "Deaths (date of occurrence)", "deaths_TX"),
        )
    },
    **{
        f"{title} is no person": (line_list(title, lambda n: 100 + n % 15), PEOPLE, 40)
        for title in ("municipality_id", "IdLandkreis", "ID_MUNICIPIO", "cause_on_certificate", "wijk_id")
    },
    "nor is a care home": (line_list("care_home", lambda n: f"Lodge {n % 15}"), PEOPLE, 40),
    "labels settles it": (lines("x_id,d,age", REGISTER + REGISTER[:3]), PEOPLE | {"labels": "x_id"}, 33),
    "a part for each year": (
        lines("id,d,age", [*NUMBERED_BY_YEAR, NUMBERED_BY_YEAR[3]]),
        PEOPLE | {"id": "id", "repeats": "first", "parts": [{"to": "2020-12-31"}, {"from": "2021-01-01"}]},
        24,
    ),
    "numbers that start again each year": (lines("id,d,age", NUMBERED_BY_YEAR), PEOPLE, 24),
    **{
        f"{label} is a part": (labelled(title, {label: 30, "B": 100, "C": 45}), COUNTS | keys, 175)
        for title, label, keys in (
            ("cause", "All other causes", {}),
            ("cause", "All remaining causes", {}),
            ("oorzaak", "Alle overige", {"strata": {"disease": "oorzaak"}}),
            ("parish", "All Saints", {}),
            ("home", "All Hallows", {"strata": {"home": "home"}}),
            ("state", "TX", {}),
            ("group", "Most deprived 20%", {}),
        )
    },
    **{
        f"{one} beside {other}": (labelled(title, {one: 100, other: 30}), COUNTS, 130)
        for title, one, other in (
            ("cause", "Infectious diseases", "Sudden death"),
            ("group", "Testicular cancer", "Other deaths"),
            ("group", "Lower respiratory infections", "Upper respiratory infections"),
            ("group", "Poisoning due to drugs", "Accidents involving firearms"),
            ("income", "low", "high"),
            ("postcode", "LS1", "LS10"),
            ("area", "LS2", "LS27"),
            ("icd", "C00-C97 excl. C34", "C34"),
            ("icd", "Cancer except lung (C00-C97)", "Lung (C33-C34)"),
            ("icd", "Rest of I00-I99", "I20-I25"),
            ("icd", "Infections (A00-B99)", "Vitamin B12 deficiency"),
        )
    },
    "a file for each region": (under("file", {"north.csv": (10, 70), "south.csv": (4, 31)}), BY_AGE, 115),
    "numbered deaths": ("Death number,age / 1,70 / 2,81 / 3,64", {"age": "age"}, 3),
}


@pytest.mark.parametrize("case", READ)
def test_what_only_looks_like_it_is_read(tmp_path, case):
    text, keys, total = READ[case]
    rows, findings = read(tmp_path, text, **keys)
    assert rows["count"].sum() == approx(total)
    assert "unused-counts" not in findings


def offered_totals(folder, text):
    (folder / "deaths.csv").write_text(text.replace(" / ", "\n"), "utf-8")
    return {round(each.counts.sum().sum()) for each in draft([folder / "deaths.csv"])[0].interpretations}


DRAFTS = {
    "a majority": (in_shares("region", {"A": 53, "B": 36, "C": 11}), {1113, 2100}),
    "a nation or a majority": (NATION, {2100, 3990}),
    "a pivot table": ("age,Count of ID / 0-59,10 / 60+,30", {40}),
    "many deaths by date": ("age,deaths_by_date / 0-59,31000 / 60+,36000", {67000}),
    "three numbered deaths": ("Death number,age / 1,70 / 2,81 / 3,64", {3}),
}


@pytest.mark.parametrize("case", DRAFTS)
def test_a_draft_gives_the_one_total_or_offers_each(tmp_path, case):
    text, totals = DRAFTS[case]
    assert offered_totals(tmp_path, text) == totals


def test_a_draft_still_finds_people_twice_under_numbers_that_it_cannot_explain(tmp_path):
    rows = [(7 * n, *REGISTER[n][1:]) for n in [*range(30), 4, 5]]
    assert offered_totals(tmp_path, lines("nr,date of death,age", rows)) >= {30, 32}

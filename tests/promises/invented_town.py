"""Two small studies on invented data, and the publisher's file in three editions."""

import zipfile
from pathlib import Path

WORKING_FOLDER = Path(__file__).with_name("working-folder.zip")
"""What version 0.1.0 made of them, written by record_release.py."""
DEATHS_IN_2020 = {"first": 100, "second": 102, "third": 103}
"""By edition of the register."""

TOWN = """\
title: An invented town
periods: {from: 2020}
draws: 50
save_draws: true
sources:
  register: {url: https://publisher.invalid/deaths.csv}
  clinic: {path: clinic.csv}
series:
  deaths: {source: register, date: year, region: district, sex: sex, age: age, count: deaths}
  cases: &clinic {source: clinic, date: year, region: district, sex: sex, age: age, count: cases}
  population: {<<: *clinic, count: people}
life_table: ten-years
life_tables:
  ten-years: {values: {0: 10, 110: 10}}
age_at_death: band-start
attribution: incidence
states:
  moderate: {cases: cases, duration: 14 days}
  fatigue: {after: cases, risk: {value: 10%, ci: [7, 13.5]}, duration: 1 years, weight: 0.1}
scenarios:
  longer: {states: {fatigue: {duration: 2 years}}}
causes:
  label: Invented
  table: [{rank: 1, name: Falls, value: 5000}, {rank: 2, name: Burns, value: 50}]
"""
STRATA = [
    f"{district},{sex},{age}" for district in ("east", "west") for sex in ("male", "female") for age in ("0-59", "60+")
]

AGEING = """\
title: A population that ages in one year
periods: [2020, 2021]
attribution: incidence
sources:
  file: {path: counts.csv}
  case_file: {path: cases.csv}
series:
  deaths: {source: file, date: year, age: age, count: deaths}
  population: {source: file, date: year, age: age, count: people}
  cases: {source: case_file, date: year, age: age, count: n}
states:
  ill: {cases: cases, share: {value: 10%, by: [{age: 40+, value: 50%}]}, duration: 1 years, weight: 0.1}
life_table: {values: {0: 10, 100: 10}}
age_at_death: band-start
"""
"""Nine in ten cases of 2021 are over 40, so its YLD is (100 x 10% + 900 x 50%) x 0.1 = 46. Version 0.1.0 gave 14."""
AGEING_COUNTS = """\
year,age,deaths,people
2020,0-39,1,90000
2020,40-79,2,10000
2020,80+,4,5000
2021,0-39,1,10000
2021,40-79,2,90000
2021,80+,4,5000
"""
AGEING_CASES = "year,age,n\n2020,0-79,1000\n2020,80+,0\n2021,0-79,1000\n2021,80+,0\n"
GRID = "life_table: [gbd-2019, who-ghe]\n"


def write_studies(folder: Path) -> None:
    clinic = [f"{year},{stratum},125,20000\n" for year in (2020, 2021) for stratum in STRATA]
    files = {
        "town.yaml": TOWN,
        "clinic.csv": "".join(["year,district,sex,age,cases,people\n", *clinic]),
        "ageing.yaml": AGEING,
        "counts.csv": AGEING_COUNTS,
        "cases.csv": AGEING_CASES,
        "grid.yaml": GRID,
    }
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")


def unpack_working_folder(folder: Path) -> None:
    with zipfile.ZipFile(WORKING_FOLDER) as archive:
        archive.extractall(folder)


def publish_register(mirror: Path, edition: str) -> Path:
    """Put an edition of the register where `--mirror` finds it. Every edition has 60 deaths in 2021."""
    deaths = {2020: [3, 26, 1, 19, 4, 27, 2], 2021: [2, 17, 1, 12, 3, 15, 1, 9]}
    deaths[2020].append(DEATHS_IN_2020[edition] - sum(deaths[2020]))
    rows = [f"{year},{stratum},{n}\n" for year in deaths for stratum, n in zip(STRATA, deaths[year], strict=True)]
    path = mirror / "publisher.invalid" / "deaths.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(["year,district,sex,age,deaths\n", *rows]), "utf-8")
    return path

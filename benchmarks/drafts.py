"""How often `dalyflow init` is right on real files. `python -m benchmarks.drafts` prints the table in docs/init.md.

A right total is from SOURCES.md or METHODS.md in ../shared, or else was summed from the file apart from dalyflow.
"""

import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import dalyflow
from dalyflow.tidy.draft.writing import write_draft

SHARED = Path(__file__).resolve().parents[2] / "shared"
_MALAYSIA = "raw.githubusercontent.com/MoH-Malaysia/covid19-public/main/epidemic"
_BELGIUM = "epistat.sciensano.be/Data"
RIGHT, NEEDS_AGES, ASKS, WRONG = "right", "right; a run needs ages", "asks", "WRONG"


@dataclass(frozen=True)
class DeathsFile:
    path: str
    year: int | None
    """None for all that the file holds."""
    deaths: float
    kept_aside: bool = False
    """`init` was not tried on it while it was built."""
    at_most: float | None = None
    """Where some counts are suppressed."""

    def is_right(self, found: float) -> bool:
        return self.deaths - 0.5 <= found <= (self.at_most or self.deaths) + 0.5


FILES = [
    DeathsFile("samples/australia/COVID_AU_deaths.csv", 2020, 913),
    DeathsFile("samples/austria/CovidFaelle_Altersgruppe.csv", None, 6257),
    DeathsFile("samples/austria/CovidFaelle_Timeline.csv", 2020, 6210, kept_aside=True),
    DeathsFile("samples/belgium/BELstmf.csv", 2019, 108_436),
    DeathsFile("samples/belgium/COVID19BE_MORT.json", 2020, 19_837, kept_aside=True),
    DeathsFile("samples/belgium/COVID19BE_MORT_2020-05-08.csv", 2020, 8521),
    DeathsFile("samples/belgium/DEMO_DEATH_OPEN.zip", 2020, 127_332),
    DeathsFile("samples/england/england_imd_mort.csv", None, 2_541_878, kept_aside=True),
    DeathsFile("samples/england/publishedweek172020.xlsx", 2020, 27_330),
    DeathsFile("samples/eurostat/demo_r_mwk_ts.tsv", 2019, 5_526_888),
    DeathsFile("samples/france/donnees-hospitalieres-classe-age-covid19-2021-01-20-19h03.csv", 2020, 44_826),
    DeathsFile("samples/germany/COVID-19-Todesfaelle_Altersgruppen.csv", 2020, 34_052, kept_aside=True),
    DeathsFile("samples/germany/COVID-19_Todesfaelle210409.xlsx", 2020, 43_299, at_most=43_454),
    DeathsFile("samples/germany/destatis-2017.xlsx", None, 932_272),
    DeathsFile("samples/germany/destatis-2021.xlsx", None, 1_018_600, kept_aside=True, at_most=1_028_800),
    DeathsFile("samples/japan/demography.csv", None, 4880),
    DeathsFile("samples/malaysia/malaysia_monthly_deaths.csv", 2019, 173_746, kept_aside=True),
    DeathsFile("samples/malaysia-2021-09-09/linelist_deaths.csv", 2021, 18_288, kept_aside=True),
    DeathsFile("samples/malaysia-2021-09-25/linelist_deaths.csv", 2021, 24_645),
    DeathsFile("samples/malta/COVID-19 Malta - Aggregate Data Set.csv", 2020, 219, kept_aside=True),
    DeathsFile("samples/netherlands/weekly-deaths-70895ned.csv", 2019, 151_885),
    DeathsFile("samples/scotland/2023-01-12_NRS_HBdeaths.xlsx", 2020, 6048),
    DeathsFile("samples/sweden/sweden_covid_source_latest.xlsx", None, 8985),
    DeathsFile("samples/usa/Underlying Cause of Death, 1999-2018.txt", 2018, 2_839_061),
    DeathsFile("samples/world/WHO-COVID-19-global-monthly-death-by-age-data.csv", 2020, 1_452_783),
    DeathsFile(f"mirror/earlier/{_BELGIUM}/COVID19BE_MORT.csv", 2020, 19_819, kept_aside=True),
    DeathsFile(f"mirror/latest/{_BELGIUM}/COVID19BE_MORT.csv", 2020, 19_837),
    DeathsFile(f"mirror/latest/{_MALAYSIA}/deaths_malaysia.csv", 2021, 31_064, kept_aside=True),
    DeathsFile(f"mirror/earlier/{_MALAYSIA}/linelist/linelist_deaths.csv", 2021, 31_063, kept_aside=True),
    DeathsFile(f"mirror/latest/{_MALAYSIA}/linelist/linelist_deaths.csv", 2021, 31_064),
]


def score(file: DeathsFile) -> tuple[str, str]:
    """The verdict, and what the draft gives. A draft that can run is run, unedited."""
    with tempfile.TemporaryDirectory() as folder:
        study, (drafted,) = write_draft([SHARED / file.path], Path(folder).resolve(), None)
        tables = [each.counts.sum() for each in drafted.interpretations if each.counts is not None]
        totals = [each.get(file.year, 0) if file.year else each.sum() for each in tables]
        try:
            results = dalyflow.estimate(dalyflow.load_study(study).with_changes(draws=0))
        except dalyflow.DalyflowError as error:
            if len(drafted.interpretations) > 1 or not totals:
                among = "one is right" if any(map(file.is_right, totals)) else "the right one needs an edit"
                return ASKS, f"{len(drafted.interpretations)} options; {among}"
            verdict = NEEDS_AGES if "has no ages" in str(error) else ASKS
            return verdict if file.is_right(totals[0]) else WRONG, f"{totals[0]:,.0f}"
    periods = [file.year] if file.year else results.burden["period"].unique()
    found = sum(results.value("deaths", period) for period in periods)
    return RIGHT if file.is_right(found) else WRONG, f"{found:,.0f}"


def _summary(verdicts: list[str]) -> str:
    found = Counter(verdicts)
    return (
        f"{found[RIGHT] + found[NEEDS_AGES]} right with no edit ({found[NEEDS_AGES]} of them have no ages),"
        f" {found[ASKS]} ask, {found[WRONG]} wrong"
    )


def table(files: list[DeathsFile]) -> Iterator[str]:
    yield "| File | Year | Right total | The draft gives | Verdict |\n|---|---|--:|--:|---|"
    verdicts = []
    for file in files:
        verdict, gives = score(file)
        verdicts.append(verdict)
        _, folder, *_, name = file.path.split("/")
        right = f"{file.deaths:,.0f}" + (f" to {file.at_most:,.0f}" if file.at_most else "")
        yield f"| {folder}: `{name}`{' †' * file.kept_aside} | {file.year or 'all'} | {right} | {gives} | {verdict} |"
    aside = [verdict for verdict, file in zip(verdicts, files, strict=True) if file.kept_aside]
    yield f"\nOf {len(files)} files: {_summary(verdicts)}.\nOf the {len(aside)} kept aside (†): {_summary(aside)}."


if __name__ == "__main__":
    for line in table([file for file in FILES if sys.argv[1:] == [] or any(a in file.path for a in sys.argv[1:])]):
        print(line, flush=True)

"""Where one number comes from: its formula, parameters, adjustments, files and lines."""

import math
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import pyarrow.compute as pc

from dalyflow.api import one_row
from dalyflow.audit import manifest
from dalyflow.audit.archives import results_of
from dalyflow.audit.terms import Terms
from dalyflow.model.data import Data
from dalyflow.model.grounds import Grounds, grounds_of
from dalyflow.model.periods import Period
from dalyflow.model.setup import Setup
from dalyflow.report import methods
from dalyflow.sources.lock import file_name_of
from dalyflow.sources.workdir import Workdir
from dalyflow.study.document import Document
from dalyflow.study.loading import Study, parse_study
from dalyflow.system.files import read_json
from dalyflow.tidy.formats.opening import SourceFile
from dalyflow.tidy.rows import Reading
from dalyflow.tidy.tracing import Wanted, lines_behind
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.days import day_of, new_year
from dalyflow.vocabulary.errors import DalyflowError
from dalyflow.vocabulary.findings import Findings
from dalyflow.vocabulary.ledger import Ledger

_FORMULAS = {
    "deaths": "deaths = the sum of recorded deaths, with unknowns spread",
    "cases": "cases = the sum of cases, with unknowns spread",
    "person_years": "person-years = person-days / 365.25",
    "yll": "YLL = the sum of deaths x years of life left",
    "yld": "YLD = the sum of person-years x disability weight",
    "daly": "DALY = YLL + YLD",
}
_METRICS = {
    "rate": "; x 100,000 / population",
    "annual_rate": "; x 100,000 / population / years",
    "standardised_rate": "; in each age band x its standard share x 100,000 / population, a year",
}


def _wanted(setup: Setup, series: str, period: Period, row: Any) -> Wanted:
    strata = {name: row[name] for name in ("region", "sex", "age")}
    if setup.population and setup.scenario.kind(series) == "population":
        years = [setup.population.nearest(year) for year in (day_of(period.start).year, day_of(period.stop - 1).year)]
        return Wanted(new_year(years[0]), new_year(years[1] + 1), strata)
    lingering = (
        series in setup.scenario.non_fatal
        and setup.scenario.kind(series) == "flow"
        and setup.settings.attribution == "prevalence"
    )
    reaches_back = lingering and row["measure"] in ("person_years", "yld", "daly")
    return Wanted(int(setup.timeline.edges[0]) if reaches_back else period.start, period.stop, strata)


def _sources(
    study: Study, terms: Terms, names: Mapping[str, str], provenance: dict[str, Any], workdir: Workdir
) -> Iterator[dict[str, Any]]:
    for name, role in names.items():
        series, wanted = study.file.series[name], _wanted(terms.setup, name, terms.period, terms.row)
        if role == "pattern":
            wanted = Wanted(wanted.start, wanted.stop, {})
        if series.counts is not None:
            yield {"series": name, "role": role, "file": "typed in the study file", "citation": series.citation}
        for layout in series.layouts() if series.counts is None else ():
            source = layout.source[0]
            entry = provenance["sources"].get(source) or provenance["bundled"]["sources"][source]
            shown = file_name_of(entry)
            found = {
                "series": name,
                "role": role,
                "file": shown,
                "origin": entry.get("url") or entry["path"],
                "sha256": entry["sha256"],
            }
            if source not in provenance["sources"]:
                yield found | {"note": provenance["bundled"]["notice"]}
            elif not workdir.store.holds(entry["sha256"]):
                yield found | {"note": "The stored file is missing or changed, so its lines cannot be shown."}
            else:
                file = SourceFile(
                    workdir.store.path(entry["sha256"]),
                    shown,
                    study.file.sources[source],
                    date.fromisoformat(entry["time"][:10]),
                )
                if lines := lines_behind(file, Reading(name, series, layout, shown, Findings(), Ledger(name)), wanted):
                    yield found | {"lines": lines}


def _parameters(setup: Setup, grounds: Grounds, row: Any) -> Iterator[dict[str, Any]]:
    scenario, settings = setup.scenario, setup.settings
    lifelong = any(state.lifelong for name, state in settings.states.items() if row["state"] in (ALL, name))
    if (
        settings.life_table
        and not grounds.given_yll
        and (lifelong or (row["measure"] in ("yll", "daly") and row["state"] in (ALL, "death")))
    ):
        rule = settings.age_at_death + f", age + {settings.age_offset:g}" * (settings.age_at_death == "ungrouped")
        name = ", ".join(each.table for each in settings.life_table)
        yield {
            "name": "life_table",
            "value": f"{name} ({rule})",
            "basis": scenario.life_table_basis,
            "citation": methods.life_table_in_words(scenario),
        }
    if row["measure"] in ("yll", "yld", "daly"):
        if settings.discount_rate:
            how = "continuous, from the day of the death or case: a year at time t is worth exp(-rate x t)"
            yield {
                "name": "discount_rate",
                "value": f"{100 * settings.discount_rate:g}%",
                "basis": "assumed",
                "citation": how,
            }
        if settings.age_weighting:
            how = "Murray 1994, Bull World Health Organ 72:429"
            yield {
                "name": "age_weighting",
                "value": "0.1658 x age x exp(-0.04 x age)",
                "basis": "stated",
                "citation": how,
            }
    for name, each in grounds.inputs.items():
        yield {
            "name": name,
            "value": methods.stated(each),
            "distribution": methods.spread(each),
            "basis": each.basis or "assumed",
            "citation": each.citation,
        }


def _adjustments(provenance: dict[str, Any], subjects: set[str], row: Any) -> Iterator[dict[str, Any]]:
    for step in provenance["steps"]:
        for entry in [*step.get("ledger", []), *step.get("findings", [])]:
            if (
                entry["subject"] in subjects
                and entry["scenario"] in ("", row["scenario"])
                and entry["period"] in ("", row["period"])
            ):
                what = f"{entry['movement']}: {entry['reason']}" if "movement" in entry else entry["message"]
                yield {"step": step["stage"], "subject": entry["subject"], "what": what, "count": entry.get("count")}


def explanation(name: str, workdir: Workdir, wanted: Mapping[str, str]) -> dict[str, Any]:
    folder = results_of(name, workdir)
    provenance = read_json(folder / "provenance.json")
    if "study_file" not in provenance:
        raise DalyflowError("Only a study's own results can be explained. Add the method to the study as a scenario.")
    if damaged := manifest.damaged(folder):
        raise DalyflowError(
            f"{folder / damaged[0]} is missing or has been changed. Compute it again with `dalyflow run`."
        )
    study = parse_study(Document(provenance["study_file"], name), provenance["study"], folder)
    row = one_row(tables.BURDEN.read(folder, pc.field("region").isin([wanted["region"], ALL])), wanted)
    here = (pc.field("scenario") == row["scenario"]) & (pc.field("period") == row["period"])
    data = Data(*(table.read(folder) for table in tables.TIDIED))
    scenario = study.scenarios[row["scenario"]]
    population = (
        tables.POPULATION.read(folder, here)
        if (folder / tables.POPULATION.file).is_file()
        else tables.POPULATION.frame()
    )
    setup, grounds = Setup(scenario, data), grounds_of(scenario)[row["measure"], row["state"]]
    terms = Terms(setup, row, tables.DEATHS.read(folder, here), population)
    listed = terms.listed()
    if not math.isclose(math.fsum(term["value"] for term in listed), row["value"], rel_tol=1e-8, abs_tol=1e-9):
        raise DalyflowError(
            "This version of dalyflow does not arrive at the published number. Compute the results again with `dalyflow"
            " run`."
        )
    roles = dict.fromkeys(grounds.patterns, "pattern") | dict.fromkeys(grounds.series, "counts")
    roles |= {scenario.population: "denominator"} if scenario.population and row["metric"] != "number" else {}
    states = [
        each
        for each in scenario.settings.states
        if row["state"] in (ALL, each) and row["measure"] not in ("deaths", "yll", "cases")
    ]
    fatal = (
        {"deaths", *(each.table for each in scenario.settings.life_table)}
        if scenario.deaths and scenario.deaths.series in grounds.series
        else set()
    )
    return {
        **{
            key: str(row[key])
            for key in ("study", "scenario", "period", "region", "sex", "age", "measure", "state", "metric", "basis")
        },
        **{key: str(row[key])[:10] for key in ("start", "end")},
        **{key: bool(row[key]) for key in ("partial", "provisional", "incomplete", "given_yll")},
        **{key: None if math.isnan(row[key]) else float(row[key]) for key in tables.STATISTICS},
        "formula": _FORMULAS[row["measure"]] + _METRICS.get(row["metric"], ""),
        "terms": listed,
        "states": {
            each: ", ".join(methods.state_in_words(scenario, each)[part] for part in ("origin", "steps"))
            for each in states
        },
        "people": terms.chain,
        "parameters": list(_parameters(setup, grounds, row)),
        "adjustments": list(_adjustments(provenance, {*roles, *states, *fatal}, row)),
        "sources": list(_sources(study, terms, roles, provenance, workdir)),
    }

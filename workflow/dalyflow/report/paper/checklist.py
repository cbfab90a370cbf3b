"""The 18 items of GATHER, in short words of our own, and how far a study's report answers each.

Stevens et al., Guidelines for Accurate and Transparent Health Estimates Reporting, PLoS Med 2016,
DOI 10.1371/journal.pmed.1002056.
"""

from collections.abc import Sequence
from typing import NamedTuple

from dalyflow import __version__
from dalyflow.report.contents import Contents
from dalyflow.report.numbers import MEASURE_NAMES, listed
from dalyflow.report.paper.intervals import has_interval, with_weights_at_limits
from dalyflow.report.paper.manuscript import JournalTable, Line
from dalyflow.study.parameters import Input, WholeTable
from dalyflow.study.scenario import BASE

_CITATION = "Stevens et al., PLoS Med 2016, DOI 10.1371/journal.pmed.1002056"


class Place(NamedTuple):
    words: str
    address: str


_ANSWER, _TABLES, _METHODS = Place("Summary", "#answer"), Place("Tables", "#tables"), Place("Methods", "#methods")
_FINDINGS, _SOURCES = Place("Findings", "#findings"), Place("Sources", "#sources")
_PUBLISHED = Place("Published figures", "#published")
_FILES = [Place(name, name) for name in ("publishable.csv", "tables.xlsx")]


class Item(NamedTuple):
    number: int
    topic: str
    places: Sequence[Place]
    given: str
    """What those places hold."""
    to_add: str
    """What is left to the author."""

    @property
    def status(self) -> str:
        return "Left to the author" if not self.places else "In part" if self.to_add else "In the report"


def _item(number: int, topic: str, places: Sequence[Place], given: str, to_add: str) -> Item:
    return Item(number, topic, places, given if places else "", to_add)


def _aims() -> list[Item]:
    return [
        _item(
            1,
            "What was estimated, for whom and when",
            [_ANSWER, _TABLES, _METHODS],
            "The measures, the periods and the groups.",
            "Say which people and which area the data cover.",
        ),
        _item(2, "Who paid for the work", [], "", "Name the funders."),
    ]


def _lacks_a_source(contents: Contents) -> bool:
    """Of the parameters, life tables and typed figures."""
    file, scenarios = contents.study.file, contents.study.scenarios.values()

    def publisher(source: str | None) -> str | None:
        return file.sources[source].publisher if source else None

    def file_of(given: Input) -> str | None:
        if isinstance(given, WholeTable):
            return file.parameter_tables[given.table].source
        return given.draws.source if given.draws else None

    citations = [
        *(each.citation or publisher(file_of(each)) for scenario in scenarios for each in scenario.inputs.values()),
        *(each.citation for each in file.series.values() if each.counts is not None),
        *(each.citation or publisher(each.source) for each in file.life_tables.values() if not each.un),
        *(own.citation for each in scenarios if (own := each.settings.standard_population).weights),
    ]
    return not all(citations)


def _data(contents: Contents) -> list[Item]:
    sources = [_SOURCES] * bool(contents.sources or (contents.bundle and contents.bundle["sources"]))
    shown = contents.shown_findings
    findings, warnings = [_FINDINGS] * bool(len(shown)), [_FINDINGS] * bool((shown["level"] == "warning").any())
    return [
        _item(
            3,
            "How the data were found and obtained",
            sources,
            "Where each file came from.",
            "Say how you searched for data, and how you got any that are not public.",
        ),
        _item(
            4,
            "Which data were kept, and which left out",
            findings,
            "What the checks noticed in the data, and what was done about it.",
            "Give your rules for choosing sources and rows, and every exception to them.",
        ),
        _item(
            5,
            "What each source is",
            sources,
            "The files, with their publishers where the study names them.",
            "For each source, give whom it covers, its years, its size, how it was collected and its case definition.",
        ),
        _item(
            6,
            "Which data may be biased",
            warnings,
            "The warnings of the automatic checks.",
            "Describe the biases that no check can see, such as under-reporting and changes in testing or coding.",
        ),
        _item(
            7,
            "Other inputs, and their sources",
            [_METHODS],
            "The parameters, life table and standard population, as far as the study has them.",
            "Some of them cite no source. Add one, or say that they are assumed." * _lacks_a_source(contents),
        ),
        _item(
            8,
            "The input data, in files that others can use",
            [],
            "",
            "Deposit them, or say who holds those that you may not share. The command dalyflow pack collects them,"
            " with every small count.",
        ),
    ]


def _checks_of_the_model(contents: Contents) -> Item:
    study = contents.study
    in_tables = {
        "other scenarios": len(study.scenarios) > 1,
        "each uncertain input at its limits": bool((contents.sensitivity["scenario"] == BASE).any()),
        "a back-test of the expected deaths": any(each.baseline for each in study.scenarios.values()),
    }
    found = [words for words, there in in_tables.items() if there]
    return _item(
        12,
        "How well the model does, and how far results move with its inputs",
        [_TABLES] * bool(found),
        f"Results for {listed(found)}.",
        "Report any other test of the model, or say that there was none."
        if found
        else "The report has no sensitivity analysis. Give inputs a range or add scenarios, or say why not.",
    )


def _analysis(contents: Contents) -> list[Item]:
    is_shown = any(has_interval(contents, measure) for measure in contents.measures)
    is_uncertain = is_shown or bool(contents.publishable.intervals_withheld)
    return [
        _item(9, "The method in outline", [_METHODS], "A text, and a diagram of the disease model.", ""),
        _item(
            10,
            "Every step, with its formulas",
            [_METHODS],
            "The steps of the model in words.",
            "Add the formulas, which dalyflow explain prints, and whatever was done to the data beforehand.",
        ),
        _item(11, "How the model was chosen", [], "", "Say which other models you weighed, and why you took this one."),
        _checks_of_the_model(contents),
        _item(
            13,
            "How uncertainty was computed, and what it leaves out",
            [_METHODS] * is_uncertain,
            "What the intervals are, what varies in them and what does not.",
            "The totals show no interval. Say why, and what makes them uncertain." * (not is_uncertain),
        ),
        _item(
            14,
            "Where to get the code",
            [],
            "",
            f"Say where readers get dalyflow {__version__} and the study file.",
        ),
    ]


def _intervals(contents: Contents) -> Item:
    measures = [each for each in ("deaths", "yll", "yld", "daly") if each in contents.measures]
    shown = [each for each in measures if each != "daly" or contents.lead == "daly"]
    names = {each: MEASURE_NAMES[each].replace("Deaths", "deaths") for each in shown}
    having = [name for each, name in names.items() if has_interval(contents, each)]
    lacking = [name for name in names.values() if name not in having]
    kind = "Limits from the disability weights" if BASE in with_weights_at_limits(contents.study) else "95% intervals"
    to_add = [f"The totals of {listed(lacking)} show no interval."] * bool(lacking)
    if contents.publishable.intervals_withheld:
        to_add.append("Say that intervals which could give a hidden count away are withheld.")
    elif lacking:
        to_add.append("Add one, or say why not.")
    return _item(
        16,
        "The uncertainty of the results, in numbers",
        [_TABLES] * bool(having),
        f"{kind} for {listed(having)}.",
        " ".join(to_add),
    )


def _results(contents: Contents) -> list[Item]:
    return [
        _item(
            15,
            "The results, in files that others can use",
            _FILES,
            "The results as data, beside the report.",
            "Publish these files with the paper.",
        ),
        _intervals(contents),
        _item(
            17,
            "The results beside other evidence",
            [_PUBLISHED] * bool(contents.study.file.published),
            "Each is set beside the figure computed here.",
            "Discuss what others have found, and why any earlier estimate of yours has changed.",
        ),
        _item(
            18,
            "The limits of the results",
            [_ANSWER, _METHODS],
            "The assumptions of the model, and any cautions that follow from the data.",
            "Discuss what they mean for your conclusions.",
        ),
    ]


def checklist(contents: Contents) -> list[Item]:
    return [*_aims(), *_data(contents), *_analysis(contents), *_results(contents)]


def checklist_table(contents: Contents) -> JournalTable:
    """With an empty column for the pages of the manuscript, which journals ask for."""
    header = ["Item", "Topic", "Status", "In report.html", "Left to the author", "Page"]
    lines = [
        Line(
            [
                str(item.number),
                item.topic,
                item.status,
                f"{', '.join(place.words for place in item.places)}. {item.given}" * bool(item.places),
                item.to_add,
                "",
            ]
        )
        for item in checklist(contents)
    ]
    note = (
        f"GATHER, Guidelines for Accurate and Transparent Health Estimates Reporting ({_CITATION}). The topics are"
        " shortened and in other words, so check them against the statement."
    )
    return JournalTable("checklist", "GATHER checklist", header, [False] * len(header), lines, notes=[note])

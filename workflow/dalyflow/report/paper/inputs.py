"""The table of all inputs: data, populations, life tables and parameters, each with its distribution and source."""

from collections.abc import Iterable, Iterator
from pathlib import PureWindowsPath
from typing import NamedTuple

import pandas as pd

from dalyflow.model.table_rows import with_table_rows
from dalyflow.report.contents import Contents
from dalyflow.report.numbers import listed, spoken
from dalyflow.report.paper.footnotes import abbreviations, capitalised
from dalyflow.report.paper.intervals import with_weights_at_limits
from dalyflow.report.paper.journal_style import NO_FIGURE, JournalStyle
from dalyflow.report.paper.manuscript import JournalTable, Line
from dalyflow.report.paper.rounding import between
from dalyflow.report.sheets import HIDDEN
from dalyflow.sources.redaction import without_secrets
from dalyflow.study.base import Cited
from dalyflow.study.loading import un_sources
from dalyflow.study.parameters import Input, WholeTable, split_unit
from dalyflow.study.scenario import Scenario
from dalyflow.study.states import State
from dalyflow.system import shipped

_DATA, _POPULATION, _LIFE_TABLES, _STANDARD, _CAUSES, _PARAMETERS = _GROUPS = (
    "Data series",
    "Population",
    "Life tables",
    "Standard population",
    "Causes",
    "Parameters",
)
_FIXED, _NO_SOURCE = "fixed", "none given"
_KINDS = {
    "flow": "counts of events",
    "stock": "people on each day",
    "population": "people",
    "shares": "shares",
    "person-years": "person-years",
}
_BASES = {
    "public": "data from the source named",
    "stated": "a figure printed in the cited work",
    "stand-in": "used in place of data that are not to be had",
    "assumed": "an assumption of the study",
    "back-solved": "solved backwards from a published result",
}
_SOURCES_OF_STANDARDS = {
    "who-2000-2025": "Ahmad et al., Age standardization of rates: a new WHO standard, WHO 2001",
    "european-2013": "Eurostat, Revision of the European Standard Population, 2013",
    "european-1976": "Waterhouse et al., Cancer Incidence in Five Continents, volume III, 1976",
    "segi-1960": "Segi, Cancer mortality for selected sites in 24 countries (1950–57), 1960",
}


class _Entry(NamedTuple):
    group: str
    name: str
    value: str
    distribution: str
    basis: str
    source: str


def standard_in_words(scenario: Scenario) -> str:
    standard = scenario.settings.standard_population
    if standard.name:
        return str(shipped.catalogue()["standards"][standard.name.replace("_", "-")])
    return f"the population of {standard.population_of}" if standard.population_of else "the study's own standard"


class _Inputs:
    def __init__(self, contents: Contents, style: JournalStyle) -> None:
        self.contents, self.file, self.numbers = contents, contents.study.file, style.numbers
        self.coverage = {row.series: row for row in contents.model.data.tables.coverage.itertuples()}

    def _origin(self, citation: str | None, sources: Iterable[str] = ()) -> str:
        """Of a user's own file only the name is given, since its folders may name a person. Either slash ends one."""
        places: dict[str, list[str]] = {}
        for name in dict.fromkeys(sources):
            source = self.file.sources[name]
            place = without_secrets(source.url) if source.url else f"file {PureWindowsPath(str(source.path)).name}"
            if source.url and name in self.contents.sources:
                place += f" (read {self.contents.sources[name]['time'][:10]})"
            places.setdefault(source.publisher or "publisher not given", []).append(place)
        files = [f"{publisher}: {', '.join(dict.fromkeys(own))}" for publisher, own in places.items()]
        return "; ".join(filter(None, [citation, *files])) or _NO_SOURCE

    def series(self, name: str, is_poisson: bool = False) -> _Entry:
        """Years, and no days: the first day of a line list is that of one person's death."""
        series, covered = self.file.series[name], self.coverage.get(name)
        ends = [each for each in (covered.start, covered.end) if not pd.isna(each)] if covered else []
        sources = [source for layout in series.layouts() for source in layout.source]
        value = [
            _KINDS[series.kind or "flow"],
            "–".join(dict.fromkeys(str(each.year) for each in ends)),
            "typed into the study file" * (series.counts is not None),
            "as bundled totals" * bool(self.contents.bundle and set(sources) & set(self.contents.bundle["sources"])),
        ]
        return _Entry(
            _POPULATION if series.kind == "population" else _DATA,
            series.description or spoken(name),
            ", ".join(filter(None, value)),
            "Poisson" if is_poisson else _FIXED,
            series.rests_on,
            self._origin(series.citation, sources),
        )

    def _life_table(self, scenario: Scenario, name: str, value: str) -> _Entry:
        if own := scenario.life_tables.get(name):
            default = f"life table for {own.un}, {own.period}" if own.un else f"the study's life table “{name}”"
            sources = [own.source] if own.source else list(un_sources()) if own.un else []
            words, source = own.description or default, self._origin(own.citation, sources)
        else:
            words, source = (shipped.catalogue()["life_tables"][name][key] for key in ("description", "citation"))
        return _Entry(_LIFE_TABLES, words, value, _FIXED, scenario.basis_of_life_table(name), source)

    def _life_tables(self, scenario: Scenario) -> Iterator[_Entry]:
        has_own_yll = (scenario.deaths and not scenario.deaths.yll) or scenario.fatal
        is_lifelong = any(state.lifelong for state in scenario.settings.states.values())
        for dated in (
            scenario.settings.life_table if has_own_yll or (is_lifelong and not scenario.settings.survival) else ()
        ):
            yield self._life_table(scenario, dated.table, "remaining life expectancy")
        if scenario.settings.survival:
            yield self._life_table(scenario, scenario.settings.survival, "survival from other causes of death")

    def _standard(self, scenario: Scenario) -> Iterator[_Entry]:
        contents, standard = self.contents, scenario.settings.standard_population
        periods, measures = contents.labels("period", scenario=scenario.name), ("daly", "yll", "yld", "deaths")
        if not any(contents.row(each, at, "standardised_rate", scenario.name) for at in periods for each in measures):
            return
        name, value = standard_in_words(scenario), "weights by age"
        if standard.name:
            basis, source = "public", _SOURCES_OF_STANDARDS.get(standard.name.replace("_", "-"))
        elif standard.population_of:
            population = self.series(str(scenario.population))
            basis, source = population.basis, "see Population"
        else:
            basis, source = "assumed", None
            value = "; ".join(f"{age}: {self.numbers.stated(n)}" for age, n in (standard.weights or {}).items())
        yield _Entry(_STANDARD, name, value, _FIXED, standard.basis or basis, self._origin(standard.citation or source))

    def _causes(self, scenario: Scenario) -> Iterator[_Entry]:
        parts = {"list of causes": self.file.cause_list.causes}
        if scenario.settings.redistribute and self.file.cause_list.rules:
            parts["rules for ill-defined deaths"] = self.file.cause_list.rules
        for what, name in parts.items() if self.file.has_causes else ():
            if known := shipped.catalogue()["cause_lists"].get(name):
                source = f"After {known['citation']}. {known['caveat']}"
                yield _Entry(_CAUSES, what, known["description"], _FIXED, NO_FIGURE, source)
            else:
                yield _Entry(_CAUSES, what, "the study's own", _FIXED, NO_FIGURE, self._origin(None, [name]))

    def _with_unit(self, text: str, unit: str | None) -> str:
        if not unit or unit == "%":
            return text + (unit or "")
        return f"{text} {unit.removesuffix('s') if text == '1' else unit}"

    def _span(self, ends: tuple[float, float], unit: str | None) -> str:
        lower, upper = map(self.numbers.stated, ends)
        return self._with_unit(lower if lower == upper else between(lower, upper), unit)

    def _value(self, given: Input) -> str:
        if isinstance(given, WholeTable):
            by = f", by {listed(given.varies_by)}" if given.varies_by else ""
            return (self._span(given.extent, given.unit) if given.extent else "values") + by
        if given.value is None:
            return "the mean of the draws"
        return self._with_unit(self.numbers.stated(given.value), given.unit)

    def _distribution(self, given: Input) -> str:
        if isinstance(given, WholeTable):
            limits = {"ci": "a 95% interval in each row", "range": "a range in each row", None: None}[given.limits]
            return ", ".join(filter(None, [given.distribution, limits])) or _FIXED
        if given.draws:
            return f"supplied draws, column {given.draws.column}"
        widths = [
            given.ci and f"95% interval {self._span(given.ci, given.unit)}",
            given.range and f"range {self._span(given.range, given.unit)}",
            given.sd and f"SD {self._with_unit(self.numbers.stated(given.sd), given.unit)}",
            given.shape and f"shape {self.numbers.stated(given.shape)}",
        ]
        family = "PERT" if given.family == "pert" else given.family
        return ", ".join(str(each) for each in (family, *widths) if each) or _FIXED

    def _parameters(self, scenario: Scenario) -> Iterator[_Entry]:
        for key, named in with_table_rows(scenario, self.contents.model.data).parameters.items():
            is_secret = bool(self.file.report.hide_below) and key in scenario.given_totals  # it stands for a count
            for name, given in named.inputs.items():
                files = [self.file.parameter_tables[given.table].source] if isinstance(given, WholeTable) else []
                yield _Entry(
                    _PARAMETERS,
                    self.contents.input_name(name),
                    HIDDEN if is_secret else self._value(given),
                    (given.family or self._distribution(given)) if is_secret else self._distribution(given),
                    given.basis or "assumed",
                    self._origin(given.citation, [given.draws.source] if given.draws else files),
                )

    def _time(self, time: str) -> str:
        amount, unit = split_unit(time)
        return self._with_unit(self.numbers.stated(amount), unit)

    def _constants(self, scenario: Scenario) -> Iterator[_Entry]:
        """Numbers of the model that cannot have a distribution. Most have no place for a source either."""

        def constant(name: str, value: str, cited: Cited | None = None) -> _Entry:
            basis, citation = (cited.basis, cited.citation) if cited else (None, None)
            return _Entry(_PARAMETERS, name, value, _FIXED, basis or NO_FIGURE, citation or NO_FIGURE)

        for key, entry in scenario.non_fatal.items():
            if entry and entry.death:
                yield constant(self.contents.input_name(f"{key}.time_to_death"), self._time(entry.death.delay))
            if not isinstance(entry, State):
                continue
            curve = entry.recovery
            times = {"delay": entry.delay}
            if curve:
                times |= {"time_before_recovery_starts": curve.at_least, "longest_duration": curve.at_most}
            for what, time in times.items():
                if time:
                    cited = None if what == "delay" else curve
                    yield constant(self.contents.input_name(f"{key}.{what}"), self._time(time), cited)
            if curve and curve.points:
                points = [f"{self.numbers.stated(n)} at {self._time(time)}" for time, n in curve.points.items()]
                yield constant(self.contents.input_name(f"{key}.share_still_ill"), "; ".join(points), curve)
            elif curve:
                yield constant(self.contents.input_name(f"{key}.time_to_recovery"), str(curve.distribution), curve)
        if rate := scenario.settings.discount_rate:
            yield constant("discount rate", f"{self.numbers.stated(100 * rate)}% a year")

    def of(self, scenario: Scenario) -> Iterator[_Entry]:
        is_drawn = bool(self.file.draws) and scenario.settings.intervals == "draws"
        for name in filter(None, [*scenario.counted_series, *scenario.pattern_series, scenario.population]):
            yield self.series(name, is_drawn and name in scenario.noisy_series)
        for entries in (self._life_tables, self._standard, self._causes, self._parameters, self._constants):
            yield from entries(scenario)

    def beside_the_results(self, used: Iterable[_Entry]) -> Iterator[_Entry]:
        """What only serves a check or a ranking."""
        known = set(used)
        for name in self.file.series:
            if not known & {self.series(name), self.series(name, is_poisson=True)}:
                yield self.series(name)
        if others := self.file.causes:
            name, basis = f"other causes to rank against: {others.label}", others.basis or "assumed"
            yield _Entry(_CAUSES, name, f"{len(others.table)} causes", _FIXED, basis, self._origin(others.citation))


def _scenarios_in_words(names: Iterable[str], every: Iterable[str]) -> str:
    using = list(names)
    others = [each for each in every if each not in using]
    if len(others) < len(using):
        return f"all but {', '.join(others)}" if others else "all"
    return ", ".join(using) or NO_FIGURE


def _notes(contents: Contents, entries: Iterable[_Entry]) -> Iterator[str]:
    study, bases = contents.study, {entry.basis for entry in entries}
    yield "Basis: " + "; ".join(f"{basis}, {meaning}" for basis, meaning in _BASES.items() if basis in bases) + "."
    if not study.file.draws or len(with_weights_at_limits(study)) == len(study.scenarios):
        yield "No draws were made from these distributions."
    if study.file.parameter_tables:
        yield "A parameter that is read from a file has one row here, with the span of its values."
    if study.file.report.hide_below and any(each.given_totals for each in study.scenarios.values()):
        yield "Hidden: a given total could give a small count away."


def table_of_inputs(contents: Contents, style: JournalStyle) -> JournalTable:
    inputs, scenarios = _Inputs(contents, style), contents.study.scenarios
    used_in: dict[_Entry, dict[str, None]] = {}
    for name, scenario in scenarios.items():
        for entry in inputs.of(scenario):
            used_in.setdefault(entry, {})[name] = None
    used_in |= {entry: {} for entry in inputs.beside_the_results(used_in)}
    header = ["Input", "Value", "Distribution", "Basis", "Source", *["Scenarios"] * (len(scenarios) > 1)]
    lines = []
    for group in _GROUPS:
        entries = [entry for entry in used_in if entry.group == group]
        lines += [Line([style.text(group)], "group")] * bool(entries)
        for entry in entries:
            words = [
                capitalised(style.text(entry.name)),
                *map(style.text, (entry.value, entry.distribution, entry.basis)),
            ]
            lines.append(Line([*words, entry.source, _scenarios_in_words(used_in[entry], scenarios)][: len(header)]))
    notes = [*map(style.text, [*_notes(contents, used_in), *style.notices])]
    notes += abbreviations((cell for line in lines for cell in line.cells), style.language)
    title = style.text("All inputs, with their distributions and sources")
    return JournalTable("inputs", title, list(map(style.text, header)), [False] * len(header), lines, notes=notes)

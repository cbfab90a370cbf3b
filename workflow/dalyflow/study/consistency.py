"""Checks between the parts of a study: names exist, kinds fit, numbers are in range, nothing feeds itself."""

from collections.abc import Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

from dalyflow.study.base import keys_of
from dalyflow.study.data import Redistribution
from dalyflow.study.document import Document, Key
from dalyflow.study.file import StudyFile
from dalyflow.study.parameters import ByEntry, Input, Parameter, WholeTable, out_of_range
from dalyflow.study.scenario import BASE, Scenario, standard_weights
from dalyflow.study.settings import Deaths
from dalyflow.study.states import Group, State
from dalyflow.system import shipped
from dalyflow.vocabulary.dimensions import CAUSE, REGION, SEX
from dalyflow.vocabulary.errors import DalyflowError, Problems, did_you_mean, listing, quoted

_MEANING = {
    "flow": "a flow (events, such as new cases)",
    "stock": "a stock (people on a day)",
    "population": "a population",
    "shares": "a pattern of shares",
    "person-years": "person-years",
}
_DATA = ("series", "life table", "series, group or state")
_TIMES = ("duration", "mean", "earlier_by")


class UnknownNamesError(DalyflowError):
    """A scenario names data that the study lacks, as when a method needs what the study does not have."""

    names: Sequence[str] = ()


class _Checker:
    def __init__(self, document: Document, under: Key = ()) -> None:
        self.document, self.under = document, under
        self.problems = Problems()
        self.unknown_data: list[str] = []

    def fail(self, key: str, message: str) -> None:
        self.problems.add(f"{self.document.place((*self.under, *key.split('.')))}: {message}")

    def known(self, key: str, name: str, what: str, choices: Iterable[str]) -> bool:
        choices = list(choices)
        if name not in choices:
            hint = did_you_mean(name, choices) or f" There are: {listing(choices)}."
            self.fail(key, f"there is no {what} named {quoted(name)}.{hint}")
            if what in _DATA and name not in self.unknown_data:
                self.unknown_data.append(name)
        return name in choices


def _check_cause_list(file: StudyFile, check: _Checker) -> None:
    if "cause_list" in file.model_fields_set and not file.has_causes:
        check.fail("cause_list", "no series has causes. Name the column of codes in one, as in cause: COLUMN.")
    lists = list(shipped.catalogue()["cause_lists"])
    for name in file.cause_list.sources:
        if name not in file.sources:
            hint = did_you_mean(name, [*lists, *file.sources]) or " Write a file's name with its ending."
            check.fail("cause_list", f"{quoted(name)} is no shipped list ({listing(lists)}), source or file.{hint}")
        elif file.sources[name].optional:
            check.fail("cause_list", "a cause list's source cannot be optional.")


def _check_map(file: StudyFile, check: _Checker) -> None:
    key, boundaries = "report.map.source", file.report.map
    is_known = boundaries and check.known(key, boundaries.source, "source", file.sources)
    if boundaries and is_known and file.sources[boundaries.source].optional:
        check.fail(key, "a map's source cannot be optional.")


def check_data(file: StudyFile, document: Document) -> None:
    check = _Checker(document)
    for name, series in file.series.items():
        for layout in series.layouts():
            for source in layout.source:
                check.known(f"series.{name}.source", source, "source", file.sources)
            if series.kind not in (None, "flow") and series.counts is None and not (layout.count or layout.wide):
                check.fail(f"series.{name}", f"{_MEANING[series.kind]} needs a count column.")
        for stratum in series.stratum_names:
            if (first := next(each for each in file.strata_of_series if each.lower() == stratum.lower())) != stratum:
                check.fail(f"series.{name}.strata", f"write {quoted(stratum)} as the other series do: {quoted(first)}.")
        if series.entries:
            check.known(f"series.{name}.entries", series.entries, "series", file.series)
        like, key = series.complete_like, f"series.{name}.complete_like"
        other = file.series[like] if like and check.known(key, like, "series", file.series) else None
        if other and (other.complete_like or other.kind == "population"):
            check.fail(key, "name a series of events or people that has a last day of its own.")
        sources = [file.sources.get(source) for layout in series.layouts() for source in layout.source]
        if sources and all(source and source.optional for source in sources):
            check.fail(f"series.{name}", "all its sources are optional. A series needs one that is not.")
    for name, table in file.life_tables.items():
        if table.source:
            check.known(f"life_tables.{name}.source", table.source, "source", file.sources)
        if table.source in file.sources and file.sources[table.source].optional:
            check.fail(f"life_tables.{name}.source", "a life table's source cannot be optional.")
        if name in shipped.catalogue()["life_tables"]:
            check.fail(f"life_tables.{name}", "a shipped life table has this name. Choose another.")
    _check_cause_list(file, check)
    _check_map(file, check)
    for name in file.sum_over:
        check.known("sum_over", name, "stratum", file.strata_of_series)
    for index, pair in enumerate(file.differences):
        for name in (pair.scenario, pair.minus):
            check.known(f"differences.{index}", name, "scenario", [BASE, *file.scenarios])
    check.problems.raise_any()


class _ScenarioChecker(_Checker):
    def __init__(self, scenario: Scenario, file: StudyFile, document: Document, under: Key) -> None:
        super().__init__(document, under)
        self.scenario, self.settings, self.file = scenario, scenario.settings, file

    def series(self, key: str, name: str, kind: str) -> None:
        name = self.scenario.alias(name)
        if self.known(key, name, "series", self.scenario.series) and self.scenario.kind(name) != kind:
            self.fail(
                key,
                f"this needs {_MEANING[kind]}, and {quoted(name)} is {_MEANING[self.scenario.kind(name)]}. "
                f"Name another series, or, if it does hold that, write kind: {kind} under series.{name}.",
            )

    def pool(self, key: str, name: str) -> None:
        entry, deaths = self.scenario.entry(name), self.scenario.deaths
        if deaths and deaths.excess_over and name == "deaths":
            self.fail(key, "an excess is a difference, and no pool of people. Name the series of the disease's deaths.")
        elif entry is None:
            names = [*self.scenario.series, *self.settings.groups, *self.settings.states]
            if self.known(key, self.scenario.alias(name), "series, group or state", names):
                self.series(key, name, "flow")
        elif isinstance(entry, State) and not entry.pool and not (entry.person_years and entry.duration):
            self.fail(
                key,
                f"this needs people who fall ill, and the state {quoted(name)} counts time, not people. "
                "Name a flow, or give a state with person_years its duration.",
            )

    def spread(self, key: str, entry: Redistribution) -> None:
        deaths = self.scenario.deaths
        if entry.region_like and deaths and deaths.excess_over and key == f"series.{deaths.series}":
            self.fail(f"{key}.region_like", "a region's excess needs that region's own deaths. Remove this key.")
        for word in Redistribution.model_fields:
            if name := getattr(entry, word):
                self.known(f"{key}.{word}", self.scenario.lender(name), "series", self.scenario.series)

    def number(self, key: str, each: Input) -> None:
        word = key.rpartition(".")[2]
        if each.draws:
            self.known(key, each.draws.source, "source", self.file.sources)
        if word in _TIMES and not each.is_time and isinstance(each, WholeTable):
            self.fail(key, f"a length of time needs its unit. Write unit: days under parameter_tables.{each.table}.")
        elif word in _TIMES and not each.is_time:
            self.fail(key, "a length of time needs its unit, as in 14 days or 2 years.")
        elif word not in _TIMES and each.is_time:
            self.fail(key, f"this is a plain number, not a number of {each.unit}.")
        elif fault := out_of_range(word, each.stated_numbers):
            self.fail(key, fault)
        elif word == "earlier_by" and each.uncertain:
            self.fail(key, "a delay cannot have an interval. Try its limits as scenarios.")

    def strata(self, key: str, parameter: Parameter) -> None:
        for index, entry in enumerate(parameter.by):
            allowed = [*self.file.strata_of_series, *keys_of(ByEntry)] if entry.strata else []
            for name in [each for each in entry.strata if each not in allowed]:
                hint = did_you_mean(name.strip().lower(), allowed) or f" The keys here are: {', '.join(allowed)}."
                self.fail(f"{key}.by.{index}.{name}", f"unknown key {quoted(name)}.{hint}")

    def parameter(self, key: str, parameter: Parameter) -> None:
        self.strata(key, parameter)
        names = [*self.settings.parameters, *(standard_weights() if key.endswith(".weight") else [])]
        if parameter.use and parameter.use not in names and key == f"states.{parameter.use}.weight":
            self.fail(key, f"give this state's weight. Only these have a standard one: {listing(standard_weights())}.")
        elif not parameter.use or self.known(key, parameter.use, "parameter", names):
            resolved = self.scenario.resolve(key, parameter)[1]
            for _, each in resolved.inputs(key):
                self.number(key, each)
            if key.endswith((".person_years", ".yll")) and any(set(e.varies_by) - {"date"} for e in resolved.by):
                self.fail(key, "a given total can vary by date only. For ages, sexes and strata, use a series.")
            if key.endswith(".seroprevalence") and (resolved.by or resolved.table):
                self.fail(key, "a survey has one seroprevalence. List each of its age bands as a survey.")

    def entry(self, name: str, entry: Group | State) -> None:
        key = self.scenario.key(name, entry)
        self.spread(key, entry)
        if entry.within:
            self.pool(f"{key}.within", entry.within)
        if isinstance(entry, Group):
            if name in self.scenario.series or name in self.settings.states:
                self.fail(key, "a series or state has this name too. Rename one.")
            for word, names in (("from", entry.origin), ("minus", entry.minus)):
                for other in names:
                    self.pool(f"{key}.{word}", other)
            if entry.scaled_to:
                self.known(f"{key}.scaled_to.group", entry.scaled_to.group, "group", self.settings.groups)
            for word in entry.given("serosurveys", "attack_rate_like") if not self.scenario.population else ():
                self.fail(f"{key}.{word}", "this needs the population. Add a series named population.")
            return
        if name in ("all", "death", "unknown"):
            self.fail(key, "the results use this word themselves. Rename the state.")
        if entry.people:
            self.series(f"{key}.people", entry.people, "stock")
        if entry.pool:
            self.pool(f"{key}.{'cases' if entry.cases else 'after'}", entry.pool)
        if series := self.scenario.person_years_series(entry):
            self.series(f"{key}.person_years", series, "person-years")
        if entry.is_remainder:
            self.remainder(key, name, entry)
        for other in entry.comorbid_with:
            if self.known(f"{key}.comorbid_with", other, "state", self.settings.states):
                self.comorbidity(f"{key}.comorbid_with", name, other)
        for other in entry.minus:
            known = self.known(f"{key}.minus", other, "state", self.settings.states)
            if known and self.settings.states[other].dalys_per_case:
                self.fail(f"{key}.minus", f"{quoted(other)} has no days to subtract.")

    def comorbidity(self, key: str, name: str, other: str) -> None:
        state, second = self.settings.states[name], self.settings.states[other]
        if second.dalys_per_case:
            self.fail(key, f"{quoted(other)} has no weight to combine with.")
        elif other in state.minus or name in second.minus:
            self.fail(key, f"minus already keeps this state and {quoted(other)} apart. Remove one of the two keys.")
        elif other == name or name in second.comorbid_with:
            self.fail(key, "name each pair of two states once, under either of them, or it would be taken off twice.")

    def deaths(self, deaths: Deaths) -> None:
        self.series("deaths", deaths.series, "flow")
        if not deaths.excess_over:
            return
        if deaths.excess_over.certified:
            self.series("deaths.excess_over.certified", deaths.excess_over.certified, "flow")
        if deaths.series in self.scenario.noisy_series:
            self.fail(
                "count_noise", "the interval of an excess holds chance variation already. Remove the deaths here."
            )
        for name, entry in self.scenario.fatal:
            key = f"{self.scenario.key(name, entry)}.death"
            self.fail(key, "excess deaths are of all causes, so they hold these deaths already. Remove one of the two.")
        layouts = self.scenario.series[deaths.series].layouts() if deaths.series in self.scenario.series else []
        if any(layout.date and layout.date.weeks == "own-year" for layout in layouts):
            self.fail(
                "deaths.excess_over",
                f"series.{deaths.series} has weeks: own-year, which gives some years 53 weeks of deaths and others 52."
                " That would pass for an excess. Remove that key, so that a week across New Year is split by its days.",
            )

    def remainder(self, key: str, name: str, state: State) -> None:
        if not self.scenario.shared_pool(state):
            self.fail(f"{key}.share", "a given total belongs to its state alone, so it has no remainder. Give a share.")
        for other in self.scenario.siblings(name):
            if self.settings.states[other].is_remainder:
                self.fail(
                    f"{key}.share", f"{quoted(other)} is the remainder of the same pool. Give one of them a share."
                )

    def drawn_on(self, entry: Group | State) -> Iterator[tuple[str, Group | State | Deaths]]:
        """All that an entry's people come from, by key."""
        for name in entry.origin if isinstance(entry, Group) else filter(None, [entry.pool]):
            if name == "deaths" and self.scenario.deaths:  # as a pool, they are never narrowed to an exposure
                yield name, self.scenario.deaths.model_copy(update={"attributable_to": {}})
            elif other := self.scenario.entry(name):
                yield self.scenario.key(name, other), other
                yield from self.drawn_on(other)

    def counterfactual_behind(self, name: str, entry: Group | State) -> None:
        key, words = self.scenario.key(name, entry), ("add_averted", "attributable_to")
        for other_key, other in self.drawn_on(entry):
            for word in other.given(*words):
                if entry.given(word):
                    self.fail(f"{key}.{word}", f"its people come from {other_key}, which has this already. Keep one.")
                elif isinstance(entry, Group) and entry.infers_infections:
                    advice = "Infer them from the recorded counts, and put that key on a later group or state."
                    self.fail(key, f"{other_key} has {word}, and real infections cannot follow from that. {advice}")

    def cycles(self, entries: list[tuple[str, Group | State]]) -> None:
        key = self.scenario.key
        graph = {key(n, e): [key(m, f) for m, f in self.scenario.feeders(n, e) if f] for n, e in entries}
        for name, state in self.settings.states.items():
            graph[key(name, state)] += [f"states.{other}" for other in state.comorbid_with]
        try:
            TopologicalSorter(graph).prepare()
        except CycleError as error:
            circle = error.args[1]
            self.fail(circle[0], f"these are computed from each other: {' -> '.join(circle)}. Break the circle.")

    def run(self) -> None:
        scenario, settings, catalogue = self.scenario, self.settings, shipped.catalogue()
        deaths = scenario.deaths
        if not (deaths or settings.states or scenario.fatal):
            self.fail("series", "there is nothing to compute. Name a series deaths, or add health states.")
        if deaths:
            self.deaths(deaths)
        if settings.infections:
            self.pool("infections", settings.infections)
        if scenario.population:
            self.series("population", scenario.population, "population")
        if settings.cases:
            self.pool("cases", settings.cases)
        for name in settings.count_noise:
            self.series("count_noise", name, "flow")
        for name in settings.inequalities:
            if name not in (choices := [REGION, SEX, *(each for each in self.file.strata if each != CAUSE)]):
                self.fail(
                    f"inequalities.{name}",
                    f"groups cannot be compared by {quoted(name)}.{did_you_mean(name, choices)} Choose from"
                    f" {listing(choices)}, as in inequalities: {{{choices[-1]}: {{reference: LABEL}}}}.",
                )
        for name, series in scenario.series.items():
            self.spread(f"series.{name}", series)
        lasts_for_life = not settings.survival and any(state.lifelong for state in settings.states.values())
        if not settings.life_table and ((deaths and not deaths.yll) or scenario.fatal or lasts_for_life):
            self.fail("life_table", f"choose a life table. Shipped are: {listing(catalogue['life_tables'])}.")
        for dated in settings.life_table:
            self.known("life_table", dated.table, "life table", [*catalogue["life_tables"], *scenario.life_tables])
        if name := settings.survival or "":
            self.known("survival", name, "life table", [*catalogue["life_tables"], *scenario.life_tables])
            if name in scenario.life_tables and scenario.life_tables[name].whole_bands:
                self.fail("survival", "a table with whole_bands does not say who survives. Name one by exact age.")
        if standard := settings.standard_population.name:
            self.known("standard_population", standard.replace("_", "-"), "standard", catalogue["standards"])
        for name, parameter in settings.parameters.items():
            if parameter.use:
                self.fail(f"parameters.{name}", "a parameter needs its own value, not another's name.")
            self.strata(f"parameters.{name}", parameter)
        entries: list[tuple[str, Group | State]] = [*settings.groups.items(), *settings.states.items()]
        with_numbers: list[tuple[str, Group | State | Deaths]] = [("deaths", deaths)] if deaths else []
        for name, entry in entries:
            self.entry(name, entry)
            with_numbers.append((scenario.key(name, entry), entry))
        for key, holder in with_numbers:
            for path, parameter in scenario.written_parameters(key, holder):
                self.parameter(path, parameter)
        if not self.problems.messages:
            self.cycles(entries)
        for name, entry in entries if not self.problems.messages else ():
            self.counterfactual_behind(name, entry)
        if self.unknown_data:
            error = UnknownNamesError("\n".join(self.problems.messages))
            error.names = self.unknown_data
            raise error
        self.problems.raise_any()


def check_scenario(scenario: Scenario, file: StudyFile, document: Document, under: Key = ()) -> None:
    _ScenarioChecker(scenario, file, document, under).run()

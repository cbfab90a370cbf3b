"""The estimate stage: from what derive wrote to every scenario's burden, with draws, and the tables that follow."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from dalyflow.arrays.estimate import Estimate
from dalyflow.arrays.types import Array
from dalyflow.model import ledgers
from dalyflow.model.checks.of_burden import check_nation
from dalyflow.model.checks.of_counts import counts_of_other_people
from dalyflow.model.checks.of_mortality import Mortality, implausible_deaths
from dalyflow.model.compiling.parameters import model_inputs
from dalyflow.model.compiling.scenario import BurdenGraph, CompiledScenario
from dalyflow.model.counted_states import beside_counts, findings_on_counts
from dalyflow.model.draws import Draws, ModelInput
from dalyflow.model.evaluation import Evaluation, Memory, Reader
from dalyflow.model.handover import Handover, wanted_by_estimate
from dalyflow.model.inequalities.comparing import Comparisons
from dalyflow.model.output import Output, StageNotes
from dalyflow.model.periods import Period
from dalyflow.model.summaries import saved_draws
from dalyflow.model.summaries.areas import Area, Areas
from dalyflow.model.summaries.burden_table import BurdenTable, EarlierRows
from dalyflow.model.summaries.cause_changes import CauseChanges
from dalyflow.model.summaries.cause_ranks import cause_ranks
from dalyflow.model.summaries.differences import Total, differences
from dalyflow.model.summaries.intervals import Intervals
from dalyflow.model.summaries.ranks import rank_of
from dalyflow.model.summaries.ratios import ratios
from dalyflow.model.summaries.recorded_deaths import deaths_without_noise, has_gamma_limits
from dalyflow.model.summaries.sensitivity import COUNT_NOISE, EXPECTED_DEATHS, Sensitivity
from dalyflow.study.counts_of_states import counts_of_states
from dalyflow.study.loading import Study
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.cause_tables import CAUSE_CHANGES, CAUSE_RANKS
from dalyflow.vocabulary.dimensions import PERIOD
from dalyflow.vocabulary.findings import Findings
from dalyflow.vocabulary.results import HEADLINE_MEASURES, Result
from dalyflow.vocabulary.schema import Table


def estimate(study: Study, scenarios: Sequence[CompiledScenario], handover: Handover, output: Output) -> StageNotes:
    stage = _Stage(study, handover, output)
    for compiled in scenarios:
        stage.add_scenario(compiled)
    return stage.finish()


def _uncertain_inputs(compiled: CompiledScenario) -> list[ModelInput]:
    found: dict[str, ModelInput] = {}
    for key in compiled.scenario.parameters:
        for each in model_inputs(key, compiled.scenario, compiled.data):
            if each.given.uncertain:
                found.setdefault(each.name, each)
    return list(found.values())


class _Stage:
    def __init__(self, study: Study, handover: Handover, output: Output) -> None:
        self.study, self.handover, self.output = study, handover, output
        uncertain = [
            name for each in study.scenarios.values() for name, given in each.inputs.items() if given.uncertain
        ]
        self.draws = Draws(study.file.draws, study.file.seed, uncertain)
        self.memory, self.notes, self.sensitivity = Memory(), StageNotes(), Sensitivity(self.draws)
        self.earlier_rows: EarlierRows = {}
        self.totals: list[Total] = []
        self.records: dict[Table, list[dict[str, object]]] = defaultdict(list)

    def _intervals(self, scenario: str) -> Intervals:
        return Intervals(self.draws, self.study.scenarios[scenario].settings.intervals == "weight-limits")

    def add_scenario(self, compiled: CompiledScenario) -> None:
        name, inputs = compiled.scenario.name, _uncertain_inputs(compiled)
        findings = Findings(name)
        for each in inputs:
            findings.extend(self.draws.findings_on(each))
        self._set_beside_counts(compiled, findings)
        table = BurdenTable(
            self.study.name,
            compiled,
            self._intervals(name),
            self.output,
            self.earlier_rows,
            self.study.file.few_deaths_below,
        )
        evaluated = {id(burden): self._regions(compiled, burden, table, findings) for burden in compiled.graphs}
        for graph_id, periods in groupby(compiled.periods, lambda period: id(compiled.graph_of(period.name))):
            table.add(evaluated[graph_id].nation, list(periods))
        for burden in compiled.graphs:
            self.notes.ledger += evaluated[id(burden)].ledger_totals.entries(name, burden.periods, table.national_value)
        for period in compiled.periods:
            found = evaluated[id(compiled.graph_of(period.name))]
            nation = found.nation.in_periods([period.name])
            findings.extend(implausible_deaths(compiled, nation, period))
            findings.extend(check_nation(compiled, nation, period))
            episodes = {state: each.select(**{PERIOD: period.name}) for state, each in found.episodes.items()}
            self._add_national_tables(compiled, table, nation, episodes, period)
            dalys = self._in_every_draw(nation.estimates[Result("daly")])
            without = {
                key: self._in_every_draw(each.select(**{PERIOD: period.name}))
                for key, each in found.dalys_without.items()
            }
            place = {"study": self.study.name, "scenario": name, "period": period.name}
            self.records[tables.SENSITIVITY] += [place | each for each in self.sensitivity.of(inputs, dalys, without)]
        if table.margins.causes:
            self._add_tables_of_causes(compiled, table, evaluated, findings)
        if self.study.file.save_draws:
            saved_draws.of_inputs(name, inputs, self.draws, self.output)
        self.notes.findings += findings.rows()

    def _add_tables_of_causes(
        self, compiled: CompiledScenario, table: BurdenTable, evaluated: dict[int, "_Evaluated"], findings: Findings
    ) -> None:
        nations = {}
        for period in compiled.periods:
            nations[period.name] = evaluated[id(compiled.graph_of(period.name))].nation.in_periods([period.name])
            self._add_cause_ranks(table, nations[period.name], [period])
        for columns in CauseChanges(compiled, table.margins, nations).columns(findings):
            self.output.add(CAUSE_CHANGES, columns, scenario=compiled.scenario.name)

    def _add_cause_ranks(self, table: BurdenTable, area: Area, periods: Sequence[Period]) -> None:
        for columns in cause_ranks(area, table.margins, periods) if table.margins.causes else ():
            self.output.add(CAUSE_RANKS, columns, scenario=table.compiled.scenario.name)

    def _set_beside_counts(self, compiled: CompiledScenario, findings: Findings) -> None:
        counts = counts_of_states(compiled.scenario, self.study.file)
        compared = beside_counts(compiled, counts, self.handover)
        findings.extend(findings_on_counts(counts, compared))
        findings.extend(counts_of_other_people(compiled, {each.state: counts[each.state] for each in compared}))
        place = {"study": self.study.name, "scenario": compiled.scenario.name}
        self.records[tables.COUNTED_STATES] += [place | each.record() for each in compared]

    def _regions(
        self, compiled: CompiledScenario, burden: BurdenGraph, table: BurdenTable, findings: Findings
    ) -> "_Evaluated":
        """Compute a graph for a few regions at a time, write their rows, and add them up to the nation."""
        readers = self.handover.readers(compiled.scenario.name, burden, compiled.stratification.regions)
        evaluation = Evaluation(burden.graph, self.draws, self.memory, readers)
        areas, episodes = Areas(compiled, burden.periods, findings), dict[str, Estimate]()
        ledger_totals = ledgers.Totals([account for account in burden.accounts if account.result])
        mortality = Mortality(compiled, burden.periods)
        comparisons = Comparisons(compiled, burden, evaluation, findings, self.study.file.few_deaths_below)
        for_limits = burden.deaths if self.draws.count and has_gamma_limits(compiled) else None
        wanted = [*wanted_by_estimate(burden), *comparisons.nodes, *([for_limits.corrected] if for_limits else [])]
        for regions in compiled.blocks(burden, self.draws.width):
            values = dict(evaluation.values(wanted, regions))
            recorded = values[burden.recorded_deaths] if burden.recorded_deaths else None
            without_noise = deaths_without_noise(values, for_limits, compiled) if for_limits else None
            estimates = {result: values[node] for result, node in burden.results.items()}
            area = areas.add(regions, estimates, recorded, without_noise)
            comparisons.add(regions, area, values)
            if compiled.stratification.has_regions:
                mortality.refuse_more_deaths_than_people(area)
                table.add(area, burden.periods)
                self._add_cause_ranks(table, area, burden.periods)
            for node in [each for each in values if each.kind == "ledger"]:
                ledger_totals.add(node, values[node])
            for name, state in burden.states.items():
                if state.episodes:
                    here = values[state.episodes].sum_to(PERIOD)
                    episodes[name] = (episodes[name] + here).compact() if name in episodes else here
        nation = areas.nation()
        mortality.refuse_more_deaths_than_people(nation)
        comparisons.write(nation, self.output, self.study.name)
        return _Evaluated(nation, episodes, ledger_totals, dict(self._dalys_without(compiled, burden, readers)))

    def _in_every_draw(self, estimate: Estimate) -> Array:
        return np.broadcast_to(estimate.sum_to().draws().values, self.draws.width)

    def _dalys_without(
        self, compiled: CompiledScenario, burden: BurdenGraph, readers: Mapping[str, Reader]
    ) -> Iterator[tuple[str, Estimate]]:
        """By period, with the same draws of all inputs, and without one other source of variance."""
        quiet = {COUNT_NOISE: self.draws.without_count_noise()} if compiled.scenario.noisy_series else {}
        quiet |= {EXPECTED_DEATHS: self.draws.without_prediction_error()} if compiled.scenario.baseline else {}
        for name, draws in quiet.items() if self.draws.count else ():
            evaluation, dalys = Evaluation(burden.graph, draws, Memory(), readers), burden.results[Result("daly")]
            blocks = compiled.blocks(burden, draws.width)
            yield name, Estimate.total(evaluation.value(dalys, regions).sum_to(PERIOD).compact() for regions in blocks)

    def _add_national_tables(
        self,
        compiled: CompiledScenario,
        table: BurdenTable,
        nation: Area,
        episodes: dict[str, Estimate],
        period: Period,
    ) -> None:
        scenario, causes = compiled.scenario.name, self.study.file.causes
        place = {"study": self.study.name, "scenario": scenario, "period": period.name}
        totals = {
            measure: Total(
                scenario,
                period,
                measure,
                self._in_every_draw(nation.estimates[Result(measure)]),
                table.is_uncertain(measure),
                compiled.ancestry[Result(measure)],
            )
            for measure in HEADLINE_MEASURES
            if Result(measure) in nation.estimates
        }
        self.totals += totals.values()
        self.records[tables.RATIOS] += [place | each for each in ratios(table, nation, episodes)]
        if causes and causes.measure in totals and not (period.partial or period.is_part_of_year):
            self.records[tables.RANKS].append(place | rank_of(totals[causes.measure], causes))
        if self.study.file.save_draws:
            saved_draws.of_results(table, nation, period, by_stratum=self.study.file.save_draws == "strata")

    def finish(self) -> StageNotes:
        self.memory.clear()
        pairs = [(each.scenario, each.minus) for each in self.study.file.differences]
        found = differences(self.totals, pairs, {name: self._intervals(name) for name in self.study.scenarios})
        self.records[tables.DIFFERENCES] = [{"study": self.study.name, **each} for each in found]
        self.output.finish()
        for table in (tables.RATIOS, tables.DIFFERENCES, tables.SENSITIVITY, tables.RANKS):
            self.output.add_records(table, self.records[table])
        if counted := self.records[tables.COUNTED_STATES]:
            self.output.add_records(tables.COUNTED_STATES, counted)
        return self.notes


class _Evaluated(NamedTuple):
    nation: Area
    episodes: dict[str, Estimate]
    ledger_totals: ledgers.Totals
    dalys_without: dict[str, Estimate]

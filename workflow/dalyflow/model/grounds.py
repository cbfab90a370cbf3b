"""What each result rests on: its series, its inputs, and so its basis and whether it is uncertain."""

from dataclasses import dataclass

from dalyflow.study.parameters import Input
from dalyflow.study.scenario import Scenario, basis_of
from dalyflow.vocabulary.basis import Basis, weakest

Quantity = tuple[str, str]
"""A measure and a state."""


@dataclass(frozen=True)
class Grounds:
    series: list[str]
    inputs: dict[str, Input]
    patterns: list[str]
    """Series that lend ages or sexes."""
    of_total: Basis
    of_strata: Basis
    given_yll: bool = False

    @staticmethod
    def joined(parts: list["Grounds"]) -> "Grounds":
        return Grounds(
            list(dict.fromkeys(name for part in parts for name in part.series)),
            {name: each for part in parts for name, each in part.inputs.items()},
            list(dict.fromkeys(name for part in parts for name in part.patterns)),
            weakest(*(part.of_total for part in parts)),
            weakest(*(part.of_strata for part in parts)),
            any(part.given_yll for part in parts),
        )


def _grounds(
    scenario: Scenario, series: list[str], inputs: dict[str, Input], patterns: list[str], table: bool
) -> Grounds:
    """A borrowed pattern is a stand-in. It moves the total too where something depends on age or sex."""
    total = weakest(basis_of(inputs), *(scenario.series[name].rests_on for name in series))
    total = weakest(total, scenario.life_table_basis) if table else total
    strata = weakest(total, "stand-in", *(scenario.series[name].rests_on for name in patterns)) if patterns else total
    by_stratum = table or any(getattr(each, "age", None) or getattr(each, "sex", None) for each in inputs.values())
    return Grounds(series, inputs, patterns, strata if by_stratum else total, strata)


def grounds_of(scenario: Scenario) -> dict[Quantity, Grounds]:
    """Every measure and state that a scenario has, in the order of the results."""
    found: dict[Quantity, Grounds] = {}
    multiplier = scenario.inputs_under("deaths.multiplier")

    def of_lineage(name: str, is_state: bool, more: dict[str, Input], with_minus: bool = True) -> Grounds:
        entry = scenario.settings.states[name] if is_state else scenario.entry(name)
        lineage = scenario.lineage(name, entry, with_minus)
        series = [key for key, each in lineage.items() if each is None]
        inputs = scenario.inputs_behind(lineage) | more
        inputs |= multiplier if scenario.deaths and scenario.deaths.series in series else {}
        lifelong = any(getattr(each, "lifelong", False) for each in lineage.values())
        grounds = _grounds(scenario, series, inputs, scenario.patterns(lineage), lifelong)
        by_age = scenario.settings.age_weighting or any(each and each.ages for each in lineage.values())
        return Grounds(series, inputs, grounds.patterns, grounds.of_strata, grounds.of_strata) if by_age else grounds

    if deaths := scenario.deaths:
        patterns = scenario.patterns({deaths.series: None})
        found["deaths", "all"] = _grounds(scenario, [deaths.series], multiplier, patterns, table=False)
        given = scenario.inputs_under("deaths.yll")
        found["yll", "all"] = (
            Grounds([], given, [], basis_of(given), basis_of(given), given_yll=True)
            if deaths.yll
            else _grounds(scenario, [deaths.series], multiplier, patterns, table=True)
        )
    if scenario.cases:
        found["cases", "all"] = of_lineage(scenario.cases, False, {})
    states = scenario.settings.states
    years = {name: of_lineage(name, True, {}) for name, state in states.items() if not state.dalys_per_case}
    ylds = {name: of_lineage(name, True, scenario.inputs_under(f"states.{name}")) for name in states}
    dalys = {**({"death": found["yll", "all"]} if deaths else {}), **ylds}
    for measure, parts in (("person_years", years), ("yld", ylds), ("daly", dalys)):
        if parts:
            found |= {
                (measure, state): each for state, each in {"all": Grounds.joined(list(parts.values())), **parts}.items()
            }
    return found

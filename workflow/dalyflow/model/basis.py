"""What a result rests on, read from its ancestors in the graph."""

from dataclasses import dataclass

from dalyflow.model.graph import FromAge, FromBaseline, FromLifeTable, FromParameter, FromSeries, FromSurvival, Node
from dalyflow.study.parameters import Input
from dalyflow.study.scenario import Scenario
from dalyflow.vocabulary.basis import Basis, weakest


@dataclass(frozen=True)
class Ancestry:
    series: list[str]
    """Those whose counts enter it."""
    patterns: list[str]
    """Series that only lend ages or sexes."""
    parameters: list[FromParameter]
    uses_life_table: bool
    basis: Basis
    """Of its total."""
    basis_by_age_or_sex: Basis
    """A borrowed pattern is a stand-in. It weakens the total too where a later step depends on age or sex."""
    is_excess: bool = False
    """It rests on deaths of all causes, less those expected."""
    survival: str | None = None
    """The life table that survival follows."""
    population: str | None = None
    """The series, where it enters the number itself."""
    region_lenders: tuple[str, ...] = ()
    basis_of_regions: Basis = "public"
    """Borrowed regions are a stand-in, in each region's figures."""
    total_rests_on_regions: bool = False
    """They weaken the nation's too, where a later step varies by region."""
    has_stand_in: bool = False
    """Of its total. The basis does not tell, where another input is weaker still."""
    has_stand_in_by_age_or_sex: bool = False

    @property
    def inputs(self) -> dict[str, Input]:
        return {name: each for parameter in self.parameters for name, each in parameter.inputs.items()}

    @property
    def given_yll(self) -> bool:
        return any(parameter.key == "deaths.yll" for parameter in self.parameters)


def _own_bases(node: Node, scenario: Scenario) -> tuple[set[Basis], set[Basis]]:
    """Of the total, and by age or sex."""
    match node.origin:
        case FromSeries(name, "counts" | "population"):
            return ({scenario.series[name].rests_on},) * 2
        case FromSeries(name, "pattern"):
            return set(), {"stand-in", scenario.series[name].rests_on}
        case FromParameter(_, inputs):
            return ({each.basis or "assumed" for each in inputs.values()},) * 2
        case FromLifeTable():
            return ({scenario.basis_of_life_table(dated.table) for dated in scenario.settings.life_table},) * 2
        case FromSurvival(table):
            return ({scenario.basis_of_life_table(table)},) * 2
    return set(), set()


def _varies_by_age_or_sex(node: Node) -> bool:
    if isinstance(node.origin, FromParameter):
        return node.origin.by_age_or_sex
    if isinstance(node.origin, FromAge | FromLifeTable | FromSurvival):
        return True
    return node.kind == "parameter" and any(map(_varies_by_age_or_sex, node.parents))


def _varies_by_region(node: Node, scenario: Scenario) -> bool:
    match node.origin:
        case FromParameter(key, _):
            return any(entry.region for entry in scenario.parameters[key].parameter.by)
        case FromLifeTable():
            tables = [dated.table for dated in scenario.settings.life_table]
        case FromSurvival(table):
            tables = [table]
        case _:
            return node.kind == "parameter" and any(_varies_by_region(each, scenario) for each in node.parents)
    return any(scenario.life_tables[name].region for name in tables if name in scenario.life_tables)


def _total_rests_on_regions(lineage: list[Node], scenario: Scenario) -> bool:
    with_borrowed_regions: set[Node] = set()
    for node in lineage:
        is_lender = isinstance(node.origin, FromSeries) and node.origin.role == "regions"
        if is_lender or with_borrowed_regions.intersection(node.parents):
            with_borrowed_regions.add(node)
    return any(_varies_by_region(parent, scenario) for node in with_borrowed_regions for parent in node.parents)


def ancestry_of(result: Node, scenario: Scenario) -> Ancestry:
    """A result's basis is the weakest among its ancestors."""
    lineage = result.lineage()
    of_total: dict[Node, set[Basis]] = {}
    by_age_or_sex: dict[Node, set[Basis]] = {}
    for node in lineage:
        own_total, own_by_age_or_sex = _own_bases(node, scenario)
        by_age_or_sex[node] = own_by_age_or_sex.union(*(by_age_or_sex[parent] for parent in node.parents))
        of_total[node] = own_total.union(*(of_total[parent] for parent in node.parents))
        if any(map(_varies_by_age_or_sex, node.parents)):
            of_total[node] = by_age_or_sex[node]
    origins = [node.origin for node in lineage]
    series = list(dict.fromkeys(origin for origin in origins if isinstance(origin, FromSeries)))
    lenders = tuple(each.name for each in series if each.role == "regions")
    of_regions = weakest("stand-in", *(scenario.series[name].rests_on for name in lenders)) if lenders else "public"
    rests_on_regions = bool(lenders) and _total_rests_on_regions(lineage, scenario)
    of_nation = of_regions if rests_on_regions else "public"
    return Ancestry(
        series=[each.name for each in series if each.role == "counts"],
        patterns=[each.name for each in series if each.role == "pattern"],
        parameters=list({each.key: each for each in origins if isinstance(each, FromParameter)}.values()),
        uses_life_table=any(isinstance(origin, FromLifeTable) for origin in origins),
        basis=weakest(*of_total[result], of_nation),
        basis_by_age_or_sex=weakest(*by_age_or_sex[result], of_nation),
        is_excess=any(isinstance(origin, FromBaseline) for origin in origins),
        survival=next((origin.table for origin in origins if isinstance(origin, FromSurvival)), None),
        population=next((each.name for each in series if each.role == "population"), None),
        region_lenders=lenders,
        basis_of_regions=of_regions,
        total_rests_on_regions=rests_on_regions,
        has_stand_in="stand-in" in of_total[result] or rests_on_regions,
        has_stand_in_by_age_or_sex="stand-in" in by_age_or_sex[result] or rests_on_regions,
    )

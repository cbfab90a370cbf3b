"""The path through the graph to one number: each quantity on the way, with its formula and its total in the cell."""

from typing import Any

from dalyflow.audit.cell import Cell
from dalyflow.model.graph import Node
from dalyflow.vocabulary.results import Result

_UNITS = {"flow": "people", "stock": "person-days", "person-years": "person-years", "years": "years"}


def totals_on_path(result: Result, cell: Cell) -> dict[Node, float | None]:
    """None for a node whose age bands are broader than the cell's."""
    nodes = [node for node in cell.burden.results[result].lineage() if node.kind in _UNITS]
    totals: dict[Node, float | None] = {}
    for values in cell.values(nodes):
        for node in nodes:
            if cell.splits_a_band_of(values[node]):
                totals[node] = None
            elif node.by_region or node not in totals:
                totals[node] = (totals.get(node) or 0.0) + float(cell.inside(values[node]))
    return totals


def path(totals: dict[Node, float | None]) -> list[dict[str, Any]]:
    return [
        {
            "subject": node.subject,
            "name": node.name,
            "formula": f"{node.formula.__module__.removeprefix('dalyflow.')}.{node.formula.__name__}",
            "unit": _UNITS[node.kind],
            "value": total,
        }
        for node, total in totals.items()
    ]


def people_behind(totals: dict[Node, float | None], cell: Cell) -> dict[str, float | None]:
    """The last of the path's numbers for each series, group and state."""
    burden, found = cell.burden, {}
    for key, node in burden.people.items():
        if node in totals:
            found[f"{key.removeprefix('series.')}: {_UNITS[node.kind]}"] = totals[node]
    for name, state in cell.model.scenario.settings.states.items():
        if state.minus and (person_days := burden.states[name].person_days) in totals and person_days:
            found[f"states.{name}: person-days after taking off {', '.join(state.minus)}"] = totals[person_days]
    return found

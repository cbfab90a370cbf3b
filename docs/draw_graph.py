"""Draw the graph of Belgium's base scenario into developing.md. regenerate.sh runs this."""

from collections.abc import Iterator
from pathlib import Path

from dalyflow.formulas import sums
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.data import Data
from dalyflow.model.graph import FromParameter, Node, ancestors_first
from dalyflow.study.bundles import usable_bundle
from dalyflow.study.loading import load_study
from dalyflow.tidy.bundle import read_bundle
from dalyflow.tidy.stage import tidy
from dalyflow.vocabulary.results import Result

PAGE = Path(__file__).with_name("developing.md")
START, END = "<!-- start of graph: draw_graph.py writes it -->\n", "<!-- end of graph -->\n"
LEFT_OUT = ("states.severe", "series.in_hospital")
"""A second state that is counted by the day, like `critical`."""


def dalys_of_belgium() -> Node:
    study = load_study("belgium").given(())
    bundle = usable_bundle(study)
    assert bundle, "Belgium's bundled totals do not fit its study file"
    data = Data(tidy(study, {}, read_bundle(study, bundle)).data())
    return CompiledScenario(study.base, data).graphs[0].results[Result("daly")]


def is_formula(node: Node) -> bool:
    """Of the formulas, those that only add up are not worth a box."""
    return node.formula.__module__.startswith("dalyflow.formulas.") and node.formula.__module__ != sums.__name__


def is_series(node: Node) -> bool:
    return node.subject.startswith("series.")


def is_parameter(node: Node) -> bool:
    return isinstance(node.origin, FromParameter)


def is_drawn(node: Node) -> bool:
    if node.subject in LEFT_OUT or node.kind in ("data", "share") or is_parameter(node):
        return False
    return is_formula(node) or node.origin is not None


def drawn_parents(node: Node) -> list[Node]:
    """Arrows pass through the nodes that are not drawn."""
    ancestors = ancestors_first(node.parents, stop_at=lambda each: is_drawn(each) or each.subject in LEFT_OUT)
    return list(filter(is_drawn, ancestors))


def box(nodes: list[Node]) -> str:
    """One node, or all the steps of one series."""
    first = nodes[0]
    formulas = dict.fromkeys(node.formula.__name__ for node in nodes if is_formula(node) or not is_series(node))
    title = first.subject if is_series(first) else first.name
    parameters = [f"key: {parent.name}" for parent in first.parents if is_parameter(parent)]
    text = "<br>".join([f"<b>{title}</b>", *(f"<i>{name}</i>" for name in formulas), *parameters])
    return f'[("{text}")]' if is_series(first) else f'["{text}"]'


def flowchart(result: Node) -> Iterator[str]:
    boxes: dict[Node | str, list[Node]] = {}
    for node in filter(is_drawn, result.lineage()):
        boxes.setdefault(node.subject if is_series(node) else node, []).append(node)
    ids = {node: f"n{number}" for number, nodes in enumerate(boxes.values(), 1) for node in nodes}

    yield "flowchart TD"
    for subject in dict.fromkeys(node.subject for node in ids):
        own = [f"{ids[nodes[0]]}{box(nodes)}" for nodes in boxes.values() if nodes[0].subject == subject]
        if subject == "study" or subject.startswith("series."):
            yield from own
        else:
            yield from [f'subgraph {subject.replace(".", "_")} ["{subject}"]', *(f"  {line}" for line in own), "end"]
    for nodes in boxes.values():
        target = ids[nodes[0]]
        sources = dict.fromkeys(ids[parent] for node in nodes for parent in drawn_parents(node))
        if others := [source for source in sources if source != target]:
            yield f"{' & '.join(others)} --> {target}"


def page_with_graph() -> str:
    before, rest = PAGE.read_text("utf-8").split(START)
    _, after = rest.split(END)
    drawing = "\n  ".join(flowchart(dalys_of_belgium()))
    return f"{before}{START}```mermaid\n{drawing}\n```\n{END}{after}"


if __name__ == "__main__":
    PAGE.write_text(page_with_graph(), "utf-8")

"""Eurostat's TSV, which has its labels joined by commas in the first column, and flags such as p behind its numbers."""

import re

from dalyflow.tidy.formats.sheet import InMemory
from dalyflow.vocabulary.errors import DalyflowError

EUROSTAT = re.compile(r"(\w+,)+\w+\\\w+ *\t")


def eurostat_table(name: str, text: str) -> InMemory:
    rows = []
    for number, line in enumerate(text.splitlines(), 1):
        labels, *values = line.split("\t")
        rows.append((number, [*labels.split("\\")[0].split(","), *(each.strip().split(" ")[0] for each in values)]))
    (_, header), *body = [row for row in rows if any(row[1])]
    for number, cells in [row for row in body if len(row[1]) != len(header)][:1]:
        raise DalyflowError(
            f"{name}, line {number} has {len(cells)} cells, and the header has {len(header)}. The file may be"
            " cut off. Download it again."
        )
    table = InMemory(name, header, body)
    table.unit = "line"
    return table

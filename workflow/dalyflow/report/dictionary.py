"""The data dictionary, from the tables' definitions."""

from collections.abc import Iterable

from dalyflow.vocabulary.schema import Table


def dictionary(tables: Iterable[Table]) -> str:
    lines = ["# Data dictionary", "", "Generated from the definitions that validate each table."]
    for table in tables:
        lines += ["", f"## {table.file}", "", table.meaning, "", "| Column | Type | Meaning |", "|---|---|---|"]
        lines += [f"| `{column.name}` | {column.kind} | {column.meaning} |" for column in table.columns]
    return "\n".join(lines) + "\n"

"""The report's tables as journals print them."""

from pathlib import Path

from dalyflow.report.contents import Contents
from dalyflow.report.sheets import ReportTable


def write_paper_tables(contents: Contents, tables: list[ReportTable], out: Path) -> None:
    """`tables` are those of tables.xlsx."""

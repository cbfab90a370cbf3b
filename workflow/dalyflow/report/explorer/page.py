"""Writing explore.html."""

from pathlib import Path

from dalyflow.report.contents import Contents


def write_study_explorer(contents: Contents, cautions: list[str], out: Path) -> None:
    """`cautions` are those of the report."""

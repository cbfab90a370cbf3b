"""The GATHER checklist."""

from dalyflow.report.contents import Contents


def checklist(contents: Contents) -> list[object]:
    return []

"""The titles of a comparison and its studies, for its own page and for the index."""

from collections.abc import Mapping
from typing import Any

from dalyflow.report.numbers import listed
from dalyflow.system import shipped


def study_name(study: str) -> str:
    return study.capitalize() if study in shipped.default_studies() else study


def what_is_compared(asked: Mapping[str, Any]) -> str:
    return f"{listed([study_name(each) for each in asked['names']])} under the method {asked['method']['name']}"


def comparison_title(asked: Mapping[str, Any]) -> str:
    return f"Comparison of {what_is_compared(asked)}"

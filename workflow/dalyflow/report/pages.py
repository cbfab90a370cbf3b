"""Filling the pages' templates. Everything in them is escaped unless it is marked otherwise."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from dalyflow import __version__
from dalyflow.report.sheets import Number
from dalyflow.vocabulary.text import without_controls

_TEMPLATES = Path(__file__).parent / "templates"


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["figure"] = lambda entry: isinstance(entry, Number)
    environment.globals["version"] = __version__
    return environment


def render(template: str, **values: Any) -> str:
    return without_controls(_environment().get_template(f"{template}.html.j2").render(**values))


def saved_plots(plots: Iterable[Any], folder: Path, png: bool) -> list[dict[str, str]]:
    from dalyflow.report.drawing import save, words  # the index page needs no plotting library

    return [
        {"title": words(plot.title), "alternative": plot.alternative, "svg": save(plot, folder / "plots", png)}
        for plot in plots
    ]

"""A step's key hashes all that its outputs depend on, so that staleness never rests on time stamps."""

import platform
from functools import cache
from importlib.metadata import version
from typing import Any

from dalyflow import __version__
from dalyflow.study.loading import Study
from dalyflow.system import shipped
from dalyflow.system.files import checksum, fingerprint

_LIBRARIES = (
    "highspy",
    "jinja2",
    "matplotlib",
    "numpy",
    "pandas",
    "pandera",
    "plotly",
    "pyarrow",
    "pyaxis",
    "pydantic",
    "python-calamine",
    "scipy",
    "snakemake",
    "statsmodels",
    "xarray",
    "xlrd",
    "xlsxwriter",
)
_NUMBER_KEYS = ("value", "unit", "distribution", "ci", "range", "sd", "shape", "basis", "citation")


@cache
def code() -> dict[str, Any]:
    own = [
        p
        for p in shipped.PACKAGE.rglob("*")
        if p.suffix in (".py", ".j2", ".css", ".js") and "_shipped" not in p.relative_to(shipped.PACKAGE).parts
    ]
    files = [*sorted(own), *sorted(shipped.REFERENCE.glob("*.*"))]
    return {
        "dalyflow": __version__,
        "code": fingerprint([(path.name, checksum(path)) for path in files]),
        "libraries": {"python": platform.python_version(), **{name: version(name) for name in _LIBRARIES}},
    }


def _without_the_numbers_of_weights(settings: dict[str, Any]) -> dict[str, Any]:
    """Nothing that derive writes depends on them. The ages and dates under `by` do count, so they stay."""

    def outline(weight: dict[str, Any]) -> dict[str, Any]:
        own = {key: each for key, each in weight.items() if key not in _NUMBER_KEYS}
        has_number = "value" in weight or "draws" in weight
        return own | {"has_number": has_number, "by": list(map(outline, weight.get("by", [])))}

    states = {
        name: state | ({"weight": outline(state["weight"])} if state.get("weight") else {})
        for name, state in settings.get("states", {}).items()
    }
    return settings | {"states": states}


def settings_by_stage(study: Study) -> dict[str, dict[str, Any]]:
    """The keys of the study file that each stage reads. They hold no addresses, and so no secrets."""
    file = study.file

    def dumped(*keys: str) -> dict[str, Any]:
        return file.model_dump(mode="json", include=set(keys), by_alias=True, exclude_none=True)

    scenarios = {
        name: each.settings.model_dump(mode="json", by_alias=True, exclude_defaults=True)
        for name, each in study.scenarios.items()
    }
    about_ends = {
        "complete_like": {name: each.complete_like for name, each in file.series.items() if each.complete_like},
        "ended": {name: each.ended for name, each in file.sources.items() if each.ended},
        "absent": list(study.absent),
    }
    return {
        "tidy": {
            "sources": {name: file.sources[name].reading() for name in study.used_sources},
            "series": {name: series.reading() for name, series in file.series.items()},
            "supplied_draws": [each.model_dump() for each in study.supplied_draws],
            **dumped("life_tables"),
            **(dumped("parameter_tables") if file.parameter_tables else {}),
            **(dumped("cause_list") if file.has_causes else {}),
            **({"map": file.report.map.model_dump()} if file.report.map else {}),
            **({"words": file.words} if file.words else {}),
            **({} if study.uses_band_starts_only else {"widths_of_bands_matter": True}),
            **({"periods_under_a_year": True} if study.has_periods_under_a_year else {}),
            **{key: each for key, each in about_ends.items() if each},
        },
        "derive": {
            "series": {
                name: each.model_dump(include={"age_like", "sex_like", "region_like", "entries", "basis"})
                for name, each in file.series.items()
            },
            **({"sum_over": file.sum_over} if file.sum_over else {}),
            "scenarios": {name: _without_the_numbers_of_weights(each) for name, each in scenarios.items()},
        },
        "estimate": dumped("draws", "seed", "save_draws", "causes", "differences", "few_deaths_below")
        | {"scenarios": scenarios},
        "report": dumped("title", "cause", "citation", "report"),
    }

"""A study file as it reads without some of its optional sources."""

from collections.abc import Collection

from dalyflow.study.merging import Raw


def _sources_of(layout: Raw) -> list[str]:
    named = layout.get("source") or []
    return [str(each) for each in named] if isinstance(named, list) else [str(named)]


def _series_without(series: Raw, absent: Collection[str]) -> Raw:
    """Where one file is left, the series is written as if it had only ever had that one."""
    parts = [{"source": series.get("source"), **part} for part in series.get("parts") or [{}]]
    if not any(name in absent for part in parts for name in _sources_of(part)):
        return series
    parts = [part | {"source": [name for name in _sources_of(part) if name not in absent]} for part in parts]
    parts = [part for part in parts if part["source"]]
    shared = {key: value for key, value in series.items() if key not in ("source", "parts")}
    if len(parts) > 1:
        return shared | {"parts": parts}
    if len(parts[0]["source"]) == 1:
        shared.pop("overlap", None)
    return shared | parts[0]


def without_sources(content: Raw, absent: Collection[str]) -> Raw:
    return content | {"series": {name: _series_without(each, absent) for name, each in content["series"].items()}}

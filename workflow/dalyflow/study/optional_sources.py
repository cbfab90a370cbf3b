"""A study file as it reads without some of its optional sources."""

from collections.abc import Collection

from dalyflow.study.merging import Raw


def _sources_of(layout: Raw) -> list[str]:
    named = layout.get("source") or []
    return [str(each) for each in named] if isinstance(named, list) else [str(named)]


def _parts_of(series: Raw) -> list[Raw]:
    return [{"source": series.get("source"), **part} for part in series.get("parts") or [{}]]


def reads_any(series: Raw, sources: Collection[str]) -> bool:
    return any(name in sources for part in _parts_of(series) for name in _sources_of(part))


def _series_without(series: Raw, absent: Collection[str]) -> Raw:
    """Where one file is left, the series is written as if it had only ever had that one."""
    if not reads_any(series, absent):
        return series
    parts = [
        part | {"source": [name for name in _sources_of(part) if name not in absent]} for part in _parts_of(series)
    ]
    parts = [part for part in parts if part["source"]]
    shared = {key: value for key, value in series.items() if key not in ("source", "parts")}
    if len(parts) > 1:
        return shared | {"parts": parts}
    if len(parts[0]["source"]) == 1:
        shared.pop("overlap", None)
    return shared | parts[0]


def without_sources(content: Raw, absent: Collection[str]) -> Raw:
    return content | {"series": {name: _series_without(each, absent) for name, each in content["series"].items()}}

"""Whether shipped monthly totals can stand in for a study's downloads."""

from pathlib import Path
from typing import Any

from dalyflow.study.loading import Study
from dalyflow.system import shipped
from dalyflow.system.files import fingerprint, read_json


def read_manifest(folder: Path) -> dict[str, Any]:
    return read_json(folder / "manifest.json", "Reinstall dalyflow, or run `dalyflow update`.")


def _sources_of(study: Study, series: str) -> list[str]:
    return [name for layout in study.file.series[series].layouts() for name in layout.source]


def bundled_series(study: Study) -> list[str]:
    return [name for name in study.file.series if any(study.file.sources[s].url for s in _sources_of(study, name))]


def reading_fingerprint(study: Study, series: str) -> str:
    sources = [study.file.sources[name] for name in _sources_of(study, series)]
    return fingerprint(study.file.series[series].reading(), [(each.url, each.reading()) for each in sources])


def usable_bundle(study: Study) -> Path | None:
    """The study's bundle, if it was made from these addresses, read in this way, and nothing else needs a download."""
    folder = shipped.BUNDLED / str(study.file.bundled)
    if not study.file.bundled or not folder.is_dir():
        return None
    made = {name: entry["reading"] for name, entry in read_manifest(folder)["series"].items()}
    names = bundled_series(study)
    others = [table.source for table in study.file.life_tables.values()] + [d.source for d in study.supplied_draws]
    needs_more = any(t.un for t in study.file.life_tables.values()) or any(
        s and study.file.sources[s].url for s in others
    )
    fits = names and all(made.get(name) == reading_fingerprint(study, name) for name in names)
    return folder if fits and not needs_more else None


def _is_whole(folder: Path, series: str, entry: dict[str, Any]) -> bool:
    """A bundle leaves out the population of years far from the study's data."""
    text = (folder / f"{series}.csv").read_text("utf-8")
    return all(f"\n{entry[end][:4]}-01-01," in text for end in ("start", "end"))


def bundled_populations(study: Study) -> dict[str, dict[str, dict[str, Any]]]:
    """By series, the manifest's entries for its files, where the bundle gives just what those files would.

    That holds for a population from `final` sources. Other series are bundled by month, and so are not exact.
    """
    folder, found = shipped.BUNDLED / str(study.file.bundled), {}
    if not study.file.bundled or not folder.is_dir():
        return {}
    manifest = read_manifest(folder)
    for name, entry in manifest["series"].items():
        if name not in study.file.series or study.file.series[name].kind != "population":
            continue
        sources = _sources_of(study, name)
        others = {source for other in study.file.series if other != name for source in _sources_of(study, other)}
        are_final = all(study.file.sources[source].final and source not in others for source in sources)
        if are_final and entry["reading"] == reading_fingerprint(study, name) and _is_whole(folder, name, entry):
            found[name] = {source: manifest["sources"][source] for source in sources}
    return found

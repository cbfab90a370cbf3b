"""Finding a study's published results, and packing them with their raw files."""

import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import Any

from dalyflow.audit import manifest
from dalyflow.sources.lock import write_lock
from dalyflow.sources.workdir import Workdir
from dalyflow.system import limits
from dalyflow.system.files import read_json, replacing
from dalyflow.vocabulary.errors import DalyflowError, did_you_mean, listing, quoted


def published_names(workdir: Workdir) -> list[str]:
    return sorted(
        each.name
        for each in workdir.results.glob("[!.]*")
        if (each / manifest.NAME).exists() or (each / "provenance.json").exists()
    )


def results_of(study: str, workdir: Workdir) -> Path:
    name, there = Path(study).stem if study.endswith((".yaml", ".yml")) else Path(study).name, published_names(workdir)
    if name not in there:
        raise DalyflowError(
            f"There are no results of {quoted(name)} in {workdir.results}, only of"
            f" {listing(there)}.{did_you_mean(name, there)} Run it first, or check --workdir."
        )
    return workdir.results / name


def stored_files(provenance: dict[str, Any]) -> dict[str, str]:
    """By checksum, what each file in the store is."""
    files = {
        entry["sha256"]: f"the source {name} ({entry.get('path') or entry['url']})"
        for name, entry in provenance.get("sources", {}).items()
        if name not in provenance.get("partly_bundled", {}).get("sources", ())
    }
    return files | ({provenance["published"]: "the table of published figures"} if provenance.get("published") else {})


def pack(study: str, workdir: Workdir) -> Path:
    folder = results_of(study, workdir)
    if damaged := manifest.damaged(folder):
        raise DalyflowError(f"{folder / damaged[0]} has been changed. Run the study again before packing it.")
    provenance, target = read_json(folder / "provenance.json"), workdir.root / "archives" / f"{folder.name}.zip"
    if "study_file" not in provenance:
        raise DalyflowError("A comparison has no raw files of its own. Pack each of its studies.")
    with (
        replacing(target) as path,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
        workdir.scratch() as scratch,
    ):
        for name in [*manifest.listed(folder), manifest.NAME]:
            archive.write(folder / name, f"results/{folder.name}/{name}")
        for sha256, what in stored_files(provenance).items():
            if not workdir.store.holds(sha256):
                raise DalyflowError(
                    f"{workdir.store.path(sha256)}, {what}, is missing or changed. Delete it and results/{folder.name},"
                    " and run the study again."
                )
            archive.write(workdir.store.path(sha256), f"resources/downloads/{sha256}")
        if provenance["sources"]:
            write_lock(scratch / "lock", provenance["sources"], {})
            archive.write(scratch / "lock", f"config/locks/{provenance['study']}.json")
    return target


def unpack(path: Path, folder: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            limits.SOURCE_BYTES.check(sum(each.file_size for each in archive.infolist()), f"{path.name}, unpacked,")
            for name in archive.namelist():
                if PurePosixPath(name).is_absolute() or ".." in PurePosixPath(name).parts:
                    raise DalyflowError(
                        f"{path.name} holds {quoted(name)}, which would lead out of its folder. Ask for it to be packed"
                        " again."
                    )
            archive.extractall(folder)
    except (zipfile.BadZipFile, EOFError, zlib.error) as error:
        raise DalyflowError(f"{path.name} is cut off or damaged ({error}). Ask for it again.") from error

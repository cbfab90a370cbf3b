"""Finding a study's published results, and packing them with their study file and raw files."""

import hashlib
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from dalyflow.audit import archive_readme, manifest
from dalyflow.audit.original_study import FolderOf, original_study
from dalyflow.audit.packed_study import FOLDER, packed_study
from dalyflow.sources.lock import write_lock
from dalyflow.sources.workdir import Workdir
from dalyflow.system import limits, shipped
from dalyflow.system.files import checksum, checksums, read_json, replacing, write_text
from dalyflow.vocabulary.errors import DalyflowError, did_you_mean, listing, quoted

_BESIDE_THE_STUDY = (archive_readme.NAME, archive_readme.LIBRARIES)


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


class Archive(NamedTuple):
    path: Path
    has_own_text: bool
    """Its study file is the user's, with its comments."""


def _raw_files(provenance: dict[str, Any], workdir: Workdir, results: str) -> dict[str, Path]:
    files = {}
    for sha256, what in stored_files(provenance).items():
        if not workdir.store.holds(sha256):
            raise DalyflowError(
                f"{workdir.store.path(sha256)}, {what}, is missing or changed. Delete it and results/{results},"
                " and run the study again."
            )
        files[f"resources/downloads/{sha256}"] = workdir.store.path(sha256)
    return files


def _bundled_files(provenance: dict[str, Any]) -> dict[str, Path]:
    """For the record. A run reads those of the installed dalyflow."""
    bundle, files = provenance["bundled"] or provenance.get("partly_bundled", {}), {}
    for file, sha256 in bundle.get("files", {}).items():
        if (path := shipped.BUNDLED / bundle["name"] / file).is_file() and checksum(path) == sha256:
            files[f"resources/bundled/{bundle['name']}/{file}"] = path
    return files


def pack(study: str, workdir: Workdir, folder_of: FolderOf) -> Archive:
    folder = results_of(study, workdir)
    if damaged := manifest.damaged(folder):
        raise DalyflowError(f"{folder / damaged[0]} has been changed. Run the study again before packing it.")
    provenance, target = read_json(folder / "provenance.json"), workdir.root / "archives" / f"{folder.name}.zip"
    if "study_file" not in provenance:
        raise DalyflowError("A comparison has no raw files of its own. Pack each of its studies.")
    files = {f"results/{folder.name}/{name}": folder / name for name in [*manifest.listed(folder), manifest.NAME]}
    files |= _raw_files(provenance, workdir, folder.name) | _bundled_files(provenance)
    original = original_study(provenance, folder_of(provenance["study_folder"], workdir))
    with (
        replacing(target) as path,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
        workdir.scratch() as scratch,
    ):
        packed = packed_study(provenance, original, scratch / FOLDER)
        texts = {
            archive_readme.NAME: archive_readme.readme(provenance, packed, folder.name),
            archive_readme.LIBRARIES: archive_readme.requirements(provenance),
            **{f"{FOLDER}/{name}": text for name, text in packed.texts.items()},
        }
        own_files = {f"{FOLDER}/{name}": sha256 for name, sha256 in packed.own_files.items()}
        listed = {name: hashlib.sha256(text.encode()).hexdigest() for name, text in texts.items()} | own_files
        texts[manifest.NAME] = "".join(f"{sha256}  {name}\n" for name, sha256 in listed.items())
        for name, text in texts.items():
            write_text(scratch / "text", text)
            archive.write(scratch / "text", name)
        if packed.lock:
            write_lock(scratch / "lock", packed.lock, {})
            files[f"config/locks/{provenance['study']}.json"] = scratch / "lock"
        for name, file in (files | {name: workdir.store.path(sha256) for name, sha256 in own_files.items()}).items():
            archive.write(file, name)
    return Archive(target, packed.is_original)


def changed_study_files(unpacked: Path) -> list[str]:
    """Of an archive's study file, the files beside it and its README. Older archives have none of these."""
    if not (unpacked / archive_readme.NAME).is_file() and not (unpacked / FOLDER).is_dir():
        return []
    found = checksums(unpacked / FOLDER) if (unpacked / FOLDER).is_dir() else {}
    found = {f"{FOLDER}/{name}": sha256 for name, sha256 in found.items()}
    found |= {name: checksum(unpacked / name) for name in _BESIDE_THE_STUDY if (unpacked / name).is_file()}
    listed = manifest.listed(unpacked)
    return [name for name, sha256 in listed.items() if found.get(name) != sha256] if listed else [manifest.NAME]


def unpack(path: Path, folder: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            for is_of_study in (False, True):  # a user's own files are there twice
                files = [each for each in archive.infolist() if each.filename.startswith(f"{FOLDER}/") == is_of_study]
                limits.SOURCE_BYTES.check(sum(each.file_size for each in files), f"{path.name}, unpacked,")
            for name in archive.namelist():
                if PurePosixPath(name).is_absolute() or ".." in PurePosixPath(name).parts:
                    raise DalyflowError(
                        f"{path.name} holds {quoted(name)}, which would lead out of its folder. Ask for it to be packed"
                        " again."
                    )
            archive.extractall(folder)
    except (zipfile.BadZipFile, EOFError, zlib.error) as error:
        raise DalyflowError(f"{path.name} is cut off or damaged ({error}). Ask for it again.") from error

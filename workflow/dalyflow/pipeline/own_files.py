"""A user's own files, which a study names by `path`: their checksums, and their copies in the store."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from dalyflow.sources.lock import Lock, Locked, now
from dalyflow.sources.store import Store
from dalyflow.study.loading import Study
from dalyflow.system import limits
from dalyflow.system.files import checksum
from dalyflow.vocabulary.errors import DalyflowError, Problems


def _checksum_and_size(path: Path, key: str, store: Store | None, before: Locked | None) -> tuple[str, int]:
    """The file is copied into `store`, if one is given, so that results outlive later edits of it."""
    if not path.is_file():
        raise DalyflowError(f"{key}: there is no file {path}. A path is relative to the study file; check it.")
    size = path.stat().st_size
    limits.SOURCE_BYTES.check(size, path.name)
    if store is None:
        return checksum(path), size
    if before and before.size == size:
        with ThreadPoolExecutor(1) as pool:
            copy_is_whole = pool.submit(store.holds, before.sha256)
            if checksum(path) == before.sha256 and copy_is_whole.result():
                return before.sha256, size
    return store.copy(path)


def own_sources(study: Study, store: Store | None, lock: Lock) -> Lock:
    """Entries for the lock. A file that has not changed keeps its old one."""
    found, problems = {}, Problems()
    for name in study.used_sources:
        source, before = study.file.sources[name], lock.get(name)
        if source.path is not None:
            with problems.gather():
                key = f"{study.name}, sources.{name}.path"
                sha256, size = _checksum_and_size(study.folder / source.path, key, store, before)
                if source.sha256 not in (None, sha256):
                    raise DalyflowError(
                        f"{source.path} has the checksum {sha256}, not {source.sha256}. If the new file is right,"
                        f" change sources.{name}.sha256."
                    )
                same = before and (before.sha256, before.path) == (sha256, source.path)
                found[name] = (
                    before if before and same else Locked(path=source.path, sha256=sha256, size=size, time=now())
                )
    problems.raise_any()
    return found


def published_figures(study: Study, store: Store | None) -> str | None:
    """The checksum of the study's table of published figures."""
    if not study.file.published:
        return None
    return _checksum_and_size(study.folder / study.file.published, f"{study.name}, published", store, None)[0]

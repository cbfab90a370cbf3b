"""The lock: which bytes each source had when a study was last updated."""

from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from dalyflow.sources.addresses import file_name
from dalyflow.system.files import read_json, write_json
from dalyflow.vocabulary.errors import DalyflowError

_WAY_ON = "Restore it from version control, or delete it and run `dalyflow update`."


class Locked(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)

    url: str | None = None
    path: str | None = None
    sha256: str = Field(pattern=r"^[0-9a-f]{64}$")
    size: int
    time: datetime
    """When these bytes were first seen."""
    url_id: str | None = None
    permanent_url: str | None = None
    etag: str | None = None
    last_modified: str | None = None


Lock = dict[str, Locked]


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


def as_json(lock: Lock) -> dict[str, dict[str, Any]]:
    return {name: entry.model_dump(mode="json", exclude_none=True) for name, entry in lock.items()}


def file_name_of(entry: Mapping[str, Any]) -> str:
    return file_name(entry["url"]) if "url" in entry else Path(entry["path"]).name


def read_lock(path: Path) -> Lock:
    if not path.exists():
        return {}
    try:
        return {name: Locked.model_validate(entry) for name, entry in read_json(path, _WAY_ON)["sources"].items()}
    except (ValidationError, KeyError, AttributeError) as error:
        raise DalyflowError(f"{path} is damaged: a source lacks its checksum, size or time. {_WAY_ON}") from error


def read_summary(path: Path) -> dict[str, Any]:
    """What the locked files gave: enough to guard an update in a folder that has nothing but the lock."""
    return dict(read_json(path, _WAY_ON).get("summary", {})) if path.exists() else {}


def write_lock(path: Path, sources: Mapping[str, Any], summary: Mapping[str, Any]) -> None:
    write_json(path, {"sources": sources, "summary": summary})

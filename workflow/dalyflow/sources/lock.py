"""The lock: which bytes each source had when a study was last updated."""

from datetime import UTC, datetime
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from dalyflow.errors import DalyflowError
from dalyflow.files import read_json, write_json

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


def as_json(lock: Lock) -> dict[str, dict[str, object]]:
    return {name: entry.model_dump(mode="json", exclude_none=True) for name, entry in lock.items()}


def read_lock(path: Path) -> Lock:
    if not path.exists():
        return {}
    try:
        return {name: Locked.model_validate(entry) for name, entry in read_json(path, _WAY_ON)["sources"].items()}
    except (ValidationError, KeyError, AttributeError) as error:
        raise DalyflowError(f"{path} is damaged: a source lacks its checksum, size or time. {_WAY_ON}") from error


def write_lock(path: Path, lock: Lock) -> None:
    write_json(path, {"sources": as_json(lock)})

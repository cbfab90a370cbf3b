"""The study file of an archive: it names only files that lie beside it, and holds no secret."""

import copy
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any, NamedTuple

import yaml

from dalyflow.sources import addresses
from dalyflow.sources.redaction import SECRET_NAME, redacted_study, without_secrets
from dalyflow.study.loading import Study, load_study, locate
from dalyflow.study.source import NAMED_SECRET
from dalyflow.system import shipped
from dalyflow.system.files import write_text
from dalyflow.vocabulary.errors import DalyflowError

FOLDER = "study"
_KEYS_OF_FILES = ("path", "published", "cause_list", "causes", "ill_defined")
_ADDRESS = re.compile(r"https?://[^\s\"'#]+", re.IGNORECASE)
_NAMES_A_SECRET = re.compile(
    r"token|secret|password|passwd|pwd|api.?key|bearer|authorization|cookie|login", re.IGNORECASE
)
_ASSIGNMENT = re.compile(r"([\w-]+) *[:=] *\S")
_WRITTEN_OUT = "# The settings that the results were made with, as results/*/provenance.json records them.\n"


class PackedStudy(NamedTuple):
    """Names are relative to `FOLDER`."""

    name: str
    texts: dict[str, str]
    """The study file, and any method file."""
    own_files: dict[str, str]
    """The checksum of each file that the study names by its path."""
    lock: dict[str, dict[str, Any]]
    is_original: bool
    """It is the user's own text, with its comments."""


class _Dumper(yaml.SafeDumper):
    """Quotes the texts that a study file would take for numbers or flags, where PyYAML would not."""


_Dumper.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"^(?:-?[0-9.]+(?:e[-+]?[0-9]+)?|true|false|null)$", re.IGNORECASE), None
)


def _as_yaml(content: dict[str, Any]) -> str:
    return yaml.dump(content, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=120)


class _Places:
    """Gives each file a name inside the archive that no other has, on any system."""

    def __init__(self, *taken: str) -> None:
        self._taken = {each.casefold() for each in taken}

    def _is_free(self, name: str) -> bool:
        wanted = name.casefold()
        return not any(f"{a}/".startswith(f"{b}/") for each in self._taken for a, b in ((wanted, each), (each, wanted)))

    def of(self, path: str) -> str:
        """A file keeps its own name, from which its format may be read. One from another folder goes to `data`."""
        given = PurePosixPath(path.replace("\\", "/"))
        is_inside = not PureWindowsPath(path).anchor and ".." not in given.parts
        name, number = str(given) if is_inside else f"data/{given.name}", 1
        while not self._is_free(name):
            number += 1
            name = f"data-{number}/{given.name}"
        self._taken.add(name.casefold())
        return name


def _with_paths(content: dict[str, Any], moved: dict[str, str]) -> dict[str, Any]:
    content = copy.deepcopy(content)
    for holder, key in [*((each, "path") for each in (content.get("sources") or {}).values()), (content, "published")]:
        if holder.get(key) in moved:
            holder[key] = moved[holder[key]]
    return content


def _values(text: str) -> Iterator[tuple[str, yaml.ScalarToken]]:
    """Each value that stands directly after its key, with that key."""
    key, before = "", None
    for token in yaml.scan(text):
        if isinstance(token, yaml.ScalarToken) and isinstance(before, yaml.KeyToken):
            key = token.value
        elif isinstance(token, yaml.ScalarToken) and isinstance(before, yaml.ValueToken):
            yield key, token
        before = before if isinstance(token, yaml.AnchorToken) else token


def _with_values(text: str, changes: dict[tuple[str, str], str]) -> str:
    """By key and old value. Everything else stays as it was typed."""
    for key, token in reversed(list(_values(text))):
        if (new := changes.get((key, token.value), token.value)) != token.value:
            text = text[: token.start_mark.index] + json.dumps(new, ensure_ascii=False) + text[token.end_mark.index :]
    return text


def _may_hold_a_secret(text: str) -> bool:
    """Also in a comment, or in a value that another overrides: the provenance has neither."""
    for line in text.splitlines():
        with suppress(ValueError):
            if all(without_secrets(each) == each.rstrip("?") for each in _ADDRESS.findall(line)):
                comment = line.partition("#")[2]
                written_out = line if not NAMED_SECRET.search(line) else comment
                assigned = _ASSIGNMENT.findall(_ADDRESS.sub("", comment))
                if not _NAMES_A_SECRET.search(written_out) and not any(map(SECRET_NAME.search, assigned)):
                    continue
        return True
    return False


def _read(path: Path) -> str:
    raw = path.read_bytes()
    return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")


def _own_texts(path: Path, name: str, moved: dict[str, str], places: _Places) -> dict[str, str]:
    """A shipped method is copied too, since a later version may change it."""
    text, texts = _read(path), {}
    changes = {(key, old): new for key in _KEYS_OF_FILES for old, new in moved.items()}
    if method := next((token.value for key, token in _values(text) if key == "method"), None):
        file = locate(method, shipped.METHODS, "method", path.parent)
        changes["method", method] = places.of(f"methods/{file.name}")
        texts[changes["method", method]] = _read(file)
    return {name: _with_values(text, changes), **texts}


def _says_the_same(texts: dict[str, str], name: str, content: dict[str, Any], scratch: Path) -> bool:
    for file, text in texts.items():
        (scratch / file).parent.mkdir(parents=True, exist_ok=True)
        write_text(scratch / file, text)
    return json.dumps(load_study(scratch / name).content) == json.dumps(content)  # the order of keys counts


def _lock_entry(entry: dict[str, Any], source: dict[str, Any], moved: dict[str, str]) -> dict[str, Any]:
    """It has to fit the source as the archive's study file names it, or a run would ask for a download."""
    if "path" in entry:
        return entry | {"path": moved[entry["path"]]}
    headers = {name: str(value).strip() for name, value in (source.get("headers") or {}).items()}
    return entry | {"url_id": addresses.identity(source["url"], headers)}


def packed_study(provenance: dict[str, Any], original: tuple[Path, Study] | None, scratch: Path) -> PackedStudy:
    """The user's own text is kept if it still says what the results were made with, and seems to hold no secret."""
    name, recorded = f"{provenance['study']}.yaml", redacted_study(provenance["study_file"])
    checksums = {each["path"]: each["sha256"] for each in provenance["sources"].values() if "path" in each}
    if provenance.get("published"):
        checksums[recorded["published"]] = provenance["published"]
    places = _Places(name)
    moved = {path: places.of(path) for path in checksums}
    content = _with_paths(recorded, moved)
    texts, is_original = {name: _WRITTEN_OUT + _as_yaml(content)}, False
    with suppress(DalyflowError, OSError, UnicodeError, yaml.YAMLError):
        own = _own_texts(original[0], name, moved, places) if original else {}
        if own and not any(map(_may_hold_a_secret, own.values())) and _says_the_same(own, name, content, scratch):
            texts, is_original = own, True
    sources = content.get("sources") or {}
    lock = {source: _lock_entry(entry, sources[source], moved) for source, entry in provenance["sources"].items()}
    return PackedStudy(name, texts, {moved[path]: sha256 for path, sha256 in checksums.items()}, lock, is_original)

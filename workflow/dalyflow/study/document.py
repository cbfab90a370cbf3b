"""YAML text to plain values, with the line of each key and none of YAML's surprises."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from dalyflow.system import limits
from dalyflow.vocabulary.errors import DalyflowError, quoted

Key = tuple[str, ...]
_DEEPEST = 30
_PASTED = {
    "\t": "Indent with spaces, not tabs.",
    "\u00a0": "There is a no-break space here, as web pages have. Replace it with a plain one.",
    "```": "Delete the lines with ```.",
}


@dataclass
class Document:
    content: dict[str, Any]
    origin: str
    lines: dict[Key, int] = field(default_factory=dict)

    def place(self, key: Key) -> str:
        """`study.yaml, line 12, series.deaths.age`, with the line of the nearest key that the file has."""
        line = next((self.lines[key[:n]] for n in range(len(key), 0, -1) if key[:n] in self.lines), None)
        return ", ".join(filter(None, [self.origin, f"line {line}" if line else None, ".".join(key)]))


def _scalar(node: yaml.ScalarNode) -> object:
    """NO stays Norway, 010 a code and 1_4 an age band."""
    text: str = node.value
    if node.style:
        return text
    if text.lower() in ("", "null", "~"):
        return None
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,17})", text):
        return int(text)
    if re.fullmatch(r"-?([0-9]*\.[0-9]+([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)", text):
        return float(text)
    return text


class _Builder:
    def __init__(self, origin: str) -> None:
        self.origin = origin
        self.lines: dict[Key, int] = {}
        self.values = 0
        self.most = limits.STUDY_VALUES.value

    def fail(self, node: yaml.Node, what: str) -> DalyflowError:
        return DalyflowError(f"{self.origin}, line {node.start_mark.line + 1}: {what}")

    def build(self, node: yaml.Node, key: Key, depth: int = 0) -> Any:
        self.values += 1
        if self.values > self.most:
            limits.STUDY_VALUES.check(self.values, f"{self.origin}, with its aliases expanded,")
        if depth > _DEEPEST:
            raise self.fail(node, "an alias refers to itself, or values are nested too deeply. Write them out.")
        if isinstance(node, yaml.ScalarNode):
            return _scalar(node)
        if isinstance(node, yaml.SequenceNode):
            for index, item in enumerate(node.value):
                self.lines[(*key, str(index))] = item.start_mark.line + 1
            return [self.build(item, (*key, str(index)), depth + 1) for index, item in enumerate(node.value)]
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for name, value in node.value:
            if not isinstance(name, yaml.ScalarNode):
                raise self.fail(name, "a key must be plain text.")
            if name.value == "<<":
                for other in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                    if not isinstance(other, yaml.MappingNode):
                        raise self.fail(name, "<< needs a mapping.")
                    merged = self.build(other, key, depth + 1) | merged
            elif name.value in own:
                raise self.fail(name, f"the key {quoted(name.value)} is given twice. Keep one.")
            else:
                self.lines[(*key, name.value)] = name.start_mark.line + 1
                own[name.value] = self.build(value, (*key, name.value), depth + 1)
        return merged | own


def _decode(raw: bytes, origin: str) -> str:
    try:
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise DalyflowError(f"{origin}, line {line}: the file's encoding is not UTF-8. Save it as UTF-8.") from error


def _refuse_deep_nesting(text: str, origin: str, loader: Any) -> None:
    depth = 0
    for event in yaml.parse(text, loader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > _DEEPEST:
            raise DalyflowError(f"{origin}: values are nested more than {_DEEPEST} deep. Is this a study file?")


def read_document(path: Path) -> Document:
    origin = path.name
    if not path.is_file():
        raise DalyflowError(f"{path}: there is no such file. Check the path.")
    limits.STUDY_BYTES.check(path.stat().st_size, origin)
    text = _decode(path.read_bytes(), origin)
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    try:
        _refuse_deep_nesting(text, origin, loader)
        root = yaml.compose(text, loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        near = "".join(text.splitlines()[max(mark.line - 1, 0) : mark.line + 1]) if mark else ""
        hint = next((way for sign, way in _PASTED.items() if sign in near), "Check indentation, colons and quotes.")
        place = f"{origin}, line {mark.line + 1}" if mark else origin
        problem = getattr(error, "problem", None) or getattr(error, "reason", "unreadable")
        raise DalyflowError(f"{place}: this is not valid YAML ({problem}). {hint}") from error
    if not isinstance(root, yaml.MappingNode):
        raise DalyflowError(
            f"{origin} is no study file: it is empty, or data without keys. `dalyflow init DATA_FILE` drafts one."
        )
    builder = _Builder(origin)
    return Document(builder.build(root, ()), origin, builder.lines)

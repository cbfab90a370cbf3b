"""Pydantic's errors in the words and places of the study file."""

import typing
from collections.abc import Iterator
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from dalyflow.study.base import keys_of
from dalyflow.study.document import Document, Key
from dalyflow.vocabulary.errors import DalyflowError, did_you_mean, quoted

Model = TypeVar("Model", bound=BaseModel)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)


def _keys_beside(model: type[BaseModel], key: Key) -> list[str]:
    """The keys that are allowed where `key` stands. Parts that are no field are users' names and list positions."""
    skip = 0
    for part in key[:-1]:
        if skip:
            skip -= 1
        elif (annotation := keys_of(model).get(part)) and (inner := next(_models_in(annotation), None)):
            model, skip = inner, int(typing.get_origin(annotation) in (dict, list))
    return list(keys_of(model))


def _wording(model: type[BaseModel], error: Any, key: Key) -> str:
    if error["type"] == "extra_forbidden":
        allowed = _keys_beside(model, key)
        hint = did_you_mean(key[-1].strip().lower(), allowed) or f" The keys here are: {', '.join(allowed)}."
        return f"unknown key {quoted(key[-1])}.{hint}"
    if error["type"] == "missing":
        return "this is required. Add it."
    if error["type"] in ("model_type", "dict_type"):
        return "this needs keys and values, such as {name: value}."
    message = str(error["msg"]).removeprefix("Value error, ").removeprefix("Input ")
    shown = error["type"] != "value_error" and isinstance(error["input"], str | int | float)
    return f"{quoted(error['input'])} {message}." if shown else f"{message}."


def validate(model: type[Model], content: dict[str, Any], document: Document, under: Key = ()) -> Model:
    try:
        return model.model_validate(content)
    except ValidationError as failure:
        messages: dict[Key, str] = {}
        for error in failure.errors():
            parts = tuple(str(part) for part in error["loc"])
            # Pydantic names each member of a union that it tried; the user needs only the key.
            members = [i for i, part in enumerate(parts) if "[" in part or part in ("float", "str", "bool")]
            key = parts[: members[0]] if members else parts
            shown = tuple(part for part in key if part != "listed")
            messages.setdefault(key, f"{document.place((*under, *shown))}: {_wording(model, error, key)}")
        raise DalyflowError("\n".join(messages.values())) from failure

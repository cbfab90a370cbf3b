"""A method as separate choices, and a study under any mixture of them."""

from typing import Any

from dalyflow.study.base import keys_of
from dalyflow.study.document import Document
from dalyflow.study.loading import Study, base_settings, make_scenario, method_choices
from dalyflow.study.merging import Raw, cast_roles
from dalyflow.study.scenario import Scenario, standard_weights
from dalyflow.study.settings import STATE_ORIGINS, Choices
from dalyflow.vocabulary.errors import DalyflowError

Mixture = dict[str, Any]
"""A value for each of `CHOICES`."""
CHOICES = ("life_table", "age_at_death", "acute", "sequelae", "attribution", "discounting")
FATAL = ("life_table", "age_at_death", "discounting")
_KEYS = {
    "life_table": ("life_table",),
    "age_at_death": ("age_at_death", "age_offset"),
    "attribution": ("attribution",),
    "discounting": ("discount_rate", "age_weighting"),
}
_POOLS = (*STATE_ORIGINS, "from", "minus", "within")


def _pools_named(entry: Raw) -> list[str]:
    values = [entry[key] for key in _POOLS if key in entry]
    return [
        name for value in values for name in (value if isinstance(value, list) else [value]) if isinstance(name, str)
    ]


def _part(settings: Raw, states: Raw) -> Raw:
    """Some states with the groups and parameters that they use."""
    groups: Raw = {}
    waiting = [name for state in states.values() for name in _pools_named(state)]
    while waiting:
        if (name := waiting.pop()) in settings.get("groups", {}) and name not in groups:
            groups[name] = settings["groups"][name]
            waiting += _pools_named(groups[name])
    words = set(_words([states, groups]))
    return {
        "states": states,
        "groups": groups,
        "parameters": {n: each for n, each in settings.get("parameters", {}).items() if n in words},
    }


def _words(value: Any) -> list[str]:
    if isinstance(value, dict):  # a state's name is also that of its default weight
        return [*value, *_words(list(value.values()))]
    return (
        [word for each in value for word in _words(each)]
        if isinstance(value, list)
        else [value] * isinstance(value, str)
    )


def mixture_of(study: Study, method: Raw | None) -> Mixture:
    """A method's choices in a study's own names; without a method, the study's own."""
    settings = own = base_settings(study.content)
    if method is not None:
        chosen = method_choices(method)
        # Groups and parameters also describe data, such as the share admitted, so a method may draw on the study's.
        # But not on its weights, which a state takes by name alone.
        weights = {*standard_weights(), *chosen.get("states", {})}
        data = {name: each for name, each in own.get("parameters", {}).items() if name not in weights}
        shared = {
            "groups": own.get("groups", {}) | chosen.get("groups", {}),
            "parameters": data | chosen.get("parameters", {}),
        }
        settings = {"roles": own.get("roles", {}), **chosen, **shared}
    settings = cast_roles(settings)
    states = settings.get("states", {})
    defaults: dict[str, Any] = {key: field.default for key, field in Choices.model_fields.items()}
    return {
        **{choice: {key: settings.get(key, defaults[key]) for key in keys} for choice, keys in _KEYS.items()},
        "acute": _part(settings, {name: state for name, state in states.items() if "after" not in state}),
        "sequelae": _part(settings, {name: state for name, state in states.items() if "after" in state}),
    }


NO_STATES: Raw = {"states": {}, "groups": {}, "parameters": {}}


def scenario_of(study: Study, mixture: Mixture, name: str, **changes: Any) -> Scenario:
    own = cast_roles(base_settings(study.content))
    settings = {key: value for key, value in own.items() if key not in keys_of(Choices) and key != "roles"}
    settings |= {key: value for choice in _KEYS for key, value in mixture[choice].items()}
    parts: list[Raw] = [
        _part(own, {"": {"cases": own.get("cases")}}) | {"states": {}},
        mixture["acute"],
        mixture["sequelae"],
    ]
    for section in NO_STATES:
        settings[section] = {}
        for part in parts:
            if clash := [n for n, each in part[section].items() if settings[section].setdefault(n, each) != each]:
                raise DalyflowError(f"{section}.{clash[0]} means two things in these methods. Rename one.")
    settings = {key: value for key, value in (settings | changes).items() if value is not None}
    return make_scenario(name, settings, study.file.model_copy(update={"scenarios": {}}), Document({}, ""))

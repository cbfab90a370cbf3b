"""A small study that reaches most formulas, and a way to put a fault into one."""

import functools
import sys
from importlib import import_module

from support import FLAT

ROWS = """day,age,sex,n
2019-12-20,40-59,M,9
2020-02-01,0-39,F,5
2020-02-01,40-59,M,30
2020-03-01,60-79,F,50
2020-03-02,NA,F,4
2020-12-20,80+,M,20
2020-12-31,80+,F,20
"""
_COUNTS = {"source": "register", "date": "day", "age": "age", "sex": "sex", "count": "n"}
KEYS = {
    "periods": [2020],
    "draws": 0,
    "series": {"deaths": _COUNTS, "cases": _COUNTS | {"scale": 100}},
    "deaths": {"multiplier": 1.2},
    "life_table": FLAT,
    "age_at_death": "ungrouped",
    "states": {
        "moderate": {"cases": "cases", "duration": "14 days", "minus": "severe"},
        "severe": {"cases": "cases", "share": 0.1, "duration": "7 days"},
        "fatigue": {"after": "cases", "risk": 0.1, "duration": "1 years", "weight": 0.1},
        "stroke": {"after": "cases", "risk": 0.01, "dalys_per_case": 2},
    },
}


def replace_formula(monkeypatch, name, instead):
    """`name` is `module.function` in formulas. Wherever it is used, `instead(formula, *arguments)` is called."""
    module, function = name.split(".")
    formula = getattr(import_module(f"dalyflow.formulas.{module}"), function)
    calls = []

    @functools.wraps(formula)
    def broken(*arguments, **named):
        calls.append(name)
        return instead(formula, *arguments, **named)

    for each in [each for key, each in sys.modules.items() if key.startswith("dalyflow.")]:
        if vars(each).get(function) is formula:
            monkeypatch.setattr(each, function, broken)
    return calls


def scale_formula(monkeypatch, name, factor):
    return replace_formula(
        monkeypatch, name, lambda formula, *arguments, **named: formula(*arguments, **named) * factor
    )

"""Imports run one way between the packages."""

import ast

import pytest
from support import PROJECT

SOURCE = PROJECT / "workflow" / "dalyflow"
SHARED = {"vocabulary", "system"}
ARITHMETIC = {"arrays", "formulas"}
MAY_IMPORT = {
    "vocabulary": set(),
    "system": {"vocabulary"},
    "arrays": {"vocabulary"},
    "formulas": {*SHARED, "arrays"},
    "study": SHARED,
    "sources": {*SHARED, "study"},
    "tidy": {*SHARED, "formulas", "study", "sources"},
    "model": {*SHARED, *ARITHMETIC, "study"},
    "publishable": {*SHARED, *ARITHMETIC, "study", "model"},
    "compare": {*SHARED, *ARITHMETIC, "study", "model", "publishable"},
    "report": {*SHARED, *ARITHMETIC, "study", "sources", "model", "publishable", "compare"},
    "audit": {*SHARED, *ARITHMETIC, "study", "sources", "tidy", "model", "report"},
    "pipeline": {*SHARED, "study", "sources", "tidy", "model", "publishable", "compare", "report", "audit"},
}
"""Each package comes after all that it may import."""
FOR_ARITHMETIC = (
    *("statsmodels", "warnings", "weakref"),
    "dalyflow.system.threads",
    *("collections", "dataclasses", "functools", "itertools", "math", "typing", "numpy", "scipy", "xarray"),
    *("dalyflow.arrays", "dalyflow.formulas", "dalyflow.system.interruption"),
    *("dalyflow.vocabulary.bands", "dalyflow.vocabulary.dimensions", "dalyflow.vocabulary.units"),
    "dalyflow.vocabulary.causes",
)


def imports_of(package):
    """(file, full name) of all that a package imports, also inside functions."""
    for path in sorted((SOURCE / package).rglob("*.py")):
        file = path.relative_to(SOURCE).as_posix()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((file, each.name) for each in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{file} has a relative import"
                yield from ((file, f"{node.module}.{each.name}") for each in node.names)


def is_within(name, *modules):
    return any(f"{name}.".startswith(f"{module}.") for module in modules)


def test_every_package_has_its_place_and_the_places_form_no_circle():
    assert {path.parent.name for path in SOURCE.glob("*/__init__.py")} == set(MAY_IMPORT)
    order = list(MAY_IMPORT)
    assert [package for package in order if not MAY_IMPORT[package] <= set(order[: order.index(package)])] == []


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_a_package_imports_only_those_below_it(package):
    allowed = [f"dalyflow.{each}" for each in (package, *MAY_IMPORT[package], "__version__")]
    own = [(file, name) for file, name in imports_of(package) if is_within(name, "dalyflow")]
    assert [(file, name) for file, name in own if not is_within(name, *allowed)] == []


@pytest.mark.parametrize("package", sorted(ARITHMETIC))
def test_formulas_know_nothing_of_studies_files_or_findings(package):
    assert [(file, name) for file, name in imports_of(package) if not is_within(name, *FOR_ARITHMETIC)] == []


def test_only_the_pipeline_knows_snakemake():
    knowing = {package for package in MAY_IMPORT for _, name in imports_of(package) if is_within(name, "snakemake")}
    assert knowing == {"pipeline"}

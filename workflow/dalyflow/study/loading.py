"""From a name or a path to a checked study."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dalyflow.study import file as study_file
from dalyflow.study.base import keys_of
from dalyflow.study.cause_lists import with_lists_as_sources
from dalyflow.study.consistency import check_data, check_scenario
from dalyflow.study.document import Document, read_document
from dalyflow.study.file import Method, StudyFile
from dalyflow.study.merging import Raw, cast_roles, override
from dalyflow.study.optional_sources import without_sources
from dalyflow.study.parameters import SuppliedDraws
from dalyflow.study.scenario import BASE, Scenario
from dalyflow.study.settings import Choices, Settings
from dalyflow.study.size import refuse_too_many_scenarios
from dalyflow.study.table_links import check_tables, linked
from dalyflow.study.unchosen import refuse_open_choices
from dalyflow.study.validation import validate
from dalyflow.system import limits, shipped
from dalyflow.vocabulary.errors import DalyflowError, Problems, did_you_mean, listing, quoted


@dataclass(frozen=True)
class Study:
    """A checked study file."""

    name: str
    folder: Path
    """What the study's paths are relative to."""
    content: Raw
    """The file's keys with its method written in: all that is needed to load it again."""
    file: StudyFile
    scenarios: dict[str, Scenario]
    """By name, `base` first."""
    absent: tuple[str, ...] = ()
    """The optional sources that `file` and `scenarios` do without."""

    @property
    def base(self) -> Scenario:
        return self.scenarios[BASE]

    @property
    def supplied_draws(self) -> list[SuppliedDraws]:
        found = [each.draws for scenario in self.scenarios.values() for each in scenario.inputs.values() if each.draws]
        return list(dict.fromkeys(found))

    @property
    def has_periods_under_a_year(self) -> bool:
        return any(each.settings.periods.every != "year" for each in self.scenarios.values())

    @property
    def uses_band_starts_only(self) -> bool:
        """Then YLL is the same whether a bare number is an exact age or a band's first."""
        return all(each.settings.age_at_death == "band-start" for each in self.scenarios.values())

    @property
    def used_sources(self) -> list[str]:
        """Those that are locked, packed and verified."""
        boundaries = [self.file.report.map.source] if self.file.report.map else []
        return list(dict.fromkeys([*self.sources_of_numbers, *boundaries]))

    @property
    def sources_of_numbers(self) -> list[str]:
        names = [name for series in self.file.series.values() for part in series.layouts() for name in part.source]
        for table in self.file.life_tables.values():
            names += [table.source] if table.source else list(un_sources()) if table.un else []
        names += [table.source for table in self.file.parameter_tables.values()]
        names += self.file.cause_list.sources
        return list(dict.fromkeys([*names, *(draws.source for draws in self.supplied_draws)]))

    def with_changes(self, **changes: Any) -> "Study":
        """The same study with some keys overridden, as a scenario would."""
        changed = parse_study(Document(override(self.content, changes), self.name), self.name, self.folder)
        return changed.given(set(changed.used_sources) - set(self.absent))

    def given(self, at_hand: Collection[str]) -> "Study":
        """The study without the optional sources that are not among these."""
        needed = {draws.source for draws in self.supplied_draws} | set(at_hand)
        lacking = [name for name in self.used_sources if self.file.sources[name].optional and name not in needed]
        if not lacking:
            return self
        absent = (*self.absent, *lacking)
        reduced = parse_study(Document(without_sources(self.content, absent), self.name), self.name, self.folder)
        return replace(reduced, content=self.content, absent=absent)


def un_sources() -> dict[str, Raw]:
    return {f"un_death_rates_{sex}": source for sex, source in shipped.catalogue()["un_death_rates"].items()}


def locate(name_or_path: str, shelf: Path = shipped.STUDIES, what: str = "study", beside: Path = Path()) -> Path:
    names = shipped.names_in(shelf)
    if name_or_path in names:
        return shelf / f"{name_or_path}.yaml"
    if not (beside / name_or_path).is_file() and (beside / f"{name_or_path}.yaml").is_file():
        return (beside / f"{name_or_path}.yaml").absolute()
    if not (beside / name_or_path).is_file():
        near = [*names, *(each.name for each in beside.glob("*.y*ml"))]
        raise DalyflowError(
            f"{quoted(name_or_path, 300)} is neither a {what} file nor a shipped {what} ({listing(names)})."
            f"{did_you_mean(name_or_path, near) or ' Check the path.'}"
        )
    return (beside / name_or_path).absolute()


def load_method(name_or_path: str, beside: Path = Path()) -> Raw:
    path = locate(name_or_path, shipped.METHODS, "method", beside)
    document = read_document(path)
    content = {"name": path.stem, **document.content}
    validate(Method, content, document)
    return content


def method_choices(method: Raw) -> Raw:
    return {key: value for key, value in method.items() if key in keys_of(Choices) and key != "description"}


def _completed(document: Document, folder: Path) -> Raw:
    """Write out what the file only refers to, and what follows from its names."""
    content = dict(document.content)
    if isinstance(content.get("method"), str):
        content["method"] = load_method(content["method"], folder)
    scenarios = content.get("scenarios")
    holders = [content, *(scenarios.values() if isinstance(scenarios, dict) else [])]
    populations = {"population", *(str(each.get("population")) for each in holders if isinstance(each, dict))}
    if isinstance(content.get("series"), dict):
        content["series"] = {
            name: {"kind": "population", **series} if name in populations and isinstance(series, dict) else series
            for name, series in content["series"].items()
        }
    if isinstance(content.get("life_table"), dict) and isinstance(content.get("life_tables", {}), dict):
        content["life_tables"] = {**content.get("life_tables", {}), "own": content["life_table"]}
        content["life_table"] = "own"
    tables, sources = content.get("life_tables"), content.get("sources", {})
    uses_un = isinstance(tables, dict) and any(isinstance(each, dict) and "un" in each for each in tables.values())
    if uses_un and isinstance(sources, dict):
        content["sources"] = un_sources() | sources
    return with_lists_as_sources(content)


def base_settings(content: Raw) -> Raw:
    """The settings of scenario `base`, before roles are cast."""
    method = content.get("method")
    own = {key: value for key, value in content.items() if key in keys_of(Settings)}
    return override(method_choices(method) if isinstance(method, dict) else {}, own)


def _overrides(name: str, file: StudyFile, document: Document, chain: tuple[str, ...] = ()) -> list[Raw]:
    place = document.place(("scenarios", chain[-1] if chain else name))
    if name in chain or name not in file.scenarios:
        problem = "leads back to itself" if name in chain else "is not a scenario"
        raise DalyflowError(f"{place}: based_on {quoted(name)} {problem}.{did_you_mean(name, file.scenarios)}")
    changes = dict(file.scenarios[name])
    fixed = [key for key in changes if key in keys_of(StudyFile) and key not in keys_of(Settings)]
    if fixed:
        raise DalyflowError(
            f"{place}: a scenario cannot change {fixed[0]}. Define it once at the top of the file; "
            "a scenario then chooses among the study's series and life tables."
        )
    header = validate(study_file.Scenario, {"based_on": changes.pop("based_on", [])}, document, ("scenarios", name))
    steps = [step for other in header.based_on for step in _overrides(other, file, document, (*chain, name))]
    limits.STUDY_VALUES.check(len(steps) * 100, f"{place}, with based_on expanded,")
    return [*steps, {"description": None, **changes}]


def make_scenario(name: str, settings: Raw, file: StudyFile, document: Document) -> Scenario:
    under = ("scenarios", name) if name in file.scenarios else ()
    checked = linked(validate(Settings, cast_roles(settings), document, under), file, document, under)
    scenario = Scenario(name, checked, file.series, file.life_tables, tuple(file.sum_over))
    check_scenario(scenario, file, document, under)
    return scenario


def parse_study(document: Document, name: str, folder: Path) -> Study:
    refuse_open_choices(document)
    content = _completed(document, folder)
    if isinstance(content.get("method"), dict):
        validate(Method, content["method"], document, ("method",))
    settings = base_settings(content)
    others = {key: value for key, value in content.items() if key not in keys_of(Settings) and value is not None}
    file = validate(StudyFile, others | cast_roles(settings), document)
    limits.DRAWS.check(file.draws, document.place(("draws",)))
    refuse_too_many_scenarios(file, document)
    if BASE in file.scenarios:
        raise DalyflowError(f"{document.place(('scenarios', BASE))}: base is the study itself. Rename this scenario.")
    scenarios: dict[str, Scenario] = {}
    problems = Problems()
    with problems.gather():
        check_data(file, document)
    with problems.gather():
        check_tables(file, document)
    with problems.gather():
        scenarios[BASE] = make_scenario(BASE, settings, file, document)
    problems.raise_any()
    for scenario in file.scenarios:
        with problems.gather():
            changed = settings
            for step in _overrides(scenario, file, document):
                changed = override(changed, step)
            scenarios[scenario] = make_scenario(scenario, changed, file, document)
    problems.raise_any()
    return Study(name, folder, content, file, scenarios)


def load_study(study: str | Path) -> Study:
    """Read and check a shipped study by its name, or a study file by its path."""
    path = locate(str(study))
    return parse_study(read_document(path), path.stem, path.parent)

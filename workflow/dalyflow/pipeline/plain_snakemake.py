"""The plan when Snakemake is started by itself, not by `dalyflow`. Making it writes nothing."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dalyflow.pipeline import staleness
from dalyflow.pipeline.plan import INDEX, Plan, add_study, load_studies, locked_downloads, plan_study
from dalyflow.sources.lock import read_lock
from dalyflow.sources.workdir import Workdir, slug
from dalyflow.study.loading import locate
from dalyflow.system import shipped
from dalyflow.vocabulary.errors import DalyflowError, Problems

_FOR_JOBS = "DALYFLOW_PLANNED_STUDIES"
"""A job in a process of its own reads the Snakefile again. This variable tells it which studies were asked for."""


class Planner:
    """A study is planned when a rule first needs it."""

    def __init__(self, workdir: Workdir, config: Mapping[str, Any], is_main_process: bool) -> None:
        self.plan = Plan(str(workdir.root), mirror=config.get("mirror"))
        self.config = config
        self.study_files: dict[str, Path] = {}
        """By the name of their steps' folder, as are the names and paths in `_asked_for`."""
        self._asked_for: dict[str, str] = {} if is_main_process else json.loads(os.environ.get(_FOR_JOBS, "{}"))
        self.problems = Problems()
        """Of the studies that were left out of `publish_all`."""

    @property
    def chosen(self) -> list[str]:
        names = self.config.get("studies") or shipped.default_studies()
        return names.split(",") if isinstance(names, str) else list(names)

    def add(self, name_or_path: str) -> str:
        """Returns the name of the study's steps' folder."""
        workdir, path = self.plan.workdir, locate(name_or_path)
        folder = slug(path.stem)
        if folder in self.study_files:
            if not self.study_files[folder].samefile(path):
                raise DalyflowError(f"{self.study_files[folder]} and {path} have one name. Rename one of them.")
            return folder
        problems = Problems()
        for study in load_studies([name_or_path], workdir, problems):
            lock = read_lock(workdir.lock(study.name))
            add_study(self.plan, plan_study(study, workdir, lock, locked_downloads(study, lock), write_nothing=True))
        problems.raise_any()
        self.study_files[folder], self._asked_for[folder] = path, name_or_path
        os.environ[_FOR_JOBS] = json.dumps(self._asked_for)
        return folder

    def find(self, folder: str) -> None:
        """Plan the study whose steps are in this folder."""
        if folder not in self.plan.studies:
            in_config = (name for name in self.chosen if folder in (slug(name), slug(Path(name).stem)))
            self.add(self._asked_for.get(folder) or next(in_config, folder))

    def find_all(self) -> None:
        for folder in list(self._asked_for):
            self.find(folder)

    def publish_all(self) -> None:
        """A study with a problem is left out, and the rule `index` then fails."""
        plan = self.plan
        if INDEX in plan.publishing_keys:
            return
        for name in self.chosen:
            with self.problems.gather():
                if (folder := self.add(name)) not in plan.to_do:
                    current = staleness.is_current(plan, folder)
                    plan.publishing_keys[folder] = staleness.key_to_ask_for(plan, folder, "publish", current)
                    plan.to_do.append(folder)
        if not plan.to_do:
            self.problems.raise_any()
        current = staleness.index_is_current(plan) and not self.problems.messages
        plan.publishing_keys[INDEX] = staleness.key_to_ask_for(plan, INDEX, INDEX, current)

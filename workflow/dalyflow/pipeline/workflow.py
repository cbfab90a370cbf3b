"""What the Snakefile and its rules ask of the plan."""

import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any, ClassVar

from dalyflow.pipeline import steps
from dalyflow.pipeline.plan import Plan, load_studies
from dalyflow.pipeline.preparing import plan_run, settle
from dalyflow.sources.workdir import COMPARISON, Workdir
from dalyflow.vocabulary.errors import DalyflowError, Problems

_MEGABYTES = {"tidy": 1000, "derive": 1000, "estimate": 2000, "report": 1000, "compare": 2000}
_held = ExitStack()


class Pipeline:
    failures: ClassVar[dict[str, str]] = {}
    """By study. They are kept here as well as in the logs, since a full disk has no room for a log."""

    def __init__(self, plan: Plan, problems: Problems | None = None) -> None:
        self.plan, self.problems = plan, problems or Problems()

    @staticmethod
    def open(config: Mapping[str, Any], is_main_process: bool) -> "Pipeline":
        """`dalyflow` and cluster jobs follow the saved plan. Plain Snakemake makes one."""
        workdir = Workdir(Path.cwd())
        if config.get("planned") or not is_main_process:
            workdir.keep_caches_inside()
            return Pipeline(Plan.load(workdir))
        names, problems = config.get("studies", []), Problems()
        try:
            _held.enter_context(workdir.exclusive())
        except DalyflowError as error:
            sys.exit(str(error))
        studies = load_studies(names.split(",") if isinstance(names, str) else names, workdir, problems)
        plan = plan_run(studies, workdir, problems, config.get("mirror"))
        settle(plan, problems)
        plan.save()
        if problems.messages and not plan.to_do:
            sys.exit("\n".join(problems.messages))
        return Pipeline(plan, problems)

    def _record(self, study: str, stage: str) -> str:
        return f"{self.plan.step(study, stage)}/step.json"

    def targets(self) -> list[str]:
        return (
            [self._record(study, "fetch") for study in self.plan.to_do]
            if self.plan.fetching
            else [self._record("index", "index")]
        )

    def record_of(self, stage: str) -> Callable[[Any], str]:
        return lambda wildcards: self._record(wildcards.study, stage)

    def finished(self, wildcards: Any) -> str:
        return self._record(wildcards.study, "compare" if wildcards.study == COMPARISON else "report")

    def published(self, wildcards: Any) -> list[str]:
        return [self._record(study, "publish") for study in self.plan.to_do]

    def compared(self, wildcards: Any) -> list[str]:
        return [self._record(study, "tidy") for study in self.plan.studies]

    def _gigabytes(self, wildcards: Any) -> float:
        planned = self.plan.studies.get(wildcards.get("study", ""))
        return float(sum(entry["size"] for entry in planned.sources.values()) / 2**30) if planned else 0.0

    def memory(self, stage: str) -> Callable[..., int]:
        """Each new attempt asks for more."""
        return lambda wildcards, attempt: _MEGABYTES[stage] * attempt

    def minutes(self, stage: str) -> Callable[..., int]:
        return lambda wildcards, attempt: (
            int((30 if stage in ("estimate", "compare") else 10) + 5 * self._gigabytes(wildcards)) * attempt
        )

    def step(self, stage: str, study: str, log: str) -> None:
        try:
            steps.run_step(self.plan, study, stage, Path(log))
            if stage == "index":  # plain Snakemake must also fail for the studies that were left out
                self.problems.raise_any()
        except DalyflowError as error:
            self.failures[study] = str(error)
            raise

"""What the command line asks of a run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from dalyflow.pipeline.fetch import Downloader
from dalyflow.sources.addresses import is_web
from dalyflow.sources.workdir import Workdir
from dalyflow.study.loading import Study
from dalyflow.vocabulary.errors import DalyflowError, did_you_mean, listing, quoted


@dataclass(frozen=True)
class Options:
    workdir: Workdir
    cores: int
    mirror: str | None = None
    profile: str | None = None
    """A Snakemake profile's name or folder."""
    by_hand: Mapping[str, Path] = field(default_factory=dict)
    """By source, the files that were downloaded by hand."""

    @property
    def place_of_mirror(self) -> str | None:
        if self.mirror and not is_web(self.mirror):
            if not Path(self.mirror).is_dir():
                raise DalyflowError(f"--mirror: there is no folder {self.mirror}. Give a folder or an http address.")
            return str(Path(self.mirror).resolve())
        return self.mirror

    def downloaders(self, studies: Sequence[Study]) -> list[Downloader]:
        """One for each study. A file that was downloaded by hand must belong to just one of them."""
        for name in self.by_hand:
            owners = [study.name for study in studies if name in study.used_sources]
            if studies and not owners:
                known = dict.fromkeys(each for study in studies for each in study.used_sources)
                hint = did_you_mean(name, known) or f" There are: {listing(known)}."
                raise DalyflowError(f"--file: there is no source {quoted(name)}.{hint}")
            if len(owners) > 1:
                raise DalyflowError(f"--file: {listing(owners)} each have a source {quoted(name)}. Name one study.")
            for study in studies:
                if study.name in owners and not study.file.sources[name].url:
                    raise DalyflowError(f"--file {name}: this source has no url. Name the file in sources.{name}.path.")
        return [Downloader(study, self.workdir.store, self.place_of_mirror, self.by_hand) for study in studies]

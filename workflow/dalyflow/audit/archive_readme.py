"""The README of an archive: what it holds, how to check and rebuild its results, and how to cite them."""

import shlex
import textwrap
from collections.abc import Iterator
from typing import Any

from dalyflow.audit.packed_study import FOLDER, PackedStudy
from dalyflow.report.paper.manuscript import printable

NAME, LIBRARIES = "README.txt", "requirements.txt"
WARNING = (
    "This archive holds the raw data and every small count, whatever the report hides. Share it only with those who"
    " may see the data. To publish results alone, use `dalyflow export`."
)
_SOFTWARE = "A reproducible pipeline from public surveillance files to disability-adjusted life years"


def requirements(provenance: dict[str, Any]) -> str:
    libraries = provenance.get("libraries", {})
    return "".join(f"{name}=={version}\n" for name, version in libraries.items() if name != "python")


def _paragraph(text: str, first: str = "") -> str:
    return textwrap.fill(
        printable(text),
        100,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _heading(text: str) -> str:
    return f"{text}\n{'-' * len(text)}"


def _contents(provenance: dict[str, Any], study: PackedStudy, results: str) -> Iterator[str]:
    how = "as its author wrote it" if study.is_original else "written out from the results, without comments or secrets"
    bundle = provenance["bundled"] or provenance.get("partly_bundled")
    parts = {
        f"results/{results}/": "the results. Start with report.html.",
        f"{FOLDER}/{study.name}": f"the study file, {how}. Its paths lead to the copies beside it.",
        "resources/downloads/": "each raw file, under its checksum." * bool(study.lock or study.own_files),
        "config/locks/": "which of them is which source, and when it was first read." * bool(study.lock),
        "resources/bundled/": "a copy of the totals that ship with dalyflow, and stand in for downloads."
        * bool(bundle),
        LIBRARIES: "the versions of the main libraries that made the results.",
    }
    yield "\n".join(_paragraph(f"{name}: {words}", "* ") for name, words in parts.items() if words)


def _rebuilding(provenance: dict[str, Any], study: PackedStudy, results: str) -> Iterator[str]:
    python = provenance.get("libraries", {}).get("python")
    yield _paragraph(
        f"Install dalyflow {provenance['dalyflow']}, as its own README says. The results were made with"
        f" {f'Python {python} and ' * bool(python)}the libraries in {LIBRARIES}. Nothing below needs the internet."
    )
    yield _paragraph("Unpack the archive, and open a terminal in its folder. To check the results against the data:")
    yield "    dalyflow verify"
    yield _paragraph("To rebuild them from the study file, set them aside first:")
    # The lock names files that bundled totals stand in for, and without a mirror a run would try to download them.
    offline = f" --mirror {FOLDER}" * bool(provenance.get("partly_bundled"))
    yield f"    mv results packed-results\n    dalyflow run {shlex.quote(f'{FOLDER}/{study.name}')}{offline}"
    yield _paragraph(
        f"With the same versions, results/{provenance['study']}/burden.parquet then has the numbers of"
        f" packed-results/{results}/burden.parquet. Another kind of processor may change the last digits. With another"
        " version of dalyflow, `verify` says whether the numbers move. In cmd on Windows, write move for mv."
    )


def _citing(provenance: dict[str, Any]) -> Iterator[str]:
    file = provenance["study_file"]
    yield _paragraph("Deposit the archive where it gets a DOI, if the data may be shared. Then fill in the brackets:")
    yield _paragraph(f"[Authors]. {file['title']}: data and results [data set]. [Repository]; [year]. [DOI].", "* ")
    method = file.get("method") if isinstance(file.get("method"), dict) else {}
    used = [*provenance["sources"], *((provenance["bundled"] or {}).get("sources", ()))]
    sources = [file["sources"][name] for name in used if name in (file.get("sources") or {})]
    others = [
        f"The software: The dalyflow project. dalyflow: {_SOFTWARE}. Version {provenance['dalyflow']}.",
        *(f"The paper that the study follows: {each}" for each in [file.get("citation")] if each),
        *(f"The method: {each}" for each in [method.get("citation")] if each),
        *(
            f"Data: {each['publisher']}. Terms: {each.get('terms') or 'not stated'}."
            for each in sources
            if each.get("publisher")
        ),
    ]
    yield _paragraph("Cite these too. The report names the sources of the parameters and the life table.")
    yield "\n".join(_paragraph(each, "* ") for each in dict.fromkeys(others))


def readme(provenance: dict[str, Any], study: PackedStudy, results: str) -> str:
    """`results` is the name of their folder, which for a vintage is not the study's."""
    parts = [
        _paragraph(str(provenance["study_file"]["title"])),
        _paragraph(f"WARNING. {WARNING}"),
        _heading("What is here"),
        *_contents(provenance, study, results),
        _heading("How to check and rebuild"),
        *_rebuilding(provenance, study, results),
        _heading("How to cite"),
        *_citing(provenance),
    ]
    return "\n\n".join(parts) + "\n"

"""The checksums of a results folder, in the format that `sha256sum --check` reads."""

from pathlib import Path

from dalyflow.system.files import checksum, checksums, fingerprint, write_text
from dalyflow.system.paths import in_order

NAME = "SHA256SUMS"
EDITED = "EDITED.txt"


def write(folder: Path) -> None:
    lines = [f"{sha256}  {name}\n" for name, sha256 in checksums(folder).items()]
    write_text(folder / NAME, "".join(lines))


def listed(folder: Path) -> dict[str, str]:
    text = (folder / NAME).read_text("utf-8", "replace") if (folder / NAME).is_file() else ""
    return {
        line[66:] if line[64:66] == "  " else line: line[:64] for line in text.removesuffix("\n").split("\n") if text
    }


def damaged(folder: Path) -> list[str]:
    """The files that are missing or changed."""
    files = listed(folder)
    if "provenance.json" not in files and EDITED not in files:
        return [NAME]
    return [
        name
        for name, sha256 in files.items()
        if "\0" in name or not (folder / name).is_file() or checksum(folder / name) != sha256
    ]


def accept_edits(folder: Path) -> None:
    """For a vintage: name the files that had been changed before it was kept, and take them as they are."""
    if files := damaged(folder):
        write_text(folder / EDITED, "\n".join(["Changed or missing before this was kept:", *files, ""]))
        (folder / NAME).unlink(missing_ok=True)
        write(folder)


def reports_key(results: Path) -> str:
    """Changes whenever the index page would, or has."""
    files = [
        *in_order(results.glob(f"[!.]*/{NAME}")),
        *in_order(path for path in results.glob("[!.]*.*") if path.is_file()),
    ]
    return fingerprint([(path.relative_to(results).as_posix(), checksum(path)) for path in files])

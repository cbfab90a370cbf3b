"""What run.cmd does once .venv exists: install the pinned packages, then start dalyflow or the tests."""

import hashlib
import os
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]


def pip_install(*arguments: str | Path) -> None:
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *arguments]
    if subprocess.call(command, stdout=sys.stderr) != 0:
        sys.exit(f"The install into {sys.prefix} failed, for the reason that pip gives above. Mend that and run again.")


def link_source_by_a_relative_path() -> None:
    """pip writes the project's path in UTF-8. Python 3.11 reads it in the code page, and stumbles on an accent."""
    packages = Path(sysconfig.get_path("purelib"))
    for link in packages.glob("*dalyflow*.pth"):
        link.write_bytes(os.path.relpath(PROJECT / "workflow", packages).encode())


def install(pins: str) -> None:
    """Installs a pinned list once. The stamp is written last, so an interrupted install is repeated."""
    stamp = Path(sys.prefix, f".installed-{pins}")
    content = (PROJECT / pins).read_bytes() + (PROJECT / "pyproject.toml").read_bytes()
    wanted = f"{PROJECT} {hashlib.sha256(content).hexdigest()}".encode()
    if stamp.is_file() and stamp.read_bytes() == wanted:
        return
    print(f"Installing {pins} into .venv (once) ...", file=sys.stderr, flush=True)
    pip_install("--requirement", PROJECT / pins)
    pip_install("--no-deps", "--editable", PROJECT)
    link_source_by_a_relative_path()
    stamp.write_bytes(wanted)


def hand_over(*module_and_arguments: str, folder: Path | None = None) -> int:
    """Windows has no exec. Ctrl-C reaches the new process too, and this one waits for its exit status."""
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call([sys.executable, "-m", *module_and_arguments], cwd=folder)


def main(arguments: list[str]) -> int:
    install("requirements.txt")
    if arguments[:1] == ["test"]:
        install("requirements-dev.txt")
        return hand_over("pytest", "--numprocesses", "2", "--dist", "loadgroup", *arguments[1:], folder=PROJECT)
    return hand_over("dalyflow", *(arguments or ["run"]))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

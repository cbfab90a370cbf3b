import os
import shutil
import socket
import threading
from contextlib import ExitStack
from http.server import ThreadingHTTPServer
from pathlib import Path

import pytest
from hypothesis import settings
from playwright.sync_api import sync_playwright
from support import PROJECT, Handler, dalyflow_process

settings.register_profile("seeded", derandomize=True, max_examples=10, deadline=None, database=None)
settings.load_profile("seeded")


def needs(there, what):
    """Skip where something is absent, except under .ci/run, which provides it all."""
    if not there:
        (pytest.fail if os.environ.get("DALYFLOW_SKIP_NOTHING") else pytest.skip)(f"needs {what}")
    return there


@pytest.fixture(scope="session")
def shared():
    folder = PROJECT.parent / "shared"
    needs((folder / "mirror").is_dir(), "../shared, the publishers' files, which are not part of the project")
    return folder


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch):
    look_up = socket.getaddrinfo

    def guarded(host, *rest, **more):
        assert host in ("127.0.0.1", "localhost", None), f"a test tried to reach {host}"
        return look_up(host, *rest, **more)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)
    monkeypatch.setenv("no_proxy", "127.0.0.1,localhost")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def server():
    """`answers[path]` is the bytes to serve, or a list of what to do at each request."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.answers, running.requests, running.release = {}, [], threading.Event()
        running.url = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.release.set()
        running.shutdown()


@pytest.fixture(scope="session")
def shipped_run(tmp_path_factory):
    """The five studies from bundled totals, by the real command, in an awkward folder and with no usable home."""
    root = tmp_path_factory.mktemp("shipped")
    workdir = root / "OneDrive - Santé" / "user's {folder}"
    workdir.mkdir(parents=True)
    (root / "home").write_text("a file, so that nothing can be made below it")
    done = dalyflow_process("run", cwd=workdir, HOME=str(root / "home"))
    assert (done.returncode, done.stderr) == (0, "")
    return Path(workdir), done.stdout


@pytest.fixture
def open_page():
    """Opens a page at a phone's width. It must have no error, no outside request and no sideways scrolling."""
    program = needs(shutil.which("chromium"), "Chromium; on Debian, apt-get install chromium")

    def opened(path):
        # Started only now: Snakemake cannot run beside Playwright's event loop.
        browser = running.enter_context(sync_playwright()).chromium.launch(executable_path=program)
        page, troubles = browser.new_page(viewport={"width": 390, "height": 800}), []
        page.on("console", lambda message: troubles.append(message.text) if message.type == "error" else None)
        page.on("pageerror", lambda error: troubles.append(error))
        page.on("request", lambda asked: None if asked.is_navigation_request() else troubles.append(asked.url))
        page.goto(path.as_uri())
        assert troubles == []
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        return page

    with ExitStack() as running:
        yield opened

"""Answers for the loopback server that go beyond a status or a file, and further servers."""

import hashlib
import threading
from contextlib import contextmanager, suppress
from http.server import ThreadingHTTPServer

from dalyflow.sources.fetching import Fetcher
from dalyflow.sources.store import Store
from dalyflow.study.source import Source
from support import DEATHS, Handler

DATA = DEATHS.encode()
OTHER = DATA.replace(b",50", b",51")


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def fetch(folder, url, before=None, mirror=None, **keys):
    return Fetcher(Store(folder), mirror).current("register", Source(url=url, **keys), before)


class Reply:
    """A status with these headers and no others. `asked` has the path and headers of each request."""

    def __init__(self, status=200, headers=None, body=None):
        self.status, self.headers, self.asked = status, headers or {}, []
        self.body = (DATA if status == 200 else b"") if body is None else body

    def __call__(self, handler):
        self.asked.append((handler.path, dict(handler.headers)))
        handler.send_response_only(self.status)
        for name, value in {"Content-Length": len(self.body), **self.headers}.items():
            handler.send_header(name, value)
        handler.end_headers()
        handler.wfile.write(self.body)


def trickle(start, then=lambda: None):
    """After `start`, one byte at a time until the test ends. A client that sits out all 1,000 is put in `requests`."""

    def answer(handler):
        handler.wfile.write(start)
        then()
        with suppress(OSError):
            for _ in range(1000):
                if handler.server.release.wait(0.02):
                    return
                handler.wfile.write(b"1")
            handler.server.requests.append("waited to the end")

    return answer


@contextmanager
def another_server(tls=None, handler=Handler):
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        if tls:
            running.socket = tls.wrap_socket(running.socket, server_side=True)
        running.answers, running.requests = {}, []
        place = "https://localhost" if tls else "http://127.0.0.1"
        running.url = f"{place}:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield running
        finally:
            running.shutdown()

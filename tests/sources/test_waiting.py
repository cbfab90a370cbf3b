"""A download waits as long as the server asks, and no longer than the deadline or the user allows."""

import threading

import pytest
from dalyflow.sources.connection import Answer
from dalyflow.sources.deadline import Deadline
from dalyflow.sources.download import download
from dalyflow.sources.failures import NotAvailableError, PassingError, RefusedError, UnreachableError
from dalyflow.sources.request import request_for
from dalyflow.sources.statuses import refuse_all_but_the_file
from dalyflow.system import interruption
from replies import DATA, Reply, another_server, fetch, sha256, trickle
from support import contents

NOON = {"Date": "Wed, 01 Jan 2020 12:00:00 GMT"}
USED_UP = {"x-ratelimit-remaining": "0", "x-ratelimit-reset": 1_577_880_000 + 900}
TRICKLES = {
    "status": b"HTTP/1.1 200 ",
    "headers": b"HTTP/1.1 200 OK\r\nETag: ",
    "body": b"HTTP/1.1 200 OK\r\nContent-Length: 99999\r\n\r\n",
    "chunk size": b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n",
    "redirect": b"HTTP/1.1 302 Found\r\nLocation: /g\r\nContent-Length: 99999\r\n\r\n",
}


@pytest.fixture
def pauses(monkeypatch):
    """Recorded in place of being waited for."""
    asked = []
    monkeypatch.setattr(Deadline, "sleep", lambda self, seconds: asked.append(seconds))
    return asked


@pytest.fixture
def ctrl_c(monkeypatch):
    monkeypatch.setattr(interruption, "requested", threading.Event())
    return interruption.requested.set


@pytest.mark.parametrize("part", TRICKLES)
def test_the_deadline_ends_a_trickle(server, part):
    server.answers["/f"] = trickle(TRICKLES[part])
    with pytest.raises(UnreachableError, match=r"over the limit of 0\.1 seconds"):
        download(request_for(f"{server.url}/f"), lambda body, _: b"".join(body), most_seconds=0.1)
    assert server.requests == []


@pytest.mark.parametrize("part", ["headers", "body"])
def test_ctrl_c_ends_a_trickle_and_leaves_nothing(tmp_path, server, ctrl_c, part):
    server.answers["/f"] = trickle(TRICKLES[part], then=ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        fetch(tmp_path, f"{server.url}/f")
    assert (list(tmp_path.iterdir()), server.requests) == ([], [])


def test_ctrl_c_ends_a_pause(tmp_path, server, ctrl_c):
    server.answers["/f"] = reply = Reply(503, {"Retry-After": "600"})
    threading.Timer(0.2, ctrl_c).start()
    with pytest.raises(KeyboardInterrupt):
        fetch(tmp_path, f"{server.url}/f")
    assert len(reply.asked) <= 1


@pytest.mark.parametrize(
    ("status", "headers", "seconds"),
    [
        (429, {"Retry-After": "300"}, 300),
        (503, NOON | {"Retry-After": "Wed, 01 Jan 2020 12:10:00 GMT"}, 600),
        (503, NOON | {"Retry-After": "Wed Jan  1 12:10:00 2020"}, 600),
        (503, {"Retry-After": "Wed, 01 Jan 2020 12:10:00 GMT"}, 0),
        (503, {"Retry-After": "soon"}, 0.5),
        (403, NOON | USED_UP, 900),
        (429, NOON | USED_UP | {"Retry-After": "5"}, 900),
        (429, USED_UP | {"x-ratelimit-reset": "30"}, 30),
        (403, NOON | USED_UP | {"x-ratelimit-remaining": "12", "Retry-After": "60"}, 60),
    ],
)
def test_a_pause_lasts_as_long_as_the_server_asks(tmp_path, server, pauses, status, headers, seconds):
    server.answers["/f"] = [Reply(status, headers), DATA]
    assert (fetch(tmp_path, f"{server.url}/f").sha256, pauses) == (sha256(DATA), [seconds])


def test_github_s_limit_without_a_time_means_a_minute():
    with pytest.raises(PassingError) as raised:
        refuse_all_but_the_file(Answer(429, {}, False, iter(())), request_for("https://raw.githubusercontent.com/f"))
    assert raised.value.pause == 60


def test_a_pause_beyond_the_deadline_is_not_begun(tmp_path, server, pauses):
    server.answers["/f"] = Reply(429, {"Retry-After": "7200"})
    with pytest.raises(UnreachableError, match=r"pause of 7,200 seconds, at try 1 of 4.*DALYFLOW_DOWNLOAD_SECONDS"):
        fetch(tmp_path, f"{server.url}/f")
    assert pauses == []


def test_a_body_that_breaks_off_is_tried_again_after_growing_pauses(tmp_path, server, pauses):
    server.answers["/f"] = ["cut", lambda handler: None, "cut", DATA]
    fetch(tmp_path, f"{server.url}/f")
    assert (pauses, contents(tmp_path)) == ([0.5, 1, 2], {sha256(DATA): DATA})


@pytest.mark.parametrize(
    ("reply", "failure", "tries"),
    [
        (Reply(404), NotAvailableError, 1),
        (Reply(410), NotAvailableError, 1),
        (Reply(401), RefusedError, 1),
        (Reply(403, USED_UP | {"x-ratelimit-remaining": "12"}), RefusedError, 1),
        (Reply(200, body=b"<!DOCTYPE html><title>Are you human?</title>"), RefusedError, 1),
        (Reply(503, {"cf-mitigated": "challenge"}), RefusedError, 1),
        (Reply(202, {"x-amzn-waf-action": "challenge"}), RefusedError, 1),
        (Reply(407), UnreachableError, 1),
        (Reply(429), UnreachableError, 4),
        (Reply(502), UnreachableError, 4),
    ],
)
def test_each_failure_has_its_class_and_only_a_passing_one_is_repeated(tmp_path, server, pauses, reply, failure, tries):
    server.answers["/f"] = reply
    with pytest.raises(failure) as raised:
        fetch(tmp_path, f"{server.url}/f")
    assert len(reply.asked) == tries
    assert ("repeat the update with `--file register=PATH`" in str(raised.value)) == (failure is RefusedError)


def test_a_server_that_is_gone_is_unreachable(tmp_path, monkeypatch):
    monkeypatch.setenv("DALYFLOW_TRIES", "1")
    with another_server() as gone:
        pass
    with pytest.raises(UnreachableError, match="the connection failed"):
        fetch(tmp_path, f"{gone.url}/f")

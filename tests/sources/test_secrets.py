"""Secrets reach the host that the study names, and nothing else."""

import json
import logging
import traceback
import zipfile
from base64 import b64encode

import pytest
from dalyflow import DalyflowError
from dalyflow.pipeline.plan import StudyPlan, with_keys
from dalyflow.sources.echoes import refusing_secrets
from dalyflow.sources.fetching import Fetcher
from dalyflow.sources.request import request_for
from dalyflow.sources.store import Store
from dalyflow.study.loading import load_study
from dalyflow.study.source import Source
from replies import DATA, Reply, another_server, fetch
from support import cli, contents, refused, write_study

SECRET = "open/sesame+1"
HEADERS = {"X-Ticket": "${TOKEN}", "X-Api-Key": "written-out", "Accept": "text/csv"}


@pytest.fixture(autouse=True)
def token(monkeypatch):
    monkeypatch.setenv("TOKEN", SECRET)


def test_a_secret_is_filled_in_wherever_the_study_names_it(tmp_path, server, monkeypatch):
    monkeypatch.setenv("SIGNED", "?a=1&sig=b%2Fc\n")
    server.answers["/open%2Fsesame%2B1/f"] = reply = Reply()
    url = server.url.replace("//", "//me:${TOKEN}@") + "/${TOKEN}/f?t=${TOKEN}&${SIGNED}"
    locked = fetch(tmp_path, url, headers=HEADERS)
    path, headers = reply.asked[0]
    assert path.endswith("?t=open%2Fsesame%2B1&a=1&sig=b%2Fc")
    assert (headers["X-Ticket"], headers["Authorization"]) == (SECRET, "Basic bWU6b3Blbi9zZXNhbWUrMQ==")
    assert locked.url == server.url + "/${TOKEN}/f?t=${TOKEN}&${SIGNED}"


def test_the_study_s_authorization_goes_before_a_netrc_file_s(tmp_path, server, monkeypatch):
    (tmp_path / "netrc").write_text("machine 127.0.0.1 login other password other")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    server.answers["/f"] = reply = Reply()
    fetch(tmp_path, f"{server.url}/f", headers={"Authorization": "Bearer ${TOKEN}"})
    assert reply.asked[0][1]["Authorization"] == f"Bearer {SECRET}"


@pytest.mark.parametrize(("value", "message"), [("", "is not set"), ("a\nb", "line break"), ("sésame", "ASCII")])
def test_a_missing_or_unusable_secret_is_named_before_anything_is_sent(tmp_path, server, monkeypatch, value, message):
    monkeypatch.setenv("TOKEN", value)
    with refused(message):
        fetch(tmp_path, f"{server.url}/f", headers=HEADERS)
    assert server.requests == []


def test_a_redirect_takes_secret_headers_to_the_same_host_only(tmp_path, server):
    with another_server() as other:
        server.answers["/f"] = Reply(302, {"Location": "/g"})
        server.answers["/g"] = same = Reply(302, {"Location": f"{other.url}/h"})
        other.answers["/h"] = elsewhere = Reply()
        fetch(tmp_path, server.url.replace("//", "//me:${TOKEN}@") + "/f?t=${TOKEN}", headers=HEADERS)
    assert {*HEADERS, "Authorization"} <= set(same.asked[0][1])
    assert {*HEADERS, "Authorization", "Referer"} & set(elsewhere.asked[0][1]) == {"Accept"}


def test_a_redirect_that_would_carry_a_secret_to_another_host_is_not_followed(tmp_path, server):
    with another_server() as other:
        server.answers["/f"] = Reply(302, {"Location": f"{other.url}/f?t=open%2Fsesame%2B1"})
        with refused(r"redirects to another host, with the secret \$\{TOKEN\}"):
            fetch(tmp_path, server.url + "/f?t=${TOKEN}")
    assert other.requests == []


def test_a_permanent_address_on_another_host_gets_no_secret_header(tmp_path, server):
    with another_server() as other:
        server.answers["/f"], other.answers["/f"] = DATA, (elsewhere := Reply())
        source = Source(url=f"{server.url}/f", permanent_url=f"{other.url}/f", headers=HEADERS)
        locked = Fetcher(Store(tmp_path / "one"), None).current("f", source, None)
        Fetcher(Store(tmp_path / "two"), None).restore(source, locked)
    assert [set(HEADERS) & set(headers) for _, headers in elsewhere.asked] == [{"Accept"}] * 2


def test_a_mirror_needs_no_secret_and_gets_none(tmp_path, server, monkeypatch):
    monkeypatch.delenv("TOKEN")
    server.answers["/publisher.invalid/f"] = reply = Reply()
    source = Source(url="https://me:written-out@publisher.invalid/f?t=${TOKEN}&key=written-out", headers=HEADERS)
    Fetcher(Store(tmp_path), server.url, sources=[source]).current("f", source, None)
    assert not [
        word for word in ("TOKEN", "written-out", "Authorization") if word in str([server.requests, reply.asked])
    ]


@pytest.mark.parametrize(
    "echo", [SECRET, "open%2Fsesame%2B1", "written-out", "hunter2", b64encode(b"me:hunter2").decode()]
)
def test_a_validator_that_repeats_a_secret_is_not_kept(tmp_path, server, echo):
    server.answers["/f"] = Reply(200, {"ETag": f'"for {echo}"', "Last-Modified": echo})
    locked = fetch(tmp_path, server.url.replace("//", "//me:hunter2@") + "/f", headers=HEADERS)
    assert (locked.etag, locked.last_modified) == (None, None)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (f"Error: the key {SECRET} has expired\n", "repeats the secret ${TOKEN}"),
        ("day,n\n" + "2020-01-01,1\n" * 30_000 + "# /f?t=open%2Fsesame%2B1\n", "repeats the secret ${TOKEN}"),
        ("Unknown key written-out\n", "one line that repeats a hidden value"),
    ],
    ids=["message", "footnote", "written out"],
)
def test_an_answer_that_repeats_a_secret_is_not_kept(folder, server, body, message):
    server.answers["/f"] = body.encode()
    study = write_study(folder, None, sources={"register": {"url": server.url + "/f?t=${TOKEN}&key=written-out"}})
    said = cli("update", study, status=1)
    assert message in said
    left = [text for name, text in contents(folder).items() if name != study]
    assert not [text for text in (said.encode(), *left) if b"sesame" in text or b"written-out" in text]


def test_a_secret_is_found_across_two_pieces_of_the_answer():
    with refused("repeats the secret"):
        list(refusing_secrets(iter([b"a,open", b"/ses", b"ame+1,b"]), request_for("http://127.0.0.1/${TOKEN}")))


def test_an_area_s_code_may_stand_in_the_data(tmp_path, server):
    server.answers["/f"] = body = b"area,n\nE92000001,5\n"
    assert fetch(tmp_path, server.url + "/f?areaCode=E92000001").size == len(body)


def test_no_error_traceback_or_library_s_log_repeats_a_secret(tmp_path, server, monkeypatch, caplog):
    monkeypatch.setenv("DALYFLOW_TRIES", "1")
    caplog.set_level(logging.DEBUG)
    url, words = server.url + "/f?t=${TOKEN}&key=written-out", ("sesame", "written-out")
    answers = [
        *(401, 404, 500, "cut"),
        lambda handler: handler.wfile.write(f"bad {handler.path}\r\n".encode()),
        Reply(302, {"Location": "/f?t=sesame"}),
        Reply(302, {"Location": "http://[sesame]/"}),
        Reply(200, body=b"<html>sesame</html>"),
    ]
    for answer in answers:
        server.answers["/f"] = answer
        with pytest.raises(DalyflowError) as raised:
            fetch(tmp_path, url)
        told = "".join(traceback.format_exception(raised.value)) + caplog.text
        assert not [word for word in words if word in told]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"url": "https://${HOST}/f"}, "host cannot be a secret"),
        ({"url": "https://publisher.invalid/f?t=${my token}"}, r"write a secret as \$\{NAME\}"),
        ({"url": "https://me:hunter2/x@publisher.invalid/f"}, "host or port cannot be read"),
        ({"path": "f.csv", "headers": {"Accept": "text/csv"}}, "so they need url"),
        ({"url": "https://publisher.invalid/f", "headers": {"Range": "bytes=0-9"}}, "decides on the header Range"),
        ({"url": "https://publisher.invalid/f", "headers": {"X-Key": "hunter2\nx"}}, "one line of ASCII"),
        ({"url": "https://publisher.invalid/f", "headers": {"X-Key hunter2": ""}}, "one word"),
    ],
)
def test_a_mistake_in_a_source_is_named_without_its_secret(folder, keys, message):
    with refused(f"sources.register.*{message}") as raised:
        load_study(write_study(folder, None, sources={"register": keys}))
    assert "hunter2" not in str(raised.value)


def test_the_keys_in_provenance_give_no_way_to_test_a_guess_at_a_password(folder):
    def keys(password):
        source = {"url": f"https://me:{password}@publisher.invalid/f?pass={password}", "headers": {"X-Key": password}}
        study = load_study(write_study(folder, None, sources={"register": source}))
        return with_keys(StudyPlan("study", ".", study.content), study).keys

    assert keys("1234") == keys("4321")


def test_an_update_leaves_no_secret_in_a_lock_log_page_or_archive_and_a_run_needs_none(folder, server, monkeypatch):
    server.answers["/f"] = Reply(200, {"ETag": f'"{SECRET}"'})
    source = {
        "url": server.url + "/f?t=${TOKEN}",
        "permanent_url": server.url + "/f?key=written-out",
        "headers": HEADERS,
    }
    study = write_study(folder, None, sources={"register": source}, draws=0)
    said = cli("update", study)
    monkeypatch.delenv("TOKEN")
    said += cli("run", study) + cli("pack", study)
    with zipfile.ZipFile(folder / "archives/study.zip") as archive:
        files = {f"archive/{name}": archive.read(name) for name in archive.namelist()}
    files |= contents(folder) | {"console": said.encode()}
    assert [name for name, content in files.items() if b"sesame" in content] == []
    assert [name for name, content in files.items() if b"written-out" in content] == [study]
    recorded = json.loads(files["archive/results/study/provenance.json"])["study_file"]["sources"]["register"]
    assert recorded["headers"] == HEADERS | {"X-Api-Key": "REDACTED"}

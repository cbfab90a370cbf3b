"""A file downloaded by hand stands in for an address, under the same entry of the lock."""

import pytest
from dalyflow.sources.fetching import Fetcher
from dalyflow.sources.store import Store
from dalyflow.study.source import Source
from replies import DATA, OTHER, Reply, sha256
from support import refused


@pytest.fixture
def fetcher(tmp_path):
    return Fetcher(Store(tmp_path / "store"), None)


def test_a_file_by_hand_gives_the_entry_of_a_download_and_needs_no_server_or_secret(
    fetcher, tmp_path, server, monkeypatch
):
    source, file = Source(url=server.url + "/f?t=${TOKEN}"), tmp_path / "saved (1).csv"
    file.write_bytes(DATA)
    monkeypatch.delenv("TOKEN", raising=False)
    by_hand = fetcher.from_file("f", source, None, file)
    assert (server.requests, fetcher.store.holds(sha256(DATA))) == ([], True)

    monkeypatch.setenv("TOKEN", "open-sesame")
    server.answers["/f"] = Reply()
    assert fetcher.current("f", source, None).model_copy(update={"time": by_hand.time}) == by_hand


def test_the_same_bytes_keep_their_entry_and_others_lose_the_old_validators(fetcher, tmp_path, server):
    server.answers["/f"] = DATA
    source, file = Source(url=f"{server.url}/f"), tmp_path / "saved.csv"
    downloaded = fetcher.current("f", source, None)
    file.write_bytes(DATA)
    assert fetcher.from_file("f", source, downloaded, file) == downloaded
    file.write_bytes(OTHER)
    by_hand = fetcher.from_file("f", source, downloaded, file)
    assert (by_hand.sha256, by_hand.etag, by_hand.url_id) == (sha256(OTHER), None, downloaded.url_id)


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (None, {}, "--file f: there is no file"),
        (b"", {}, "is empty"),
        (b"<html>Are you human?</html>", {}, "is an HTML page.*save the data file itself"),
        (OTHER, {"sha256": sha256(DATA)}, "has the checksum.*change sources.f.sha256"),
        (DATA, {"url": None, "path": "f.csv"}, "has no url"),
    ],
)
def test_a_file_by_hand_meets_the_checks_of_a_download(fetcher, tmp_path, content, keys, message):
    if content is not None:
        (tmp_path / "saved.csv").write_bytes(content)
    with refused(message):
        fetcher.from_file("f", Source(**{"url": "https://publisher.invalid/f"} | keys), None, tmp_path / "saved.csv")
    assert list(fetcher.store.folder.glob("*")) == []

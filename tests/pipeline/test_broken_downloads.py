"""A download that breaks off is never taken for the whole file, however the server packs and frames it."""

import gzip
import hashlib
import tracemalloc
import zlib

import pytest
from dalyflow.sources.fetching import Fetcher
from dalyflow.sources.store import Store
from dalyflow.study.source import Source
from support import DEATHS, Verbatim, cli, refused, write_study

FIRST = (DEATHS + "".join(f"2020-07-{day:02},80+,M,{day}\n" for day in range(1, 29))).encode()
WHOLE = FIRST + "".join(f"2020-08-{day:02},80+,M,{day}\n" for day in range(1, 29)).encode()
PACKED = {
    "gzip": ("gzip", gzip.compress(WHOLE)),
    "x-gzip": ("X-Gzip", gzip.compress(WHOLE)),
    "two gzip members": ("gzip", gzip.compress(FIRST) + gzip.compress(WHOLE.removeprefix(FIRST))),
    "deflate": ("deflate", zlib.compress(WHOLE)),
    "deflate without its header": ("deflate", zlib.compress(WHOLE, wbits=-15)),
    "packed twice": ("deflate, gzip", gzip.compress(zlib.compress(WHOLE))),
}


def unframed(body, encoding="identity"):
    return Verbatim({"Content-Encoding": encoding}, body)


def with_length(body, encoding="identity"):
    return Verbatim({"Content-Encoding": encoding, "Content-Length": len(body)}, body)


def chunked(body, encoding="identity", end=b"0\r\n\r\n"):
    pieces = [body[:1], *(body[at : at + 50] for at in range(1, len(body), 50))]
    framed = b"".join(b"%x\r\n%b\r\n" % (len(piece), piece) for piece in pieces)
    return Verbatim({"Content-Encoding": encoding, "Transfer-Encoding": "chunked"}, framed + end)


@pytest.fixture
def fetch(tmp_path, server, monkeypatch):
    monkeypatch.setenv("DALYFLOW_TRIES", "1")

    def fetched(*answers):
        server.answers["/f"] = list(answers)
        return Fetcher(Store(tmp_path), None).current("f", Source(url=f"{server.url}/f"), None).sha256

    return fetched


@pytest.mark.parametrize("packing", PACKED)
def test_a_packed_download_is_taken_whole_and_refused_when_cut(fetch, tmp_path, packing):
    encoding, body = PACKED[packing]
    for framed in (unframed, with_length, chunked):
        for kept in (1, len(body) * 3 // 4, len(body) - 1):
            with refused("cut off"):
                fetch(framed(body[:kept], encoding))
    assert list(tmp_path.iterdir()) == []
    for framed in (unframed, with_length, chunked):
        assert fetch(framed(body, encoding)) == hashlib.sha256(WHOLE).hexdigest()


def test_a_download_without_its_last_chunk_or_its_stated_length_is_refused(fetch):
    stated = with_length(PACKED["two gzip members"][1], "gzip").headers
    for answer in (chunked(FIRST, end=b""), chunked(FIRST, end=b"50\r\n2020"), Verbatim(stated, gzip.compress(FIRST))):
        with refused("cut off"):
            fetch(answer)


def test_a_download_that_does_not_mark_its_end_is_checked_against_a_second_one(fetch):
    with refused("cut off"):
        fetch(unframed(FIRST), unframed(WHOLE))
    with refused("cut off"):
        fetch(unframed(gzip.compress(FIRST), "gzip"), unframed(PACKED["two gzip members"][1], "gzip"))
    made_later = unframed(b"# made at 10:00:01\n" + WHOLE)
    for second in (unframed(WHOLE), unframed(FIRST), made_later, 410):
        assert fetch(unframed(WHOLE), second) == hashlib.sha256(WHOLE).hexdigest()


def test_damage_and_packings_that_were_not_asked_for_are_refused(fetch):
    body = gzip.compress(WHOLE)
    for damaged in (body[:-8] + bytes(8), body + b"more rows"):
        with refused("damaged"):
            fetch(with_length(damaged, "gzip"))
    for encoding in ("br", "zstd"):
        with refused(f"packed with {encoding}"):
            fetch(with_length(body, encoding))
    for harmless in (with_length(body + bytes(9), "gzip"), with_length(WHOLE, "UTF-8")):
        assert fetch(harmless) == hashlib.sha256(WHOLE).hexdigest()


def test_a_small_download_that_unpacks_to_a_huge_one_meets_the_limit_in_little_memory(fetch, monkeypatch):
    monkeypatch.setenv("DALYFLOW_MAX_SOURCE_BYTES", str(2**24))
    bomb = gzip.compress(gzip.compress(b"0" * 2**20) * 2000)
    tracemalloc.start()
    try:
        with refused("DALYFLOW_MAX_SOURCE_BYTES"):
            fetch(with_length(bomb, "gzip, gzip"))
        assert tracemalloc.get_traced_memory()[1] < 2**22
    finally:
        tracemalloc.stop()


def test_a_first_update_publishes_nothing_from_half_a_gzip_download(folder, server, monkeypatch):
    monkeypatch.setenv("DALYFLOW_TRIES", "1")
    packer = zlib.compressobj(wbits=31)
    server.answers["/deaths.csv"] = unframed(packer.compress(FIRST) + packer.flush(zlib.Z_FULL_FLUSH), "gzip")
    study = write_study(folder, None, sources={"register": {"url": f"{server.url}/deaths.csv"}})
    assert "cut off" in cli("update", study, status=1)
    assert not (folder / "results/study").exists()

"""A lock names a permanent address only if it serves the locked bytes, and its loss is reported."""

import pytest
from dalyflow.sources.failures import NotRestoredError
from dalyflow.sources.fetching import Fetcher
from dalyflow.sources.store import Store
from dalyflow.study.source import Source
from replies import DATA, OTHER, Reply

COMMIT = "a" * 40
SOURCE = Source(url="https://raw.githubusercontent.com/owner/data/main/f.csv")
QUESTION = "/api.github.com/repos/owner/data/commits/main"
AT_COMMIT = f"/raw.githubusercontent.com/owner/data/{COMMIT}/f.csv"
WHOLE = {"/raw.githubusercontent.com/owner/data/main/f.csv": DATA, QUESTION: COMMIT.encode(), AT_COMMIT: DATA}


@pytest.fixture
def fetcher(tmp_path, server):
    server.answers |= WHOLE
    return Fetcher(Store(tmp_path), server.url)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({QUESTION: Reply(403, {"x-ratelimit-remaining": "0", "Retry-After": "3000"})}, "too many requests"),
        ({QUESTION: 500}, "answered 500"),
        ({QUESTION: b"<html>"}, "did not answer with a commit"),
        ({AT_COMMIT: OTHER}, "serves other bytes"),
    ],
)
def test_a_lost_permanent_address_is_reported_and_filled_in_later(fetcher, server, fault, cause):
    server.answers |= fault
    first = fetcher.current("register", SOURCE, None)
    assert first.permanent_url is None
    assert ["register has no permanent address" in note and cause in note for note in fetcher.notes] == [True]

    server.answers |= WHOLE
    second = fetcher.current("register", SOURCE, first)
    assert second == first.model_copy(update={"permanent_url": f"https:/{AT_COMMIT}"})
    server.requests.clear()
    assert fetcher.current("register", SOURCE, second) == second
    assert ([status for _, status in server.requests], len(fetcher.notes)) == ([304], 1)


def test_a_short_rate_limit_costs_no_permanent_address(fetcher, server):
    server.answers[QUESTION] = [Reply(403, {"x-ratelimit-remaining": "0", "x-ratelimit-reset": "0"}), COMMIT.encode()]
    assert (fetcher.current("f", SOURCE, None).permanent_url, fetcher.notes) == (f"https:/{AT_COMMIT}", [])


def test_a_mirror_need_not_know_commits(fetcher, server):
    del server.answers[QUESTION]
    assert (fetcher.current("f", SOURCE, None).permanent_url, fetcher.notes) == (None, [])


def test_the_study_s_permanent_address_is_not_locked_for_newer_bytes(tmp_path, server):
    server.answers |= {"/now": DATA, "/2023": DATA}
    fetcher, source = (
        Fetcher(Store(tmp_path), None),
        Source(url=f"{server.url}/now", permanent_url=f"{server.url}/2023"),
    )
    first = fetcher.current("f", source, None)
    server.answers["/now"] = OTHER
    second = fetcher.current("f", source, first)
    assert (first.permanent_url, second.permanent_url, len(fetcher.notes)) == (source.permanent_url, None, 1)


def test_a_file_that_no_address_serves_any_more_is_not_restored(fetcher, server):
    locked = fetcher.current("f", SOURCE, None)
    server.answers = dict.fromkeys(WHOLE, OTHER) | {AT_COMMIT: 404}
    with pytest.raises(NotRestoredError, match=r"is not in the mirror.*The publisher has changed the file"):
        fetcher.restore(SOURCE, locked)

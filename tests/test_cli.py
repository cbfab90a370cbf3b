"""What the command line passes on to the steps, and what it makes of their outcome."""

import pytest
from dalyflow.audit import explain
from dalyflow.pipeline import steps
from dalyflow.pipeline.plan import Plan
from dalyflow.vocabulary.errors import DalyflowError
from support import DEATHS, cli, refused, write_study


def test_each_stratum_given_to_explain_is_asked_for(folder, monkeypatch):
    monkeypatch.setattr(explain, "explanation", lambda name, workdir, wanted, code: wanted)
    strata = ["--stratum", "vaccinated=yes", "--stratum", "income=<=500"]
    output = cli("explain", "study", "--measure", "yll", "--json", *strata)
    assert '"vaccinated": "yes"' in output
    assert '"income": "<=500"' in output


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (["vaccinated"], '"vaccinated" is not NAME=LABEL'),
        (["=yes"], "is not NAME=LABEL"),
        (["vaccinated="], "is not NAME=LABEL"),
        (["sex=male"], "Use --sex"),
        (["period=2020"], "Use --period"),
        (["vaccinated=yes", "vaccinated=no"], "two labels"),
    ],
)
def test_a_stratum_that_cannot_be_meant_is_refused(folder, given, message):
    flags = [word for each in given for word in ("--stratum", each)]
    assert message in cli("explain", "study", "--measure", "yll", *flags, status=2)


def test_a_run_says_when_the_data_shrank_and_only_then(folder):
    assert "shrank" not in cli("run", write_study(folder))
    assert "the data shrank or moved much" in cli("run", write_study(folder, DEATHS.replace(",50", ",5")))
    assert "shrank" not in cli("run", "study.yaml")


def test_a_job_hands_back_its_whole_message_until_an_attempt_succeeds(folder, monkeypatch):
    message, log = "One problem.\n\nAnother.", folder / "tidy-key.log"

    def fail(*_):
        raise DalyflowError(message)

    monkeypatch.setattr(steps, "perform", fail)
    with refused("One problem"):
        steps.run_step(Plan(str(folder)), "study", "tidy", log)
    assert steps.recorded_failures(folder) == [message]
    monkeypatch.setattr(steps, "perform", lambda *_: {})
    steps.run_step(Plan(str(folder)), "study", "tidy", log)
    assert steps.recorded_failures(folder) == []

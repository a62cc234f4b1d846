"""schemathesis calls every operation in the OpenAPI document, with good input and with bad.

`HERDPULSE_TEST_EXAMPLES=200` makes a longer run of it.
"""

import os
import socket
import subprocess
from collections import defaultdict

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from herdpulse.pipeline.times import HOUR_S
from herdpulse.store import hours
from herdpulse.workers.settle import settle
from tests.support.api import NORTH, client_with
from tests.support.herds import MARCH_15, daily_wave, hours_of
from tests.support.store import ingest

EXAMPLES = int(os.environ.get("HERDPULSE_TEST_EXAMPLES", "4"))

# Not positive_data_acceptance, as a schema cannot tell which time zones or cursors exist; nor
# negative_data_rejection, as ingest answers 200 and counts the records that it refuses.
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]

# So that reads meet what the writes stored, before any of it is deleted.
TURN_OF = defaultdict(int, get=1, delete=2)


@pytest.fixture
def example_cow(database, farm):
    """The cow and tag of the document's examples, with two weeks of hours and some alerts."""
    activity = daily_wave(336)
    activity[200:212] = activity[-12:] = 1500
    with database.begin() as transaction:
        hours.put_reported(transaction, farm, hours_of(**{"7163": activity, "7": daily_wave(336)}))
    ingest(database, farm, [("7163", MARCH_15 * HOUR_S, place) for place in ("eat", "outside")])
    settle(database, farm, 0)


@pytest.fixture
def offline(database, monkeypatch):
    """No generated URL is looked up or called. libpq reaches the database without Python's help."""

    def refuse(*_arguments, **_options):
        raise socket.gaierror(socket.EAI_NONAME, "this test is offline")

    for name in ("getaddrinfo", "gethostbyname", "gethostbyname_ex", "gethostbyaddr"):
        monkeypatch.setattr(socket, name, refuse)
    for name in ("connect", "connect_ex", "sendto", "sendmsg"):
        monkeypatch.setattr(socket.socket, name, refuse)
    monkeypatch.setattr(subprocess.Popen, "__init__", refuse)


@pytest.fixture
def example_endpoint(database, farm, offline):
    """A webhook with a delivery. Even its own receiver must never be reached."""
    client = client_with(database, webhook_allow="127.0.0.1")
    with socket.create_server(("127.0.0.1", 0)) as receiver:
        new = {"channel": "webhook", "url": f"http://127.0.0.1:{receiver.getsockname()[1]}/"}
        added = client.post(f"{NORTH}/endpoints", json=new).raise_for_status().json()
        client.post(f"{NORTH}/endpoints/{added['id']}/test").raise_for_status()
        yield
        receiver.setblocking(False)
        with pytest.raises(BlockingIOError):
            receiver.accept()


def path_examples(operation):
    parameters = operation.definition.raw.get("parameters", ())
    return {
        parameter["name"]: parameter["schema"]["examples"][0]
        for parameter in parameters
        if parameter["in"] == "path" and "examples" in parameter["schema"]
    }


def modes_of(operation):
    """An operation that takes nothing but free text cannot be given bad input."""
    typed_path = any(p.definition["schema"]["type"] != "string" for p in operation.path_parameters)
    can_be_wrong = typed_path or list(operation.query) or list(operation.body)
    return list(GenerationMode) if can_be_wrong else [GenerationMode.POSITIVE]


def exercise(operation, key):
    """Check the answers to the operation's examples and to generated requests; give their codes."""
    statuses = set()
    known = path_examples(operation)
    the_farm = {name: value for name, value in known.items() if value == "north"}

    def run(cases, paths, count):
        @settings(
            max_examples=count, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
        )
        @given(cases, st.sampled_from(paths))
        def call(case, path):
            case.path_parameters.update(path)
            statuses.add(case.call_and_validate(headers=key, checks=CHECKS).status_code)

        call()

    for example in operation.get_strategies_from_examples():
        run(example, [known], 1)
    # A generated path nearly always ends in 404, so most are replaced by ones that exist.
    for mode in modes_of(operation):
        run(operation.as_strategy(generation_mode=mode), [known, known, the_farm, {}], EXAMPLES)
    return statuses


def test_no_request_gets_a_500_or_an_answer_outside_the_document(
    database, example_cow, example_endpoint, offline, subtests
):
    client = client_with(database, requests_per_second=0)
    key = {"Authorization": client.headers["Authorization"]}
    schema = schemathesis.openapi.from_asgi("/openapi.json", client.app)
    schema.config.generation.update(with_security_parameters=False)
    operations = [result.ok() for result in schema.get_all_operations()]

    succeeded = 0
    for operation in sorted(operations, key=lambda each: TURN_OF[each.method.lower()]):
        with subtests.test(operation.label):
            succeeded += min(exercise(operation, key)) < 300
    assert succeeded > len(operations) / 2, "too few requests got past validation to show much"

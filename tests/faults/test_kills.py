"""Processes end, by `kill -9` or by SIGTERM."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import httpx
import pytest

from tests.support.api import bearer
from tests.support.program import eventually
from tests.support.receivers import HANG

WORKERS = ("ingest", "analyse", "notify")


def others_than(role):
    return [other for other in WORKERS if other != role]


@pytest.mark.parametrize(("role", "within_s"), [("ingest", 2.5), ("analyse", 4), ("notify", 4)])
def test_a_worker_is_killed_at_random_moments(site, chance, role, within_s):
    site.start(*others_than(role))
    for chapter in site.story.chapters(3):
        doomed = site.start(role).ready()
        eventually(lambda: site.topic.readers() == 1)
        site.topic.publish(chapter)
        time.sleep(chance.uniform(0, within_s))
        doomed.kill()
    site.start(role)
    site.assert_undisturbed()


@pytest.mark.parametrize(
    ("role", "table"),
    [
        pytest.param("ingest", "positions", id="ingest, halfway through a batch"),
        pytest.param("analyse", "alerts", id="analyse, with scores written but no alerts"),
    ],
)
def test_a_worker_is_killed_between_two_writes(site, role, table):
    first, rest = site.story.chapters(2)
    site.start(*others_than(role))
    doomed = site.start(role)
    site.topic.publish(first)
    site.wait_until_idle()
    with site.holding(table) as until_held:
        site.topic.publish(rest)
        until_held()
        doomed.kill()
    site.start(role)
    site.assert_undisturbed()


def test_a_consumer_is_killed_with_its_batch_stored_but_not_its_offsets(site):
    site.topic.publish(site.story.frames())
    site.start(*others_than("ingest"))
    with ExitStack() as stack:
        with site.holding("positions") as until_storing:
            doomed = site.start("ingest")
            until_storing()
            until_stored = stack.enter_context(site.holding("partitions"))
        until_stored()
        doomed.kill()
    assert site.sql("SELECT count(*) FROM positions") > 0
    assert site.topic.committed() == 0
    site.start("ingest")
    site.assert_undisturbed()


def test_the_notifier_is_killed_while_it_waits_for_an_answer(site):
    site.receiver.answers.append(HANG)
    site.start(*others_than("notify"))
    doomed = site.start("notify")
    site.topic.publish(site.story.frames())
    eventually(lambda: site.receiver.requests)
    doomed.kill()
    site.start("notify")
    site.assert_undisturbed()
    assert site.receiver.requests[0].id in {request.id for request in site.receiver.accepted}


def test_the_api_is_killed_under_a_gateway_that_sends_again_what_got_no_answer(site, chance):
    site.start(*WORKERS)
    key = bearer(site.database, "admin")["Authorization"].removeprefix("Bearer ")
    unanswered = site.story.frames()

    def send_to(api):
        with api.client(key) as client:
            while unanswered:
                path = f"/v1/farms/{unanswered[0]['farm']}/positions"
                client.post(path, json=unanswered[0]).raise_for_status()
                del unanswered[0]

    with ThreadPoolExecutor() as pool:
        for share_left in (chance.uniform(0.7, 0.9), chance.uniform(0.7, 0.9)):
            doomed, left = site.start("api").ready(), share_left * len(unanswered)
            sending = pool.submit(send_to, doomed)
            eventually(lambda left=left: len(unanswered) < left)
            doomed.kill()
            assert isinstance(sending.exception(), httpx.TransportError)
    send_to(site.start("api").ready())
    site.assert_undisturbed()


def test_sigterm_stores_and_commits_what_is_in_hand_and_exits_with_0(site):
    first, rest = site.story.frames()[:10], site.story.frames()[10:]
    site.topic.publish(first)
    with site.holding("positions") as until_held:
        leaving = site.start()
        until_held()
        leaving.process.terminate()
        eventually(lambda: leaving.status("/healthz") is None)
    assert leaving.process.wait(60) == 0
    assert site.topic.committed() == len(first)
    assert site.topic.readers() == 0

    site.topic.publish(rest)
    each_alone = [site.start(role) for role in (*WORKERS, "api")]
    site.assert_undisturbed()
    assert [running.ready().stop() for running in each_alone] == [0] * 4

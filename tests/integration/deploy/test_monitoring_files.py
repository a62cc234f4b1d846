import re
import shutil
import subprocess

import pytest

from herdpulse import metrics
from tests.support.data import ROOT
from tests.support.strict import skip_or_fail

RULES = (ROOT / "deploy" / "alerts.yml").read_text()


def promtool(*arguments, given=None):
    if not shutil.which("promtool"):
        skip_or_fail("promtool is missing: install Prometheus")
    done = subprocess.run(
        ["promtool", *arguments], cwd=ROOT, input=given, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture
def exposed(stranger):
    """A scrape's text."""
    metrics.set_lag({("topic", 0): 0})
    return stranger.get("/metrics").text


def test_prometheus_accepts_the_configuration_and_the_rules_pass_their_tests():
    promtool("check", "config", "deploy/prometheus.yml")
    promtool("test", "rules", "deploy/alerts.test.yml")


def test_every_rule_is_seen_to_fire():
    cases = (ROOT / "deploy" / "alerts.test.yml").read_text()
    assert set(re.findall(r"alert: (\w+)", RULES)) == set(re.findall(r'alertname="(\w+)"', cases))


def test_the_metrics_follow_prometheus_conventions(exposed):
    promtool("check", "metrics", given=exposed)


def test_the_rules_and_the_manual_name_the_metrics_that_exist(exposed):
    read = {each.name for each in vars(metrics).values() if isinstance(each, metrics.Read)}
    served = read | set(re.findall(r"^# TYPE (herdpulse_\w+)(?<!_created) ", exposed, re.MULTILINE))
    manual = (ROOT / "docs" / "operations.md").read_text()

    assert set(re.findall(r"herdpulse_\w+", RULES)) <= served
    assert set(re.findall(r"herdpulse_\w+", manual)) == served

"""In a process of its own, as logging is set up for the whole of one."""

import json
import subprocess
import sys

PROGRAM = """
import logging, threading, warnings, structlog
from herdpulse.logs import configure_logs
from herdpulse.settings import Settings

configure_logs(Settings(log_level="debug", log_format="auto"))
structlog.get_logger("herdpulse.test").debug("ours", farm="north")
logging.getLogger("uvicorn.error").warning("Invalid HTTP request received.")
logging.getLogger("httpx").info("HTTP Request: POST https://ntfy.example/SECRET")
logging.getLogger("httpcore.http11").debug("headers SECRET")
logging.getLogger("aiokafka.conn").debug("SaslAuthenticateRequest(SECRET)")
logging.getLogger("psycopg").error("cannot reach postgresql://herd:%s@db/herd", "SECRET")
warnings.warn("a library's warning")
thread = threading.Thread(target=lambda: 1 / 0)
thread.start()
thread.join()
password = "SECRET"
raise ValueError(f"hp_{password * 7}, host=db password={password}")
"""


def test_every_line_is_json_and_none_holds_a_secret():
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], capture_output=True, text=True, check=False
    )
    lines = [json.loads(line) for line in done.stderr.splitlines()]

    assert [(line["logger"], line["level"]) for line in lines] == [
        ("herdpulse.test", "debug"),
        ("uvicorn.error", "warning"),
        ("psycopg", "error"),
        ("py.warnings", "warning"),
        ("herdpulse.logs", "critical"),
        ("herdpulse.logs", "critical"),
    ]
    assert lines[0]["farm"] == "north"
    assert lines[-1]["exception"].endswith("ValueError: ***, host=db password=***")
    assert "SECRET" not in done.stderr

import json
import re
from urllib.parse import urljoin

from tests.support.openapi import COMMITTED, current_document


def test_the_committed_document_is_the_one_served(stranger):
    served = stranger.get("/openapi.json").json()
    assert served == current_document()
    is_current = json.loads(COMMITTED.read_text()) == served
    assert is_current, (
        "run `python -m tests.support.openapi`, and read the diff for broken promises"
    )


def test_the_docs_page_loads_everything_from_the_service_itself(stranger):
    page = stranger.get("/docs").text
    assert "://" not in page
    linked = re.findall(r"""(?:src=|href=|url: )["']([^"']+)""", page)
    assert len(linked) == 4
    for link in linked:
        assert stranger.get(urljoin("/docs", link)).status_code == 200

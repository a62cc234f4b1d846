"""The committed OpenAPI document. `python -m tests.support.openapi` writes it anew."""

import json

from herdpulse.api.app import create_app
from herdpulse.settings import Settings
from herdpulse.store.database import connect
from tests.support.data import ROOT

COMMITTED = ROOT / "docs" / "openapi.json"


def current_document():
    with connect("postgresql://") as never_opened:
        return create_app(never_opened, Settings.model_construct()).openapi()


if __name__ == "__main__":
    COMMITTED.write_text(json.dumps(current_document(), indent=2) + "\n")

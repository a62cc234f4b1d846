"""Make dashboard.png: the demo's Today, Cow and Barn pages, at the size of a phone.

Usage: python -m docs.images.make, from the repository's root, with Chromium on PATH.
"""

import io
from pathlib import Path

from PIL import Image, ImageOps
from playwright.sync_api import Page

from herdpulse.store.database import connect
from herdpulse.store.schema import migrate
from herdpulse.workers.simulation import DEFAULT_COWS
from tests.support.browser import PHONE, chromium, served
from tests.support.dashboard import dashboard, live_farm, new_key
from tests.support.postgres import PostgresServer

_SCALE = 1.5
_GAP_PX = 36
_EDGE = "#bfc2b8"


def _shot(page: Page) -> Image.Image:
    page.wait_for_load_state()
    return ImageOps.expand(Image.open(io.BytesIO(page.screenshot())).convert("RGB"), 2, _EDGE)


def _tour(page: Page, address: str, key: str) -> list[Image.Image]:
    page.goto(address)
    page.get_by_label("API key").fill(key)
    page.get_by_role("button", name="Sign in").click()
    cow = page.locator(".opener h3").first.inner_text()
    shots = [_shot(page)]
    for path in (f"cows/{cow}", "barn"):
        page.goto(f"{address}/farms/demo/{path}")
        shots.append(_shot(page))
    return shots


def main() -> None:
    """Write the picture beside this file."""
    with PostgresServer() as postgres, connect(postgres.url) as database:
        migrate(database)
        key = new_key(database, "write", live_farm(database, "demo", DEFAULT_COWS))
        with served(dashboard(database)) as address, chromium() as browser:
            shots = _tour(browser.new_page(**PHONE, device_scale_factor=_SCALE), address, key)
    pitch = shots[0].width + _GAP_PX
    picture = Image.new("RGB", (pitch * len(shots) - _GAP_PX, shots[0].height), "white")
    for number, shot in enumerate(shots):
        picture.paste(shot, (number * pitch, 0))
    small = picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=4, dither=Image.Dither.NONE)
    small.save(Path(__file__).with_name("dashboard.png"), optimize=True)


if __name__ == "__main__":
    main()

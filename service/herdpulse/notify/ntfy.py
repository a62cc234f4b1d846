"""The `ntfy` channel: a phone's notification, with a link and buttons."""

import re

import httpx
from pydantic_core import to_json

from herdpulse.errors import InputError
from herdpulse.notify.addresses import Networks
from herdpulse.notify.attempts import Outcome
from herdpulse.notify.notes import Note
from herdpulse.notify.poster import Poster
from herdpulse.notify.urls import check_web_url
from herdpulse.pipeline.alerts import Priority

# 2 makes no sound, 3 is the phone's usual one, and 4 pops up with a long vibration.
_PRIORITIES = {Priority.LOW: 2, Priority.NORMAL: 3, Priority.HIGH: 4}


def check(topic_url: str, token: str | None, allowed: Networks) -> None:
    """Raise `InputError` unless these could be a topic's URL and an access token."""
    _, topic = _root_and_topic(check_web_url(topic_url, allowed))
    if not re.fullmatch(r"[-_A-Za-z0-9]{1,64}", topic):
        raise InputError(
            "an ntfy URL must end with its topic, of up to 64 letters, digits, '-' and '_'"
        )
    if token is not None and not re.fullmatch(r"[!-~]{1,500}", token):
        raise InputError("an access token must be up to 500 ASCII characters, with no space")


async def send(poster: Poster, topic_url: str, token: str | None, note: Note) -> Outcome:
    """Publish a note as JSON, which keeps all its text out of the headers."""
    root, topic = _root_and_topic(httpx.URL(topic_url))
    message: dict[str, object] = {
        "topic": topic,
        "title": note.title,
        "message": note.body,
        "priority": _PRIORITIES[note.priority],
    }
    if note.link:
        message["click"] = note.link
    if note.buttons:
        message["actions"] = [
            {"action": "http", "method": "POST", "label": label, "url": url, "clear": True}
            for label, url in note.buttons.items()
        ]
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return await poster.post(root, to_json(message), headers)


def _root_and_topic(url: httpx.URL) -> tuple[httpx.URL, str]:
    path = url.raw_path.decode().partition("?")[0]
    folder, _, topic = path.rstrip("/").rpartition("/")
    return url.copy_with(path=f"{folder}/"), topic

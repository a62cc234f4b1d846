"""Conditional GETs (RFC 9110, section 13.1.2), for every route at once."""

import hashlib
from http import HTTPStatus

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class ETags:
    """Middleware that tags each whole 200 answer to a GET, and sends 304 if the caller has it.

    The tag is a hash of the body, so it is the same in every process and cannot go stale. An answer
    that is streamed, or that has a tag already, passes untouched.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Hold back the answer's head until its body is known."""
        if scope.get("method") != "GET":
            await self._app(scope, receive, send)
            return
        held: list[Message] = []

        async def send_tagged(message: Message) -> None:
            if message.get("status") == HTTPStatus.OK:
                held.append(message)
            elif held:
                for each in _tagged(held.pop(), message, Headers(scope=scope)):
                    await send(each)
            else:
                await send(message)

        await self._app(scope, receive, send_tagged)


def _tagged(head: Message, body: Message, asked: Headers) -> tuple[Message, Message]:
    headers = MutableHeaders(raw=list(head.get("headers", ())))
    if "etag" in headers or "body" not in body or body.get("more_body"):
        return head, body
    headers["etag"] = etag = f'"{hashlib.sha256(body["body"]).hexdigest()[:32]}"'
    # A browser may keep the answer but must ask before using it; a proxy may not keep it.
    headers.setdefault("cache-control", "private, no-cache")
    known = ",".join(asked.getlist("if-none-match")).split(",")
    if {etag, "*"}.isdisjoint(tag.strip().removeprefix("W/") for tag in known):
        return {**head, "headers": headers.raw}, body
    del headers["content-length"], headers["content-type"]
    return {**head, "status": 304, "headers": headers.raw}, {**body, "body": b""}

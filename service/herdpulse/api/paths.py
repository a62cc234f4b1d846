"""Names and ids in paths. A name is percent-encoded, and may then hold a slash."""

from typing import Annotated, TypeAlias
from urllib.parse import unquote, unquote_to_bytes

from fastapi import Path
from pydantic import AfterValidator
from starlette.types import ASGIApp, Receive, Scope, Send

from herdpulse.api.fields import MAX_ID

NameInPath: TypeAlias = Annotated[
    str, Path(description="Its name, percent-encoded.", examples=["7163"]), AfterValidator(unquote)
]
IdInPath: TypeAlias = Annotated[int, Path(alias="id", ge=0, le=MAX_ID, examples=[1])]


class KeepEncodedSlashes:
    """Middleware that leaves `%2F` and `%25` encoded, for `NameInPath` to decode after routing.

    The server decodes the whole path, which would make the cow `7/hours` the hours of cow `7`.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass the request on with its path mended."""
        if b"%" in (raw_path := scope.get("raw_path") or b""):
            scope = {**scope, "path": "/".join(map(_segment, raw_path.split(b"/")))}
        await self._app(scope, receive, send)


def _segment(raw: bytes) -> str:
    return unquote_to_bytes(raw).decode(errors="replace").replace("%", "%25").replace("/", "%2F")

"""Reading a request's body within a limit, and parsing it as JSON."""

import codecs
import gzip
import io
import zlib
from typing import Annotated, Any, TypeAlias

from fastapi import Depends, HTTPException, Request
from fastapi.concurrency import run_in_threadpool
from pydantic_core import from_json
from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect

from herdpulse.errors import TooLargeError

MB = 1024 * 1024


class ReadRequest(Request):
    """A request whose body has been read. It counts as JSON whatever its content type."""

    def __init__(self, request: Request, body: bytes) -> None:
        MutableHeaders(scope=request.scope)["content-type"] = "application/json"
        super().__init__(request.scope, request.receive)
        self._body = body

    async def json(self) -> Any:
        """The parsed body."""
        return parse_json(self._body)


async def read_body(request: Request, max_bytes: int) -> bytes:
    """The body, unzipped. Raises `TooLargeError` as soon as it is known to exceed `max_bytes`."""
    encoding = request.headers.get("content-encoding", "identity").strip().lower()
    if encoding not in {"", "identity", "gzip", "x-gzip"}:
        raise HTTPException(415, f"Content-Encoding {encoding!r} is not supported: use gzip")
    declared = request.headers.get("content-length", "")
    if declared.isdecimal():
        _check_size(float(declared), max_bytes)
    received = io.BytesIO()
    try:
        async for chunk in request.stream():
            _check_size(received.tell() + len(chunk), max_bytes)
            received.write(chunk)
    except ClientDisconnect:
        raise HTTPException(400, "the connection closed before the body's end") from None
    if encoding.endswith("gzip"):
        return await run_in_threadpool(_unzip, received.getvalue(), max_bytes)
    return received.getvalue()


def parse_json(body: bytes) -> Any:
    """Parse strictly: no NaN, no lone surrogate and no deep nesting gets through."""
    try:
        return from_json(body.removeprefix(codecs.BOM_UTF8), allow_inf_nan=False)
    except ValueError as error:
        raise HTTPException(400, f"the body is not JSON: {error}") from None


def _unzip(zipped: bytes, max_bytes: int) -> bytes:
    try:
        with gzip.open(io.BytesIO(zipped)) as file:
            body = file.read(max_bytes + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise HTTPException(400, f"the body is not whole gzip: {error}") from None
    _check_size(len(body), max_bytes)
    return body


def _check_size(size: float, max_bytes: int) -> None:
    if size > max_bytes:
        raise TooLargeError(f"the body exceeds this route's limit of {max_bytes // MB} MB unzipped")


async def _raw_body(request: Request) -> bytes:
    return await request.body()


RawBody: TypeAlias = Annotated[bytes, Depends(_raw_body)]

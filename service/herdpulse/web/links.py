"""Addresses on this site."""

import re
from urllib.parse import quote, urlencode

from fastapi import Request


def link(*segments: object, **query: object) -> str:
    """A path of segments, which may hold any character, with the query's values that are set."""
    path = "/" + "/".join(quote(str(segment), safe="") for segment in segments)
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{path}?{urlencode(given)}" if given else path


def requested(request: Request) -> str:
    """The path and query that the browser asked for, still encoded."""
    path, query = (request.scope[part].decode("latin-1") for part in ("raw_path", "query_string"))
    return f"{path}?{query}" if query else str(path)


def on_this_site(address: str, otherwise: str = "/") -> str:
    """`address` if it is one of the dashboard's, so that a redirect to it cannot leave the site."""
    return address if re.fullmatch(r"/farms(/[!-\[\]-~]*)?", address) else otherwise

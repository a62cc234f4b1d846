"""Which other sites' pages may call the API from a browser."""

from collections.abc import Collection

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware

_PREFLIGHT_KEPT_S = 7200


def allow_origins(app: FastAPI, origins: Collection[str]) -> None:
    """Open `app` to pages from `origins`, or from anywhere for `*`. Cookies are never allowed."""
    if not origins:
        return
    app.add_middleware(
        CORSMiddleware,
        # As a browser sends an origin, which is not how its address bar shows one.
        allow_origins=[origin.lower().rstrip("/") for origin in origins],
        allow_methods=["*"],
        allow_headers=["*"],
        allow_private_network=True,
        expose_headers=["ETag", "Location", "Retry-After", "WWW-Authenticate"],
        max_age=_PREFLIGHT_KEPT_S,
    )

"""The dashboard, as an application of its own beside the REST API, whose errors are not pages."""

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles

from herdpulse.web.errors import answer_with_pages
from herdpulse.web.pages import (
    alerts,
    barn,
    barn_setup,
    cow,
    cow_forms,
    farms,
    herd,
    phones,
    settings,
    sign_in,
    tags,
    today,
)

_PAGES = (today, alerts, barn, herd, cow, cow_forms, settings, barn_setup, tags, phones, farms)
_FOLDERS = ("/farms", "/sign-in", "/sign-out", "/assets")


def mount_dashboard(api: FastAPI) -> None:
    """Hand the dashboard its paths of an application from `create_app`."""
    dashboard = FastAPI(openapi_url=None)
    dashboard.state = api.state
    answer_with_pages(dashboard)
    for router in (*(page.router for page in _PAGES), sign_in.router, sign_in.open_router):
        dashboard.include_router(router)
    dashboard.mount("/assets", StaticFiles(packages=[("herdpulse.web", "static")]))
    for path in ("/", *_FOLDERS, *(folder + "/{_rest:path}" for folder in _FOLDERS)):
        api.add_route(path, dashboard, include_in_schema=False)  # type: ignore[arg-type]

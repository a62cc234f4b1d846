"""One log format, on standard error, for our own messages and the libraries'."""

import logging
import re
import sys
import threading
from types import TracebackType

import structlog
from structlog.typing import EventDict, Processor

from herdpulse.settings import Settings

# Our own messages hold no secrets. These are what a library's error might quote.
_SECRETS = re.compile(
    r"(?<=://)[^/\s]+(?=@)"  # the user and password in a URL
    r"|(?:(?<=password=)|(?<=token=)|(?<=Bearer ))[^\s&'\"]+"
    r"|\b(?:hp|whsec)_[\w+/=-]{20,}"  # an API key, or an endpoint's secret
    r"|(?<=Failing row contains ).*"
)

# The least level of each library's messages: usually, and when debugging. None logs below `info`,
# where they show what they send, passwords included.
_LIBRARY_LEVELS = {
    "alembic": (logging.WARNING, logging.INFO),
    "uvicorn": (logging.WARNING, logging.INFO),
    # It logs every reconnection, many times a second. Our loops say once what is wrong.
    "aiokafka": (logging.CRITICAL, logging.INFO),
    # It logs each request's URL, which for a phone or a chat is the secret.
    "httpx": (logging.WARNING, logging.WARNING),
}


def configure_logs(settings: Settings) -> None:
    """Log JSON lines, or plain ones where a person is watching. Warnings and crashes too."""
    stamps: list[Processor] = [
        structlog.stdlib.add_log_level,
        structlog.stdlib.add_logger_name,
        structlog.processors.TimeStamper(fmt="iso", utc=True),
    ]
    structlog.configure(
        processors=[*stamps, structlog.stdlib.ProcessorFormatter.wrap_for_formatter],
        logger_factory=structlog.stdlib.LoggerFactory(),
    )
    watched = sys.stderr.isatty()
    plain = settings.log_format == "console" or (settings.log_format == "auto" and watched)
    handler = logging.StreamHandler()
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            foreign_pre_chain=stamps,
            processors=[
                structlog.stdlib.ProcessorFormatter.remove_processors_meta,
                # As text, since a rich traceback would show local variables, secrets among them.
                structlog.processors.format_exc_info,
                _hide_secrets,
                structlog.dev.ConsoleRenderer(
                    colors=watched, exception_formatter=structlog.dev.plain_traceback
                )
                if plain
                else structlog.processors.JSONRenderer(),
            ],
        )
    )
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    logging.basicConfig(handlers=[handler], level=max(level, logging.INFO), force=True)
    logging.getLogger("herdpulse").setLevel(level)
    for library, (usual, debugging) in _LIBRARY_LEVELS.items():
        least = debugging if level == logging.DEBUG else max(usual, level)
        logging.getLogger(library).setLevel(least)

    logging.captureWarnings(True)
    sys.excepthook = _log_crash
    threading.excepthook = lambda crash: _log_crash(crash.exc_type, crash.exc_value, None)


def _hide_secrets(_logger: object, _level: str, fields: EventDict) -> EventDict:
    return {
        name: _SECRETS.sub("***", value) if isinstance(value, str) else value
        for name, value in fields.items()
    }


def _log_crash(
    _kind: type[BaseException], error: BaseException | None, _trace: TracebackType | None
) -> None:
    logging.getLogger(__name__).critical("crashed", exc_info=error)

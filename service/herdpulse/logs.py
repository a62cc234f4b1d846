"""One log format, on standard error, for our own messages and the libraries'."""

import logging
import sys

import structlog
from structlog.typing import Processor

from herdpulse.settings import Settings


def configure_logs(settings: Settings) -> None:
    """Log JSON lines, or plain ones where a person is watching."""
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
                structlog.dev.ConsoleRenderer(
                    colors=watched, exception_formatter=structlog.dev.plain_traceback
                )
                if plain
                else structlog.processors.JSONRenderer(),
            ],
        )
    )
    logging.basicConfig(handlers=[handler], level=settings.log_level.upper(), force=True)
    if settings.log_level != "debug":
        for talkative in ("alembic", "httpx", "uvicorn"):
            logging.getLogger(talkative).setLevel(logging.WARNING)
        # It logs every reconnection, many times a second. Our loops say once what is wrong.
        logging.getLogger("aiokafka").setLevel(logging.CRITICAL)

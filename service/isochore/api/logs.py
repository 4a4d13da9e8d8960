"""Log records as one line each on standard error: JSON for a collector, or text for a person."""

import logging
import sys
from datetime import UTC, datetime
from typing import Any

import orjson

from isochore.api.settings import Settings

log = logging.getLogger("isochore")


class Formatter(logging.Formatter):
    """Writes the message, and the `fields` given in a record's `extra`."""

    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC)
        fields = getattr(record, "fields", {})
        trace = {"exception": self.formatException(record.exc_info)} if record.exc_info else {}
        if self._as_json:
            head = {"time": time, "level": record.levelname.lower(), "message": record.getMessage()}
            return orjson.dumps(head | fields | trace, str).decode()
        pairs = "".join(f" {name}={value!r}" for name, value in fields.items())
        return "\n".join(
            [f"{time:%H:%M:%S} {record.levelname:7} {record.getMessage()}{pairs}", *trace.values()]
        )


def configuration(settings: Settings) -> dict[str, Any]:
    """The logging configuration of every server process, for `logging.config.dictConfig`."""
    as_json = settings.log_format == "json" or (settings.log_format is None and not sys.stderr.isatty())
    level = settings.log_level.upper()
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"line": {"()": Formatter, "as_json": as_json}},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "line"}},
        "root": {"handlers": ["stderr"], "level": "ERROR" if level == "ERROR" else "WARNING"},
        "loggers": {"isochore": {"level": level}},
    }

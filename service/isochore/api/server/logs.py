"""Log records as one line each on standard error: JSON for a collector, or text for a person."""

import logging
import sys
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

import orjson

from isochore.api.settings import Settings

log = logging.getLogger("isochore")


Line = Callable[[str, str, dict[str, Any]], str]
"""Makes a line from a level, a message and further fields."""


def _json_line(level: str, message: str, fields: dict[str, Any]) -> str:
    return orjson.dumps({"time": datetime.now(UTC), "level": level, "message": message, **fields}).decode()


def _text_line(level: str, message: str, fields: dict[str, Any]) -> str:
    pairs = (f"\n{value}" if name == "exception" else f" {name}={value!r}" for name, value in fields.items())
    return f"{datetime.now():%H:%M:%S} {level:7} {message}{''.join(pairs)}"


def line_for(settings: Settings) -> Line:
    """The format that the settings choose."""
    as_text = settings.log_format == "text" if settings.log_format else sys.stderr.isatty()
    return _text_line if as_text else _json_line


class Formatter(logging.Formatter):
    """Writes the message, and the `fields` given in a record's `extra`."""

    def __init__(self, line: Line) -> None:
        super().__init__()
        self._line = line

    def format(self, record: logging.LogRecord) -> str:
        trace = {"exception": self.formatException(record.exc_info)} if record.exc_info else {}
        return self._line(
            record.levelname.lower(), record.getMessage(), getattr(record, "fields", {}) | trace
        )


class CutShort(logging.Filter):
    """Drops Uvicorn's errors about requests that were cut short, of which the middleware has warned."""

    def filter(self, record: logging.LogRecord) -> bool:
        return not any(
            words in str(record.msg) for words in ("graceful shutdown", "without completing response")
        )


def configuration(settings: Settings) -> dict[str, Any]:
    """The logging configuration of every server process, for `logging.config.dictConfig`."""
    level = settings.log_level.upper()
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"line": {"()": Formatter, "line": line_for(settings)}},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "line"}},
        "root": {"handlers": ["stderr"], "level": "ERROR" if level == "ERROR" else "WARNING"},
        "filters": {"cut_short": {"()": CutShort}},
        "loggers": {"isochore": {"level": level}, "uvicorn.error": {"filters": ["cut_short"]}},
    }

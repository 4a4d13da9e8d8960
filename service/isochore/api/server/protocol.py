"""Uvicorn's fast HTTP protocol, with the limits that it lacks: on the size of a head, and on each wait."""

import asyncio
from collections.abc import Callable
from http import HTTPStatus
from typing import Any, cast

from isochore.api.problems import MEDIA_TYPE, problem
from isochore.api.server.closing import StagedTransport
from isochore.api.server.upgrade import DecliningProtocol
from isochore.api.service import Service

_LONGEST_HEAD = 65_536
_HEAD_SECONDS = 30


class BoundedProtocol(DecliningProtocol):
    """Gives a deadline to whatever a client may leave undone while no route is there to watch it."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._service: Service = self.app_state["service"]
        self._seconds = self._service.settings.transfer_seconds
        self._head_seconds = min(_HEAD_SECONDS, self._seconds)
        self._head_bytes = 0
        self._is_refused = False
        self._reading: asyncio.TimerHandle | None = None
        self._writing: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        staged = StagedTransport(transport, self._seconds)
        super().connection_made(cast(asyncio.Transport, staged))
        self._wait(self._head_seconds, self._head_is_late)

    def connection_lost(self, exc: Exception | None) -> None:
        self._stop_waiting()
        self._unset_keepalive_if_required()
        if self._writing:
            self._writing.cancel()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        self._head_bytes += len(data)
        super().data_received(data)
        if self._head_bytes and not self.transport.is_closing():
            if self._head_bytes > _LONGEST_HEAD:
                self._refuse(431, f"the URL and headers are over {_LONGEST_HEAD:,} bytes")
            elif self.cycle is None or self.cycle.response_complete:
                self._wait(self._head_seconds, self._head_is_late)

    def on_headers_complete(self) -> None:
        self._head_bytes = 0
        self._stop_waiting()
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._head_bytes = 0
        if self.cycle.response_complete:  # It was refused early, and the rest is passed over.
            self._wait(self._seconds, self.transport.close)
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._head_bytes = 0
        if not self.parser.should_upgrade() and self.cycle.response_complete:
            self.cycle.more_body = False
            self._stop_waiting()
            self._unset_keepalive_if_required()
            self.timeout_keep_alive_task = self.loop.call_later(
                self.timeout_keep_alive, self.timeout_keep_alive_handler
            )
        super().on_message_complete()

    def pause_writing(self) -> None:
        super().pause_writing()
        self._writing = self.loop.call_later(self._seconds, self.transport.abort)

    def resume_writing(self) -> None:
        super().resume_writing()
        if self._writing:
            self._writing.cancel()

    def send_400_response(self, msg: str) -> None:
        self._refuse(400, msg)

    def is_mid_request(self) -> bool:
        """Whether the client may still be sending."""
        return bool(
            self._is_refused or self._head_bytes or self.pipeline or (self.cycle and self.cycle.more_body)
        )

    def _wait(self, seconds: float, give_up: Callable[[], None]) -> None:
        """A deadline that is running stands, so a trickle of bytes gains no time."""
        self._reading = self._reading or self.loop.call_later(seconds, give_up)

    def _stop_waiting(self) -> None:
        if self._reading:
            self._reading.cancel()
            self._reading = None

    def _head_is_late(self) -> None:
        if self._head_bytes and not (self.cycle and self.cycle.more_body):
            self._refuse(408, f"the URL and headers took more than {self._head_seconds:g} s to arrive")
        self.transport.close()

    def _refuse(self, status: int, detail: str) -> None:
        if self.transport.is_closing():
            return
        body, self._is_refused = bytes(problem(status, detail).body), True
        head = f"HTTP/1.1 {status} {HTTPStatus(status).phrase}\r\ncontent-type: {MEDIA_TYPE}\r\n"
        self.transport.write(
            f"{head}content-length: {len(body)}\r\nconnection: close\r\n\r\n".encode() + body
        )
        self.transport.close()

"""Stops a worker on a signal: it drains first, and it is gone on time whatever its threads are doing."""

import asyncio
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from queue import SimpleQueue
from types import FrameType
from typing import NoReturn

from isochore.api.server.logs import log
from isochore.api.service import Service

_LAST_WORDS = 0.25  # s for requests that are cut short to be told so
_GRACE = 1.0  # s past its time, after which a worker no longer waits for its event loop


def _leave() -> NoReturn:
    """Python would wait at exit for each thread that still solves or compiles, and none can be stopped."""
    log.info("stopped")
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError, AttributeError):
            stream.flush()
    os._exit(0)


class Stopper:
    """Stands between the signals and Uvicorn's handlers of them. Made on the main thread's event loop."""

    def __init__(self, service: Service) -> None:
        self._service, self._loop = service, asyncio.get_running_loop()
        self._is_asked = False
        self._delays: SimpleQueue[float] = SimpleQueue()  # which a signal's handler may use
        self._handlers = {number: signal.getsignal(number) for number in (signal.SIGTERM, signal.SIGINT)}
        threading.Thread(target=self._watch, name="stopper", daemon=True).start()
        for number in self._handlers:
            signal.signal(number, self._handle)

    def _watch(self) -> None:
        time.sleep(self._delays.get() + self._service.settings.shutdown_seconds + _GRACE)
        _leave()

    def _handle(self, number: int, frame: FrameType | None) -> None:
        """SIGTERM is put off, so that a load balancer has time to see /readyz fail. Ctrl-C is not."""
        delay = self._service.settings.drain_seconds if number == signal.SIGTERM else 0
        self._is_asked = True
        self._delays.put(delay)
        self._loop.call_soon_threadsafe(self._drain, signal.Signals(number), delay)

    def _drain(self, number: signal.Signals, delay: float) -> None:
        if not self._service.draining:
            self._service.draining = True
            log.info("draining", extra={"fields": {"in_flight": self._service.workload.requests}})
        if callable(stop := self._handlers[number]):
            self._loop.call_later(delay, stop, number, None)

    async def finish(self) -> None:
        """End the process, if a signal is why the server has stopped."""
        if self._is_asked:
            try:
                deadline = time.monotonic() + _LAST_WORDS
                while self._service.workload.requests and time.monotonic() < deadline:
                    await asyncio.sleep(0.01)
            finally:
                _leave()

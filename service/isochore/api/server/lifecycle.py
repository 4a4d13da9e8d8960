"""A server process from start to stop: it warms up while it listens, and drains before it closes."""

import asyncio
import gc
import signal
import threading
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from types import FrameType

from fastapi import FastAPI

from isochore.api.server.logs import log
from isochore.api.service import Service
from isochore.library import compilation


def _warm_up(service: Service) -> None:
    started = time.perf_counter()
    try:
        if not compilation.is_complete():
            service.state = "compiling"
            log.warning("compiling the solvers for this machine; that takes about a minute, once")
        compilation.load()
    except Exception:
        service.state = "broken"
        log.exception("the solvers could not be compiled")
        return
    # The compiler leaves a great many objects, and each full collection of them would stall every request.
    gc.collect()
    gc.freeze()
    service.state = "ready"
    log.info("ready", extra={"fields": {"seconds": round(time.perf_counter() - started, 1)}})


def _prepare(service: Service) -> None:
    """Mixtures come second, and readiness does not wait for them. Their first request loads their code."""
    try:
        _warm_up(service)
        if service.state == "ready" and not compilation.mixtures_are_complete():
            log.warning(
                "compiling the solvers of mixtures, in the background; that takes about a minute, once"
            )
            compilation.compile_mixtures()
    finally:
        service.awaits_mixtures = False


def _drain_on_sigterm(service: Service) -> None:
    """Put off the server's own handler, so that a load balancer has time to see /readyz fail."""
    stop, loop = signal.getsignal(signal.SIGTERM), asyncio.get_running_loop()
    if not callable(stop) or threading.current_thread() is not threading.main_thread():
        return

    def begin(number: int) -> None:
        if not service.draining:
            service.draining = True
            log.info("draining", extra={"fields": {"in_flight": service.workload.requests}})
            loop.call_later(service.settings.drain_seconds, stop, number, None)

    def handle(number: int, frame: FrameType | None) -> None:
        loop.call_soon_threadsafe(begin, number)

    signal.signal(signal.SIGTERM, handle)


@asynccontextmanager
async def lifespan(app: FastAPI) -> AsyncIterator[dict[str, Service]]:
    """Runs around the application's life. What it yields reaches each connection's protocol."""
    service = app.state.service
    _drain_on_sigterm(service)
    service.awaits_mixtures = True
    threading.Thread(target=_prepare, args=(service,), name="warm-up", daemon=True).start()
    yield {"service": service}
    log.info("stopped")

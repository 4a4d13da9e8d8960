"""A real `isochore serve` on a free loopback port, for tests and deployment checks."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import httpx

ISOCHORE = (sys.executable, "-m", "isochore")
SOURCE = Path(__file__).resolve().parents[1] / "service"


class Server(NamedTuple):
    process: subprocess.Popen[bytes]
    port: int

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def memory(self, field: str = "VmRSS") -> int:
        """In bytes, on Linux: resident now, at its peak (`VmHWM`), or mapped (`VmSize`)."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return 1024 * int(status.split(f"{field}:")[1].split()[0])


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def environment() -> dict[str, str]:
    """This source tree, with default settings whatever the caller's own."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("ISOCHORE_")}
    if cache := os.environ.get("ISOCHORE_CACHE_DIR"):
        kept["ISOCHORE_CACHE_DIR"] = cache
    return kept | {"PYTHONPATH": str(SOURCE)}


@contextmanager
def running(command: Sequence[str | Path], port: int, **options: Any) -> Iterator[Server]:
    """Run `command` until the block ends, which begins once `port` answers /readyz."""
    with tempfile.TemporaryFile() as log:
        server = Server(subprocess.Popen(command, stdout=log, stderr=log, **options), port)
        try:
            if not _becomes_ready(server):
                log.seek(0)
                raise RuntimeError(f"the server did not start:\n{log.read().decode(errors='replace')}")
            yield server
        finally:
            server.process.terminate()
            with suppress(subprocess.TimeoutExpired):
                server.process.wait(15)
            server.process.kill()
            server.process.wait()


def _becomes_ready(server: Server) -> bool:
    deadline = time.monotonic() + 600  # a first start compiles
    with httpx.Client(trust_env=False) as client:
        while server.process.poll() is None and time.monotonic() < deadline:
            with suppress(httpx.TransportError):
                if client.get(f"{server.url}/readyz").is_success:
                    return True
            time.sleep(0.1)
    return False


@contextmanager
def serving(*arguments: str) -> Iterator[Server]:
    """`isochore serve` from this source tree, with more `arguments` if given."""
    port = free_port()
    with running([*ISOCHORE, "serve", "--port", str(port), *arguments], port, env=environment()) as server:
        yield server

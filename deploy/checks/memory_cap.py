"""A server short of memory refuses an oversized body at once. Linux only.

python -m deploy.checks.memory_cap
"""

import http.client
import resource
import select
import socket
import sys
import time
from contextlib import suppress

import httpx

from tools.live_server import Server, serving

MIB = 2**20
BODY = 640 * MIB
HEADROOM = 320 * MIB  # half the body, so that a server which held it all would fail
SECONDS = 5
ROUTES = {"/v1/evaluate": "application/json", "/v1/evaluate/table?substance=water": "text/csv"}


def upload(server: Server, route: str, chunked: bool) -> tuple[int, int]:
    """Send until the server answers. Gives the status, and the bytes sent by then."""
    framing = "Transfer-Encoding: chunked" if chunked else f"Content-Length: {BODY}"
    head = f"POST {route} HTTP/1.1\r\nHost: localhost\r\nContent-Type: {ROUTES[route]}\r\n{framing}\r\n\r\n"
    piece = b"300," * (MIB // 4)
    piece = b"%x\r\n%b\r\n" % (MIB, piece) if chunked else piece
    sent = 0
    with socket.create_connection(("127.0.0.1", server.port), timeout=30) as connection:
        connection.sendall(head.encode())
        with suppress(ConnectionError):  # the server may answer and hang up
            while sent < BODY and not select.select([connection], [], [], 0)[0]:
                connection.sendall(piece)
                sent += MIB
        with http.client.HTTPResponse(connection) as response:
            response.begin()
            return response.status, sent


def answers(server: Server) -> bool:
    request = {"substance": "water", "T": 300, "P": 1e5}
    return httpx.post(f"{server.url}/v1/evaluate", json=request, timeout=30, trust_env=False).is_success


def main() -> bool:
    with serving() as server:
        passed = answers(server)
        before, cap = server.memory(), server.memory("VmSize") + HEADROOM
        resource.prlimit(server.process.pid, resource.RLIMIT_AS, (cap, cap))
        for route in ROUTES:
            for chunked in False, True:
                start = time.perf_counter()
                status, sent = upload(server, route, chunked)
                seconds = time.perf_counter() - start
                kind = "chunked" if chunked else "length declared"
                print(f"{route}, {kind}: {status} after {seconds:.2f} s and {sent // MIB} MiB")
                passed &= status == 413 and seconds < SECONDS
        print(f"resident memory: {before // MIB} MiB before, {server.memory('VmHWM') // MIB} MiB at its peak")
        passed &= answers(server)
    print("passed" if passed else "FAILED")
    return passed


if __name__ == "__main__":
    sys.exit(not main())

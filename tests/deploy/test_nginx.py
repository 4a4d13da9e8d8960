"""deploy/nginx.conf, in front of two stand-ins for replicas."""

import http.client
import socket
import threading
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from deploy.checks.proxy import nginx
from isochore.api.problems import MEDIA_TYPE, Problem, problem
from isochore.api.settings import Settings
from tests.api.serving import client_of

pytestmark = pytest.mark.deploy

BODY = b"300," * 100_000  # more than nginx keeps in memory
LIMIT = Settings().max_body_bytes


class Echo(BaseHTTPRequestHandler):
    """Sends the body back with its server's `status`, or hangs up if that is None."""

    def do_GET(self):
        self.send_response(200)
        self.end_headers()

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.asked += 1
        if self.server.status:
            self.send_response(self.server.status)
            self.send_header("Retry-After", "1")
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def replicas():
    with ExitStack() as stack:
        servers = [stack.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), Echo)) for _ in range(2)]
        for server in servers:
            server.status, server.asked = 200, 0
            threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
            stack.callback(server.shutdown)
        yield servers


@pytest.fixture
def client(replicas):
    with nginx([replica.server_port for replica in replicas]) as proxy, client_of(proxy.port) as client:
        yield client


def answers(client, replicas, *statuses):
    """The different answers to several requests, with the replicas in these states."""
    for replica, status in zip(replicas, statuses, strict=True):
        replica.status = status
    responses = [client.post("/v1/evaluate", content=BODY) for _ in range(4)]
    return {(each.status_code, each.headers.get("retry-after"), each.content == BODY) for each in responses}


@pytest.mark.parametrize("trouble", [503, None], ids=["busy", "gone"])
def test_a_request_goes_on_to_the_replica_that_can_take_it(client, replicas, trouble):
    assert answers(client, replicas, trouble, 200) == {(200, "1", True)}
    assert replicas[0].asked
    assert answers(client, replicas, 200, trouble) == {(200, "1", True)}


def test_when_all_are_busy_their_refusal_passes_and_none_is_shut_out(client, replicas):
    assert answers(client, replicas, 503, 503) == {(503, "1", True)}
    assert answers(client, replicas, 200, 200) == {(200, "1", True)}


@pytest.mark.parametrize("status", [400, 413, 500])
def test_any_other_failure_of_a_replica_passes_unchanged(client, replicas, status):
    assert answers(client, replicas, status, status) == {(status, "1", True)}
    assert sum(replica.asked for replica in replicas) == 4


POST = "POST /v1/evaluate HTTP/1.1\r\nHost: x\r\n"


@pytest.mark.parametrize(
    ("status", "start", "size"),
    [
        (400, "nonsense\r\n", 0),
        (400, f"{POST}Content-Length: x\r\n\r\n", 0),
        (405, "TRACE / HTTP/1.1\r\nHost: x\r\n\r\n", 0),
        (413, f"{POST}Content-Length: {LIMIT + 1}\r\nConnection: close\r\n\r\n", LIMIT + 1),
        (413, f"{POST}Content-Length: {LIMIT + 1}\r\nExpect: 100-continue\r\n\r\n", 0),
        (413, f"{POST}Transfer-Encoding: chunked\r\n\r\n{LIMIT + 1:x}\r\n", 1),
        (431, f"GET /{'a' * 9000} HTTP/1.1\r\nHost: x\r\n\r\n", 0),
        (431, f"{POST}X: {'a' * 9000}\r\n\r\n", 0),
        (503, f"{POST}Content-Length: 1\r\n\r\n", 1),
    ],
    ids=lambda value: str(value)[:4],
)
def test_its_own_refusals_are_problems(client, replicas, status, start, size):
    for replica in replicas:
        replica.status = None
    with socket.create_connection(("127.0.0.1", client.base_url.port), 60) as channel:
        channel.sendall(start.encode() + bytes(size))
        with http.client.HTTPResponse(channel) as response:
            response.begin()
            body = response.read()
    assert (response.status, response.headers["content-type"]) == (status, MEDIA_TYPE)
    assert body == problem(status, Problem.model_validate_json(body).detail).body
    assert ("retry-after" in response.headers) == (status == 503)

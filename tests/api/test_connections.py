"""A refusal reaches its client, and no connection is kept for ever."""

import http.client
import json
import socket
import time
from contextlib import suppress

import pytest

from tests.api.lean_rig import BODY, PROBE, Rig, read_answer, request, statuses
from tests.api.serving import until

TOKEN = "Authorization: Bearer s3cret"
BIG = 6_000_000


@pytest.fixture(scope="module")
def guarded(store):
    with Rig(store, 75, {"token": "s3cret", "max_body_bytes": BIG - 1}).running() as rig:
        yield rig


@pytest.fixture(scope="module")
def hasty(store):
    with Rig(store, 75, {"transfer_seconds": 0.5}).running() as rig:
        yield rig


def head(*headers, line="POST /v1/evaluate HTTP/1.1"):
    return "\r\n".join([line, "Host: x", *headers, "", ""]).encode()


def answers_to(rig, data):
    """All that comes before the connection ends, for a client that reads only once it has sent."""
    with socket.create_connection(rig.address, 20) as channel, channel.makefile("rb") as file:
        channel.sendall(data)
        answers = [read_answer(file)]
        assert file.read() == b""
        return answers


@pytest.mark.parametrize(
    ("status", "path", "token"),
    [(401, "evaluate", ""), (413, "evaluate", "s3cret"), (422, "fit?a", "s3cret"), (404, "none", "s3cret")],
)
def test_a_client_that_closes_and_sends_it_all_gets_its_refusal(guarded, status, path, token):
    connection = http.client.HTTPConnection(*guarded.address, timeout=20)
    headers = {"Connection": "close", "Authorization": f"Bearer {token}"}
    connection.request("POST", f"/v1/{path}", bytes(BIG), headers)
    with connection.getresponse() as response:
        assert (response.status, json.load(response)["status"]) == (status, status)


@pytest.mark.parametrize(
    ("status", "start"),
    [
        (400, b"\0"),
        (400, head(TOKEN, "Transfer-Encoding: chunked") + b"zz"),
        (431, b"GET / HTTP/1.1\r\nX: "),
        (401, head(f"Content-Length: {BIG}", line="POST /v1/fit HTTP/1.0")),
        (401, head(f"Content-Length: {BIG}", "Expect: 100-continue")),
    ],
)
def test_so_does_one_that_the_protocol_ends(guarded, status, start):
    (answer,) = answers_to(guarded, start + b"a" * BIG)
    assert json.loads(answer.partition(b"\r\n\r\n")[2])["status"] == status


def test_a_refusal_to_continue_ends_the_connection(guarded):
    (answer,) = answers_to(guarded, head("Content-Length: 9", "Expect: 100-continue"))
    assert statuses([answer]) == [401]
    assert b"connection: close" in answer


def test_leave_to_continue_keeps_it(guarded):
    pieces = [head(TOKEN, f"Content-Length: {len(BODY)}", "Expect: 100-continue"), BODY]
    with guarded.connection() as (send, file):
        for piece, status in zip([*pieces, PROBE], [100, 200, 200], strict=True):
            send(piece)
            assert statuses([read_answer(file)]) == [status]


def test_a_refused_body_is_passed_over_on_a_kept_connection(guarded):
    assert statuses(guarded.talk([request(bytes(BIG))])) == [401]


def test_a_silent_connection_is_closed(hasty):
    assert answers_to(hasty, b"") == [b""]


@pytest.mark.parametrize("before", [b"", PROBE, request()])
def test_half_a_head_gets_408(hasty, before):
    with hasty.connection() as (send, file):
        if before:
            send(before)
            assert statuses([read_answer(file)]) == [200]
        send(PROBE[:-9])
        assert statuses([read_answer(file), read_answer(file)]) == [408]


@pytest.mark.parametrize(
    "start", [b"GET / HTTP/1.1\r\nX: ", head(f"Content-Length: {BIG}", line="POST /none HTTP/1.1")]
)
def test_a_trickle_gains_no_time(hasty, start):
    def is_dropped():
        with suppress(ConnectionError):
            channel.sendall(b"a")
            return False
        return True

    with socket.create_connection(hasty.address, 20) as channel:
        channel.sendall(start)
        assert until(is_dropped, 20)


def test_a_client_that_never_reads_is_dropped(hasty):
    connections = hasty.server.server_state.connections
    until(lambda: not connections, 20)
    with socket.create_connection(hasty.address, 20) as channel:
        channel.sendall(head(line="GET /docs/assets/swagger-ui-bundle.js HTTP/1.1") * 40)
        assert channel.recv(12) == b"HTTP/1.1 200"
        assert until(lambda: not connections, 20)


def test_the_deadline_of_a_head_ends_with_it(hasty):
    hasty.talk([request()])
    with hasty.connection() as (send, file):
        for question in (request(), PROBE, request()):
            send(question)
            assert statuses([read_answer(file)]) == [200]
            time.sleep(0.6)

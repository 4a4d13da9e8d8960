"""Java's HttpClient offers HTTP/2 with every request on plain HTTP."""

import json

import pytest

OFFER = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": ""}


@pytest.mark.parametrize("count", [1, 100_000])
@pytest.mark.parametrize("chunked", [False, True])
def test_an_offer_to_upgrade_loses_no_body(client, count, chunked):
    body = json.dumps({"substance": "CO2", "T": [300] * count, "P": 1e5, "outputs": ["Z"]}).encode()
    for _ in range(2):  # the second request shares the connection
        content = iter([body[:9], body[9:]]) if chunked else body
        headers = OFFER | {"Content-Type": "application/json"}
        assert client.post("/v1/evaluate", content=content, headers=headers).json()["count"] == count
    assert client.get("/healthz", headers=OFFER).status_code == 200

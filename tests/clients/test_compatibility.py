"""Today's schema must not break a client generated from the released one."""

import json
from pathlib import Path

import pytest

from tools.api_changes import breaking_changes

OPENAPI = Path(__file__).parents[2] / "openapi"
REMOVE = object()
ROUTE = ("paths", "/v1/evaluate", "post")
TABLE = ("paths", "/v1/evaluate/table", "post")


def load(name):
    return json.loads((OPENAPI / name).read_bytes())


def named(*path):
    return ("components", "schemas", *path)


def changes(path, value):
    """What is reported when the released schema gets `value` at `path`; a function maps the old value."""
    parent = edited = load("released.json")
    for step in path[:-1]:
        parent = parent[step]
    if value is REMOVE:
        del parent[path[-1]]
    else:
        parent[path[-1]] = value(parent[path[-1]]) if callable(value) else value
    return breaking_changes(load("released.json"), edited)


def test_no_breaking_change_since_the_release():
    assert breaking_changes(load("released.json"), load("openapi.json")) == []


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("paths", "/v1/saturation"), REMOVE, "POST /v1/saturation: removed"),
        ((*ROUTE, "operationId"), "compute", "operationId changed"),
        ((*ROUTE, "responses", "404"), REMOVE, "404: removed"),
        ((*TABLE, "requestBody", "content", "text/csv"), REMOVE, "text/csv removed"),
        ((*TABLE, "parameters"), lambda old: old[:-1], "removed"),
        ((*TABLE, "parameters", 1, "required"), True, "query.model: now required"),
        (named("EvaluateRequest", "properties", "basis"), REMOVE, "EvaluateRequest.basis: removed"),
        (named("EvaluateRequest", "required"), ["model"], "EvaluateRequest.model: now required"),
        (named("EvaluateRequest", "properties", "T"), {"type": "number"}, "T: no longer array"),
        (named("EvaluateRequest", "properties", "outputs", "maxItems"), 5, "maxItems changed"),
        (named("PhaseChoice", "enum"), ["gas"], "PhaseChoice: accepts fewer values"),
        (named("Status", "enum"), lambda old: [*old, "odd"], "Status: returns more values"),
        (named("EvaluateResponse", "required"), [], "EvaluateResponse.count: now optional"),
        (named("EvaluateResponse", "properties", "count", "type"), "string", "count: no longer integer"),
        (named("Flags", "properties", "unstable"), lambda old: {"anyOf": [old, {"type": "null"}]}, "be null"),
        (named("Term", "properties", "n", "multipleOf"), 2, "Term.n: multipleOf changed"),
        (named("CoefficientSet", "properties", "equation", "oneOf"), lambda old: old[1:], "no longer"),
    ],
)
def test_a_breaking_change_is_found(path, value, message):
    assert any(message in change for change in changes(path, value))


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("paths", "/v1/mixtures"), {"get": {}}),
        ((*ROUTE, "description"), "Other words."),
        (named("EvaluateRequest", "properties", "tolerance"), {"type": "number"}),
        (named("EvaluateRequest", "properties", "outputs", "maxItems"), 500),
        (named("EvaluateResponse", "properties", "seconds"), {"type": "number"}),
        (named("PhaseChoice", "enum"), lambda old: [*old, "solid"]),
        (named("CoefficientSet", "properties", "equation", "oneOf"), lambda old: [*old, {"$ref": "Novel"}]),
    ],
)
def test_an_addition_is_no_breaking_change(path, value):
    assert changes(path, value) == []

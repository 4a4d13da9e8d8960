"""The route that answers with one number, for spreadsheets and whatever else can only fetch a URL."""

import math
import string
from collections.abc import Sequence
from urllib.parse import quote

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse

import isochore
from isochore.api.problems import documented, problem
from isochore.api.routes.one_number_query import PropertyQuery, parameters, read_query, units_of
from isochore.api.service import service_of
from isochore.library.composition import read_composition
from isochore.library.results import ESTIMATED
from isochore.quantities.vocabulary import FLAGS_OF, INPUTS, OK, OUTSIDE_MODEL, PHASES, STATUSES
from isochore.tables import numbers

router = APIRouter(prefix="/v1", tags=["properties"])

HEADERS = {
    "Isochore-Unit": "The unit of the number. What is not printable ASCII is percent-encoded UTF-8.",
    "Isochore-Phase": "The phase of the state.",
    "Isochore-Flags": "The flags of the state, separated by spaces. Absent if it has none.",
}
_METHODS = ["GET", "HEAD", "OPTIONS"]
_PRINTABLE = string.punctuation + " "

_UNSOLVED = {
    "invalid_input": "T, P and rho must be positive in SI units, and quality from 0 to 1",
    "no_solution": "no state of this model has these inputs; check their units, and phase and root",
    "outside_model": "this model leaves the state out; try another",
}
_BEYOND_MIXTURE = (
    "the mixture forms two liquids here, or a third phase, and only a liquid and a gas are solved"
)
# The flags that make a value doubtful, gravest first. The rest describe a state, and not a fault in it.
_DOUBTS = {
    ESTIMATED: "a pair of the components has no parameters, and its estimate is rough",
    "solid": "the substance would freeze here, and the value is the supercooled fluid's",
    "extrapolated": "the state is past the stated range of the model or of this property, or may be frozen",
    "unstable": "the state is between the spinodals, where no fluid can stay",
    "ill_conditioned": "these inputs hardly fix the state, so that their last digits decide the value",
    "approximate_caloric": "this model only approximates heat capacities and what follows from them",
}
_CALORIC = {"Cv", "Cp", "w", "heat_capacity_ratio", "isentropic_exponent"}
_CALORIC |= {"conductivity", "thermal_diffusivity", "prandtl"}


def _refusal(query: PropertyQuery, value: float, phase: str, flags: Sequence[str]) -> tuple[str, str] | None:
    """The code and the reason, if a cell must not show this value of a solved state."""
    by_T_and_P = query.T is not None and query.P is not None
    if by_T_and_P and "saturated" in flags and query.phase == "equilibrium" and phase != "two_phase":
        reason = "T and P lie on the saturation curve, and fit liquid and gas alike"
        return "no_value", f"saturated: {reason}; give quality in place of one, or set phase"
    if not math.isfinite(value):
        return "no_value", f"{query.output} is undefined at this state, whose phase is {phase}"
    if flags and not query.extrapolate:
        for flag, reason in _DOUBTS.items():
            if flag in flags and (flag != "approximate_caloric" or query.output in _CALORIC):
                return "doubtful_value", f"{flag}: {reason}; add extrapolate=true to get it all the same"
    return None


def _written(value: float, decimal: numbers.Decimal | None) -> str:
    """Every digit, and never just three after the mark, which another locale would take for thousands."""
    text = repr(value)
    if text[-4:-3] == "." and text[-3:].isdigit():
        text += "0"
    return text.replace(".", ",") if decimal == "comma" else text


def _respond(query: PropertyQuery, result: isochore.Evaluation) -> Response:
    if (code := result.status_codes[0]) != OK:
        reason = _BEYOND_MIXTURE if code == OUTSIDE_MODEL and result.components else _UNSOLVED[STATUSES[code]]
        return problem(422, f"{STATUSES[code]}: {reason}", code="no_value")
    value, phase = float(result.values[query.output][0]), PHASES[result.phase_codes[0]]
    flags: tuple[str, ...] = FLAGS_OF[int(result.flag_bits[0])]
    if result.estimated is not None and result.estimated[0]:
        flags += (ESTIMATED,)
    headers = {"Isochore-Unit": quote(result.units[query.output], _PRINTABLE), "Isochore-Phase": phase}
    if flags:
        headers["Isochore-Flags"] = " ".join(flags)
    if refusal := _refusal(query, value, phase, flags):
        return problem(422, refusal[1], headers, code=refusal[0])
    return PlainTextResponse(_written(value, query.decimal), headers=headers)


@router.get(
    "/property",
    operation_id="get_property",
    summary="One property of one state, as plain text",
    response_class=Response,
    responses={
        200: {
            "description": "The number, and nothing else.",
            # For a string, the Java generator declares a variable `s`, which is also an input's name.
            "content": {"text/plain": {"schema": {"description": "Its decimal mark follows `decimal`."}}},
            "headers": {
                name: {"description": meaning, "schema": {"type": "string"}}
                for name, meaning in HEADERS.items()
            },
        },
        **documented(401, 404, 413, 422, 503),
    },
    openapi_extra={"parameters": parameters()},
)
async def get_property(request: Request) -> Response:
    """Give any pair of inputs that `evaluate` takes. A number may have a decimal comma.

    A cell shows no flags, so a doubtful value is a 422 with the code `doubtful_value`, unless `extrapolate`
    is true. Where there is none, the code is `no_value`.
    """
    service, query = service_of(request), read_query(request.scope["query_string"])
    fields, units = vars(query), units_of(query)
    inputs = {name: fields[name] for name in INPUTS if fields[name] is not None}
    composition = None if query.composition is None else read_composition(query.composition)

    def work() -> isochore.Evaluation:
        return isochore.evaluate(
            query.substance,
            query.model,
            **inputs,
            composition=composition,
            composition_basis=query.composition_basis,
            estimate_pairs=query.estimate_pairs,
            outputs=(query.output,),
            phase=query.phase,
            root=query.root,
            basis=query.basis,
            units=units,
            reference_state=query.reference_state,
            store=service.store,
            threads=1,
        )

    kind = (query.substance, query.model, query.reference_state, *inputs, query.output)
    if composition or await service.is_mixture(query.substance):
        result = await service.solve_mixture(work)
    else:
        result = await service.solve(work, kind, tiny=True)
    service.report(request, result)
    return _respond(query, result)


@router.api_route("/property", methods=_METHODS[1:], include_in_schema=False)
async def look_ahead(request: Request) -> Response:
    """LibreOffice sends OPTIONS and HEAD before a GET. The server drops the body of an answer to HEAD."""
    if request.method == "HEAD":
        return await get_property(request)
    return Response(status_code=204, headers={"Allow": ", ".join(_METHODS)})

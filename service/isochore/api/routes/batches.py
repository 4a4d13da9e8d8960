"""The routes that answer a JSON batch: /v1/evaluate and /v1/saturation."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, get_args

from fastapi import APIRouter, Request, Response

import isochore
from isochore.api.decoding import SMALL_BODY, Body, decode
from isochore.api.encoding import JSON, document_of, respond
from isochore.api.problems import documented
from isochore.api.schemas import EvaluateRequest, EvaluateResponse, SaturationRequest, SaturationResponse
from isochore.api.service import FEW_MIXED, Service, service_of, ticket_of
from isochore.api.singles import LONGEST_BODY
from isochore.errors import InputError
from isochore.quantities.vocabulary import Input

Question = TypeVar("Question", EvaluateRequest, SaturationRequest)

_INPUTS = get_args(Input)
_COLUMNS = {
    schema: [name for name in _INPUTS if name in schema.model_fields]
    for schema in (EvaluateRequest, SaturationRequest)
}
_TINY_BATCH = 256  # points, which are solved in about the time that handing them to a thread takes
MOST_MARKS = 20_000  # several times those of the biggest coefficient set
_NAMED_COMPONENTS = 10  # as the natural gases have; the refrigerants have fewer
SPARE_COLUMNS = 8  # inputs, their SI copies, names and flags


def mixture_columns(columns: int, components: int, details: bool) -> int:
    """The arrays that a mixture holds where a pure fluid holds `columns`. A named one has 0 `components`."""
    if not details:
        return 2 * columns + 4 * components
    # Two phases beside the whole, and five arrays for each component; all twice while their parts are joined.
    return 6 * columns + 4 * components + 10 * (components or _NAMED_COMPONENTS)


def json_body(schema: type) -> dict[str, Any]:
    """The OpenAPI description of a body that its route reads for itself."""
    content = {"application/json": {"schema": {"$ref": f"#/components/schemas/{schema.__name__}"}}}
    return {"requestBody": {"required": True, "content": content}}


def refuse_query(request: Request) -> None:
    """An option put in the query, as the table route takes it, must not be passed over."""
    if request.scope["query_string"]:
        raise InputError("this route takes no query; put every option in the JSON body")


router = APIRouter(prefix="/v1", tags=["properties"])
FAILURES = documented(401, 404, 408, 413, 415, 422, 503)


async def _body_of(request: Request) -> Body:
    refuse_query(request)
    return await ticket_of(request).read_body(request)


async def _read(schema: type[Question], body: Body, service: Service) -> Question:
    settings = service.settings
    parse = partial(
        decode,
        schema,
        body,
        columns=_COLUMNS[schema],
        max_points=settings.max_points,
        max_marks=MOST_MARKS,
        context=settings,
    )
    return parse() if len(body) <= SMALL_BODY else await service.workload.run(parse)


async def _answer(
    request: Request,
    question: EvaluateRequest | SaturationRequest,
    solve: Callable[..., isochore.Evaluation | isochore.Saturation],
    columns: int,
) -> Response:
    """Solve and respond. The answer has `columns` arrays of numbers."""
    service, fields = service_of(request), dict(vars(question))
    if new := fields.pop("new_substance"):
        if question.substance not in (None, new.id, new.name):
            raise InputError("give substance or new_substance, not both")
        fields["substance"] = new
    settings = service.settings
    inputs = [name for name in _INPUTS if fields.get(name) is not None]
    count = max((fields[name].size for name in inputs), default=0)
    details = question.phases or fields.get("fugacity_coefficients", False)
    is_mixed = question.composition is not None or details or await service.is_mixture(question.substance)
    if is_mixed:
        fractions = [array for array in (question.composition or {}).values() if array is not None]
        count = max([count, *(array.size for array in fractions)])
        columns = mixture_columns(columns, len(fractions), details)
    ticket_of(request).hold(8 * count * (columns + SPARE_COLUMNS))

    def work() -> dict[str, Any]:
        result = solve(
            **fields,
            store=service.store,
            threads=settings.threads,
            max_points=settings.max_points,
            time_limit=settings.max_mixture_seconds,
        )
        service.report(request, result)
        return document_of(result)

    kind = (question.substance, question.model, question.reference_state, *inputs, *question.outputs)
    if is_mixed:
        document = await service.solve_mixture(work, count > FEW_MIXED)
    else:
        document = await service.solve(work, None if question.coefficients else kind, count <= _TINY_BATCH)
    return respond(document, columns + 2, settings.transfer_seconds)


@router.post(
    "/evaluate",
    operation_id="evaluate",
    summary="Properties of a batch of states",
    response_model=EvaluateResponse,
    responses=FAILURES,
    openapi_extra=json_body(EvaluateRequest),
)
async def evaluate(request: Request) -> Response:
    """A point that cannot be solved gets a `status` and nulls, and the rest of the batch is answered."""
    service, body = service_of(request), await _body_of(request)
    if reply := service.singles.answer(body):
        service.metrics.count_point(reply.status)
        request.scope["isochore.log"].update(reply.fields)
        return Response(reply.body, media_type=JSON)
    question = await _read(EvaluateRequest, body, service)
    lesson = body if len(body) <= LONGEST_BODY else None
    del body  # A big one would stay in memory until its answer is sent.

    def solve(**arguments: Any) -> isochore.Evaluation:
        result = isochore.evaluate(**arguments)
        # A lesson is then repeated on the event loop, where a mixture's state would take too long.
        if lesson and result.count == 1 and result.components is None and question.composition is None:
            service.singles.learn(lesson, question, result)
        return result

    return await _answer(request, question, solve, len(question.outputs))


@router.post(
    "/saturation",
    operation_id="saturation",
    summary="Saturated liquid and gas, and the spinodals",
    response_model=SaturationResponse,
    responses=FAILURES,
    openapi_extra=json_body(SaturationRequest),
)
async def saturation(request: Request) -> Response:
    """The curve is computed from the equation itself. Above its critical point there is `no_solution`.

    For a mixture, `liquid` is the bubble point and `gas` the dew point.
    """
    question = await _read(SaturationRequest, await _body_of(request), service_of(request))
    columns = 8 + len(question.outputs) * (4 if question.spinodals else 2)
    return await _answer(request, question, isochore.saturation, columns)

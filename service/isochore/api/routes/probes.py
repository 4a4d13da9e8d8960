"""The routes that an orchestrator and a monitor call. They need no token."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from starlette.exceptions import HTTPException

from isochore.api.metrics import MEDIA_TYPE
from isochore.api.problems import RETRY, documented
from isochore.api.schemas import Health
from isochore.api.service import service_of

router = APIRouter(tags=["operation"])

_BROKEN = "the solvers could not be compiled; the log has the cause"
_NOT_READY = {
    "starting": "loading the solvers",
    "compiling": "compiling the solvers, as the first start on a machine must",
    "broken": _BROKEN,
}


@router.get("/healthz", operation_id="health", summary="Is the process alive?", responses=documented(503))
async def health(request: Request) -> Health:
    """Answers while the solvers compile, and under any load."""
    if service_of(request).state == "broken":
        raise HTTPException(503, _BROKEN, RETRY)
    return Health(status="ok")


@router.get(
    "/readyz", operation_id="readiness", summary="Will it answer at full speed?", responses=documented(503)
)
async def readiness(request: Request) -> Health:
    """503 until the solvers are loaded, and again from SIGTERM on."""
    service = service_of(request)
    if service.draining or service.state != "ready":
        raise HTTPException(503, "shutting down" if service.draining else _NOT_READY[service.state], RETRY)
    return Health(status="ok")


@router.get(
    "/metrics", operation_id="metrics", summary="Prometheus metrics", response_class=PlainTextResponse
)
def metrics(request: Request) -> Response:
    """In the text format, summed over all workers."""
    return Response(service_of(request).metrics.render(), media_type=MEDIA_TYPE)

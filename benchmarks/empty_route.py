"""The yardstick for latency: a FastAPI route that takes the same body and does nothing with it."""

from fastapi import FastAPI
from pydantic import BaseModel

app = FastAPI()


class Body(BaseModel):
    substance: str
    T: list[float]
    P: list[float]


@app.post("/v1/evaluate")
async def evaluate(body: Body) -> dict[str, int]:
    return {}


@app.get("/readyz")
async def ready() -> dict[str, int]:
    return {}

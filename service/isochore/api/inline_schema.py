"""The request to describe a set that is not in the store."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from isochore.api.schemas import inline_set, inline_substance
from isochore.store.schema import CoefficientSet, Substance


class DescribeRequest(BaseModel):
    """A coefficient set, as a fit returns it."""

    model_config = ConfigDict(extra="forbid")

    coefficients: Annotated[CoefficientSet, BeforeValidator(inline_set)]
    new_substance: Annotated[Substance, BeforeValidator(inline_substance)] | None = Field(
        None, description="Its fluid, if that is not in the store."
    )

"""The families of equations. A new family is one module here and one line in `AnyEquation`."""

from typing import Annotated, get_args

from pydantic import Field

from isochore.equations.contract import Equation
from isochore.equations.reference import Reference

AnyEquation = Annotated[Reference, Field(discriminator="family")]

FAMILIES: tuple[type[Equation], ...] = get_args(get_args(AnyEquation)[0]) or (Reference,)

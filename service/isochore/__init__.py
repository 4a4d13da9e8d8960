"""Properties of fluids and mixtures, on NumPy arrays. The service and the command line call these."""

from isochore.errors import (
    InputError,
    IsochoreError,
    LimitError,
    ModelError,
    NotFoundError,
    ServerError,
    StoreError,
    StoreWarning,
)
from isochore.fitting.schema import FitError, FitResult
from isochore.library.description import Description, MixtureDescription, describe
from isochore.library.envelopes import envelope
from isochore.library.evaluation import evaluate, saturation
from isochore.library.fit_call import fit
from isochore.library.handle import Fluid, State
from isochore.library.results import Envelope, Evaluation, Saturation
from isochore.store.catalogue import Store
from isochore.store.schema import CoefficientSet

__all__ = [
    "CoefficientSet",
    "Description",
    "Envelope",
    "Evaluation",
    "FitError",
    "FitResult",
    "Fluid",
    "InputError",
    "IsochoreError",
    "LimitError",
    "MixtureDescription",
    "ModelError",
    "NotFoundError",
    "Saturation",
    "ServerError",
    "State",
    "Store",
    "StoreError",
    "StoreWarning",
    "describe",
    "envelope",
    "evaluate",
    "fit",
    "saturation",
]

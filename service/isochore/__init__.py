"""Properties of pure fluids, on NumPy arrays. The HTTP service and the command line call these functions."""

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
from isochore.library.description import Description, describe
from isochore.library.evaluation import evaluate, saturation
from isochore.library.fit_call import fit, read_measurements
from isochore.library.handle import Fluid, State
from isochore.library.results import Evaluation, Saturation
from isochore.store.catalogue import Store
from isochore.store.schema import CoefficientSet, Substance
from isochore.tables.measured.merging import MergedMeasurements, merge_measurements
from isochore.tables.measured.schema import Measurements

__all__ = [
    "CoefficientSet",
    "Description",
    "Evaluation",
    "FitError",
    "FitResult",
    "Fluid",
    "InputError",
    "IsochoreError",
    "LimitError",
    "Measurements",
    "MergedMeasurements",
    "ModelError",
    "NotFoundError",
    "Saturation",
    "ServerError",
    "State",
    "Store",
    "StoreError",
    "StoreWarning",
    "Substance",
    "describe",
    "evaluate",
    "fit",
    "merge_measurements",
    "read_measurements",
    "saturation",
]

"""Keeps a batch of mixture states within a time limit. One may cost as much as thousands of pure ones."""

from collections.abc import Callable
from time import monotonic
from typing import Any, TypeVar

import numpy as np

from isochore.errors import InputError, LimitError

Result = TypeVar("Result")

_SECONDS = 1e-6  # for each unit of a model's `cost`
_PART = 1.0  # seconds of estimated work between two looks at the clock


def _joined(parts: list[Any]) -> Any:
    """Arrays have a column for each point, however deep they lie in named tuples."""
    first = parts[0]
    if first is None or len(parts) == 1:
        return first
    if isinstance(first, np.ndarray):
        return np.concatenate(parts, axis=-1)
    return type(first)(*(_joined(list(fields)) for fields in zip(*parts, strict=True)))


def rationed(solve: Callable[[slice], Result], count: int, cost: float, time_limit: float | None) -> Result:
    """`solve` for `count` points, refused at once if the estimate is past the limit, or else when time is."""
    if time_limit is None:
        return solve(slice(None))
    if isinstance(time_limit, bool) or not (isinstance(time_limit, int | float) and time_limit > 0):
        raise InputError("time_limit: give a number of seconds above 0, or None")
    seconds = cost * _SECONDS
    if count > 1 and count * seconds > time_limit:
        raise LimitError(
            f"{count:,} such points of this mixture may take longer than the limit of {time_limit:g} s; "
            f"send at most {max(1, int(time_limit / seconds)):,} at a time"
        )
    step, deadline = max(1, int(_PART / seconds)), monotonic() + time_limit
    parts = []
    for start in range(0, max(count, 1), step):
        if start and monotonic() > deadline:
            raise LimitError(
                f"only {start:,} of {count:,} points were solved within the limit of {time_limit:g} s; "
                "split the batch"
            )
        parts.append(solve(slice(start, start + step)))
    result: Result = _joined(parts)
    return result

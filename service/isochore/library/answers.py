"""Reads a server's JSON answers back into arrays."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from isochore.library.results import ESTIMATED, Envelope, Evaluation
from isochore.quantities.vocabulary import FLAGS, PHASES, STATUSES

PHASE_CODES = {name: code for code, name in enumerate((*PHASES, None))}
STATUS_CODES = {name: code for code, name in enumerate(STATUSES)}
FLAG_BITS = {name: 1 << bit for bit, name in enumerate(FLAGS)}


def columns_in(answers: Sequence[Any], field: str) -> dict[str, Any]:
    """One group of columns, from the answers to the parts of a batch."""
    return {
        name: np.concatenate([np.array(answer[field][name], float) for answer in answers])
        for name in answers[0][field]
    }


def labels_in(answer: Any) -> Any:
    """The codes of each point's status and the bits of its flags."""
    labels = np.zeros((2, answer["count"]), np.uint8)
    labels[0] = [STATUS_CODES[name] for name in answer["status"]]
    for name, bit in FLAG_BITS.items():
        labels[1][answer["flags"][name]] |= bit
    return labels


def extras_in(answers: Sequence[Any], kind: type[Evaluation | Envelope]) -> dict[str, Any]:
    """What only the answers for a mixture have."""
    first = answers[0]
    if "components" not in first:
        return {}
    groups = [each.name for each in fields(kind) if not each.init and isinstance(first.get(each.name), dict)]
    extras: dict[str, Any] = {name: columns_in(answers, name) for name in groups}
    if "estimated_pairs" in first:
        marks = [np.isin(np.arange(answer["count"]), answer["flags"][ESTIMATED]) for answer in answers]
        extras[ESTIMATED] = np.concatenate(marks)
        extras["estimated_pairs"] = tuple(map(tuple, first["estimated_pairs"]))
    return extras | {"components": tuple(first["components"])}

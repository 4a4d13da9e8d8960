"""Chooses the media type of an answer by the Accept header (RFC 9110, 12.5.1)."""

import re
from collections.abc import Collection
from typing import NamedTuple

from starlette.exceptions import HTTPException

_WEIGHT = re.compile(r";\s*q\s*=\s*(\d+\.?\d*|\.\d+)")
# Generated clients ask for a file of any kind as application/octet-stream.
_ANYTHING = ("*/*", "*", "application/octet-stream")


class Rank(NamedTuple):
    """How much a client wants a media type. The greater is the better, and a weight of 0 refuses it."""

    weight: float
    precision: int
    """2 if it is named, 1 if it is covered as by `text/*`, and 0 if as by `*/*`."""
    earliness: int


def rank(accept: str, media_type: str) -> Rank:
    """That of the most precise entry which covers `media_type`. An empty header accepts anything."""
    precisions = dict.fromkeys(_ANYTHING, 0) | {media_type.partition("/")[0] + "/*": 1, media_type: 2}
    entries = [entry for entry in accept.lower().split(",") if entry.strip()] or ["*/*"]
    found = []
    for place, entry in enumerate(entries):
        if (precision := precisions.get(entry.partition(";")[0].strip())) is not None:
            weight = _WEIGHT.search(entry)
            found.append(Rank(min(float(weight[1]), 1.0) if weight else 1.0, precision, -place))
    return max(found, key=lambda each: (each.precision, each.weight), default=Rank(0.0, 0, 0))


def preferred(accept: str, offered: Collection[str], usual: str | None = None) -> str | None:
    """The best of `offered`, or None if any will do. Answers 406 if none will.

    Of those that one wildcard covers the first is taken, but `*/*` takes the `usual` one if it can.
    """
    ranks = {media_type: rank(accept, media_type) for media_type in offered}
    best = max(ranks.values())
    if not best.weight:
        raise HTTPException(406, f"Accept: name one of {', '.join(offered)}")
    equals = [media_type for media_type in offered if ranks[media_type] == best]
    if len(equals) == len(offered):
        return None
    return usual if usual in equals and not best.precision else equals[0]

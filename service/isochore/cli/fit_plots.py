"""A fit's deviations against temperature, as one SVG with a panel for each kind of data."""

import math
import re
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

import isochore
from isochore.cli.fit_report import LABELS, figures_of, in_order
from isochore.fitting.schema import Residuals

# From Okabe and Ito's palette for colour-blind readers, as in the explorer.
_COLOURS = ("#0072b2", "#009e73", "#a67c00", "#b4508c", "#5b45a8", "#3a9ccc", "#7a4b22")
_OUTLIER = "#c62828"
_WIDTH, _HEIGHT, _LINE = 480, 300, 20  # of a panel, and of a line of the legend
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 460, 34, 250


class _Axis(NamedTuple):
    low: float
    high: float
    start: float
    end: float

    def at(self, value: float) -> float:
        """The coordinate of `value`, or of the edge that it lies beyond."""
        share = min(max((value - self.low) / (self.high - self.low), 0.0), 1.0)
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self) -> list[float]:
        rough = (self.high - self.low) / 7
        step = next(
            size for m in (1, 2, 5, 10) if (size := m * 10.0 ** math.floor(math.log10(rough))) >= rough
        )
        return [i * step for i in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]


def _inert(words: str) -> str:
    """A file's name may hold markup, and characters that XML forbids."""
    return escape(re.sub("[\0-\x1f\ud800-\udfff\ufffe\uffff]", "?", words))


def _text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x}" y="{y}" {style}>{_inert(words)}</text>'


def _mark(x: float, y: float, colour: str, shape: str, title: str = "") -> str:
    tip = f"<title>{_inert(title)}</title>" if title else ""
    if shape == "outlier":
        stroke = f'stroke="{_OUTLIER}" stroke-width="2"'
        return f'<path class="outlier" d="M{x} {y}m-4 -4l8 8m0 -8l-8 8" {stroke}>{tip}</path>'
    paint = (
        f'fill="none" stroke="{colour}"' if shape == "two-phase" else f'fill="{colour}" fill-opacity="0.7"'
    )
    return f'<circle class="{shape}" cx="{x}" cy="{y}" r="2.6" {paint}>{tip}</circle>'


def _frame(x: _Axis, y: _Axis) -> Iterator[str]:
    for tick in x.ticks():
        yield f'<path d="M{x.at(tick)} {_TOP}V{_BOTTOM}" stroke="#eaeef2"/>'
        yield _text(x.at(tick), _BOTTOM + 16, f"{tick:.8g}", 'text-anchor="middle"')
    for tick in y.ticks():
        yield f'<path d="M{_LEFT} {y.at(tick)}H{_RIGHT}" stroke="{"#eaeef2" if tick else "#8995a1"}"/>'
        yield _text(_LEFT - 6, y.at(tick) + 4, f"{tick:.3g}", 'text-anchor="end"')
    yield f'<path d="M{_LEFT} {_TOP}H{_RIGHT}V{_BOTTOM}H{_LEFT}Z" fill="none" stroke="#8995a1"/>'
    yield _text((_LEFT + _RIGHT) / 2, _BOTTOM + 34, "T [K]", 'text-anchor="middle"')
    yield _text(
        -(_TOP + _BOTTOM) / 2, 16, "set − measured [%]", 'text-anchor="middle" transform="rotate(-90)"'
    )


def _panel(
    residuals: Residuals, result: isochore.FitResult, data: isochore.MergedMeasurements, files: Sequence[str]
) -> Iterator[str]:
    rows = list(zip(residuals.row, residuals.T, residuals.percent, residuals.left_out, strict=True))
    # The scale is that of the fitted rows, so an outlier beyond it stands on the edge.
    reach = 1.15 * max((abs(percent or 0) for _, _, percent, out in rows if not out), default=0) or 1.0
    margin = 0.04 * (max(residuals.T) - min(residuals.T)) or 1.0
    x = _Axis(min(residuals.T) - margin, max(residuals.T) + margin, _LEFT, _RIGHT)
    y = _Axis(-reach, reach, _BOTTOM, _TOP)
    title = LABELS.get(residuals.kind, residuals.kind)
    if found := figures_of(result).get(residuals.kind):
        title += f": {found.count} rows, mean {found.mean:.2g} %, max {found.max:.2g} %"
    yield _text(_LEFT, _TOP - 10, title, 'font-weight="bold"')
    yield from _frame(x, y)
    two_phase = set(result.two_phase_rows if residuals.table == "points" else ())
    for row, T, percent, left_out in sorted(rows, key=lambda row: row[3]):
        if percent is None and not left_out:
            continue
        origin = data.origin(residuals.table, row)
        colour = _COLOURS[files.index(origin[0]) % len(_COLOURS)] if origin else "#55626f"
        shape = "outlier" if left_out else "two-phase" if row in two_phase else "point"
        size = "no value" if percent is None else f"{percent:+.3g} %"
        height = y.at(reach if percent is None else percent)
        yield _mark(x.at(T), height, colour, shape, f"{data.place(residuals.table, row)}: {size} at {T:g} K")
    if missing := sum(percent is None and not left_out for _, _, percent, left_out in rows):
        yield _text(_LEFT + 6, _TOP + 14, f"the set has no value at {missing} more", f'fill="{_OUTLIER}"')


def plots(result: isochore.FitResult, data: isochore.MergedMeasurements) -> str:
    """The SVG document. Each file has a colour, and a point's tooltip names its line."""
    files = list(dict.fromkeys(name for origins in data.origins.values() for name, _ in origins))
    order = in_order(residuals.kind for residuals in result.residuals)
    panels = sorted((each for each in result.residuals if each.T), key=lambda each: order.index(each.kind))
    keys = [(name, _COLOURS[i % len(_COLOURS)], "key") for i, name in enumerate(files)]
    keys += [("fitted as two phases", "#55626f", "two-phase")] * bool(result.two_phase_rows)
    keys += [("outlier, left out; on the edge if it lies beyond", "", "outlier")] * bool(result.outliers)
    across, top = min(max(len(panels), 1), 2), 34 + _LINE * len(keys)
    width, height = across * _WIDTH, top + math.ceil(len(panels) / across) * _HEIGHT
    heading = f"{result.coefficients.substance}, {result.coefficients.model}"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12" fill="#1c2733">',
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
        _text(_LEFT, 24, heading + ("" if result.stability.passed else " (not stable)"), 'font-size="16"'),
    ]
    for i, (words, colour, shape) in enumerate(keys):
        parts += [_mark(_LEFT + 4, 42 + i * _LINE, colour, shape), _text(_LEFT + 16, 46 + i * _LINE, words)]
    for i, residuals in enumerate(panels):
        shift = f"translate({i % across * _WIDTH} {top + i // across * _HEIGHT})"
        parts += [f'<g class="{_inert(residuals.kind)}" transform="{shift}">']
        parts += [*_panel(residuals, result, data, files), "</g>"]
    return "\n".join([*parts, "</svg>\n"])

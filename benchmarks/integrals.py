"""The climb of 2+2+3 with resolution, and the sum over pairs, as plain loops for numba."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Compiler = Callable[[Callable[..., Any]], Callable[..., Any]]

CURVE, REACH, AZIMUTHS, NEAREST_END = 2.5, 5.0, 4, 0.01
ROOT_OF_CURVE, HEIGHT = CURVE**0.5, (CURVE / (2 * np.pi)) ** 0.5
WHOLE = REACH / (REACH**2 + CURVE) ** 0.5


def climb(compiled: Compiler) -> Callable[..., Any]:
    """Takes each event's points, and the squared masses from the invisible one up. Gives each event's density."""

    @compiled
    def integral(product: float, own: float, gap: float, width: float) -> Any:
        x = (product + np.sqrt(product * product + own * gap) - gap) / (gap * width)
        x = min(max(x, -REACH), REACH)
        return x / np.sqrt(CURVE + x * x)

    @compiled
    def draw(start: float, span: float, fraction: float, own: float, gap: float, width: float) -> Any:
        level = start + span * fraction
        stretch = 1 / np.sqrt(1 - level * level)
        x = ROOT_OF_CURVE * level * stretch
        ratio = 1 + x * width
        scale = 1 / ratio
        return (
            scale,
            0.5 * (gap * ratio - own * scale),
            HEIGHT * span * stretch * stretch * stretch * np.exp(-0.5 * x * x),
        )

    @compiled
    def weight_of(p: Array, squares: Array, gaps: Array) -> Any:
        factor, area, v00, v10, v11, v21, v22, in_v0, in_v1, across = (
            p[0],
            p[1],
            p[2],
            p[3],
            p[4],
            p[6],
            p[7],
            p[8],
            p[9],
            p[10],
        )
        if factor == 0:
            return factor
        start = integral(np.sqrt(v00 * squares[0]), v00, gaps[0], p[13])
        if start >= WHOLE:
            return 0.0
        scale0, product0, weight0 = draw(start, WHOLE - start, p[12], v00, gaps[0], p[13])

        along = product0 + scale0 * v00
        far = along * v10 + area * np.sqrt(product0 * product0 - v00 * squares[0])
        low, high = (squares[1] * area * area + along * along * v11) / far, far / v00
        start = integral(low, v11, gaps[1], p[16])
        span = integral(high, v11, gaps[1], p[16]) - start
        if not span > 0:
            return 0.0
        scale1, product1, weight1 = draw(start, span, p[15], v11, gaps[1], p[16])

        centre = in_v0 * along + in_v1 * product1 + scale1 * v21
        amplitude = np.sqrt(v00 * (product1 - low) * (high - product1)) * across / area
        low, high = centre - amplitude, centre + amplitude
        start = integral(low, v22, gaps[2], p[19])
        span = integral(high, v22, gaps[2], p[19]) - start
        if not span > 0:
            return 0.0
        total = 0.0
        for azimuth in range(AZIMUTHS):
            t = min(max((p[18] + azimuth) / AZIMUTHS, NEAREST_END), 1 - NEAREST_END)
            scale2, product2, weight2 = draw(start, span, t * t * (3 - 2 * t), v22, gaps[2], p[19])
            total += weight2 * scale2 * t * (1 - t) / np.sqrt((product2 - low) * (high - product2))
        return total * factor * weight0 * scale0 * scale0 * weight1 * scale1 * (3 / (np.pi * AZIMUTHS))

    @compiled
    def densities(events: Array, squares: Array) -> Any:
        gaps, sums = squares[1:] - squares[:-1], np.zeros(len(events))
        for index, points in enumerate(events):
            for point in points:
                sums[index] += weight_of(point, squares, gaps)
        return sums / events.shape[1]

    return densities


def pair_sum(first: Array, second: Array) -> float:
    """Each cloud has a row for each of three coordinates, and one for the weights."""
    total = 0.0
    for i in range(first.shape[1]):
        row = first.dtype.type(0)
        for j in range(second.shape[1]):
            dx, dy, dz = first[0, i] - second[0, j], first[1, i] - second[1, j], first[2, i] - second[2, j]
            row += second[3, j] * np.exp2(-(dx * dx + dy * dy + dz * dz))
        total += first[3, i] * row
    return total


class Counted(float):
    """A number that counts the arithmetic done with it. A root or an exponential is one operation."""

    operations = 0

    @classmethod
    def result(cls, value: float) -> "Counted":
        cls.operations += 1
        return cls(value)

    def __array_ufunc__(self, function: np.ufunc, _method: str, *values: float) -> "Counted":
        return self.result(function(*map(float, values)))

    def __neg__(self) -> "Counted":
        return Counted(-float(self))


def counting(name: str) -> Callable[[Counted, float], Counted]:
    return lambda own, other: Counted.result(getattr(float, name)(own, other))


for method in (f"__{side}{name}__" for name in ("add", "sub", "mul", "truediv") for side in ("", "r")):
    setattr(Counted, method, counting(method))


def operations(function: Callable[..., Any], *arrays: Array) -> int:
    """Those of one call, as the baseline is written."""
    Counted.operations = 0
    function(*(np.frompyfunc(Counted, 1, 1)(array) for array in arrays))
    return Counted.operations

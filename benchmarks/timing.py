"""Timings that survive a noisy machine: works take turns, and a ratio is formed within each round."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median

# Does its work once, and gives the seconds that it took.
Work = Callable[[], float]


@dataclass
class Figure:
    """One value for each round."""

    values: list[float]

    def __truediv__(self, other: "Figure") -> "Figure":
        return Figure([ours / theirs for ours, theirs in zip(self.values, other.values, strict=True)])

    def __sub__(self, other: "Figure") -> "Figure":
        return Figure([ours - theirs for ours, theirs in zip(self.values, other.values, strict=True)])

    def times(self, factor: float) -> "Figure":
        return Figure([value * factor for value in self.values])

    def per(self, count: float) -> "Figure":
        """So many things over each value."""
        return Figure([count / value for value in self.values])

    def __str__(self) -> str:
        """The median, and the range of the rounds."""
        middle = median(self.values)
        decimals = 0 if middle >= 100 else 1 if middle >= 10 else 2
        spread = f" ({min(self.values):,.{decimals}f} to {max(self.values):,.{decimals}f})"
        return f"{middle:,.{decimals}f}{spread if len(self.values) > 1 else ''}"


def least(*figures: Figure) -> Figure:
    """The one with the lowest median."""
    return min(figures, key=lambda figure: median(figure.values))


def timed(call: Callable[[], object], calls: int = 1) -> Work:
    def work() -> float:
        start = time.perf_counter()
        for _ in range(calls):
            call()
        return (time.perf_counter() - start) / calls

    return work


def interleaved(works: Sequence[Work], rounds: int) -> list[Figure]:
    """Every other round runs backwards, so that a drift favours none."""
    figures = [Figure([]) for _ in works]
    for number in range(rounds):
        for work, figure in list(zip(works, figures, strict=True))[:: -1 if number % 2 else 1]:
            figure.values.append(work())
    return figures

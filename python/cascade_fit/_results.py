"""Results. Each has the keys of the program's `--json` as attributes, and renders in a notebook."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._columns import Array

Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Estimate:
    """One measured quantity. The paper's two methods give no intervals.

    `statistical_interval68` is there if a calibration, a response or energy scales widen the other intervals.
    """

    name: str
    value: float
    interval68: list[float] | None
    interval95: list[float] | None
    upper_limit95: float | None
    fixed: bool
    statistical_interval68: list[float] | None = None


class Result:
    """It can be pickled, as to leave a worker process. The copy has all numbers and tables, but writes no files."""

    def __init__(self, outcome: _native.Outcome) -> None:
        self._original: _native.Outcome | None = outcome
        self._json: dict[str, Any] = json.loads(outcome.json())
        self.warnings: list[str] = self._json.get("warnings", [])
        self._text, self._html = outcome.text(), outcome.html(self.warnings)

    @property
    def _outcome(self) -> _native.Outcome:
        if self._original is None:
            raise ValueError("a pickled result cannot draw or write files: do that in the process that made it")
        return self._original

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_original": None}

    def to_dict(self) -> dict[str, Any]:
        """What the program prints with `--json`."""
        return self._json

    def __repr__(self) -> str:
        return "\n".join([self._text, *(f"warning: {warning}" for warning in self.warnings)])

    def _repr_html_(self) -> str:
        return self._html


class Illustrated(Result):
    def report(self, path: Path, command: str = "cascade_fit, from Python") -> None:
        """Writes one self-contained HTML page, which records `command` as its origin."""
        self._outcome.write_report(path, command)

    def plots(self) -> dict[str, str]:
        """The report's pictures as SVG, by name."""
        return dict(self._outcome.plots())


class Measurement:
    """The fit of one chain. `draws` has one spectrum a row, as corner takes it."""

    def __init__(self, fit: dict[str, Any], draws: Array) -> None:
        self.topology: str = fit["topology"]
        self.events: int = fit["events"]
        self.counts: dict[str, Any] = fit["counts"]
        self.method: str = fit["method"]
        self.status: str = fit["status"]
        self.masses = [Estimate(**mass) for mass in fit["masses"]]
        self.gaps = [Estimate(**gap) for gap in fit["gaps"]]
        self.names = [mass.name for mass in self.masses]
        self.values: Array = np.array([mass.value for mass in self.masses])
        self.correlations: Array = np.array(fit["correlations"])
        self.draws = draws
        self.effective_sample_size: float | None = fit["effective_sample_size"]
        self.log_evidence: float | None = fit["log_evidence"]
        self.goodness_of_fit: float | None = fit["goodness_of_fit"]
        self.max_mass: float = fit["max_mass"]
        self.background = fit["background"] and Estimate(**fit["background"])
        self.nuisances = [Estimate(**nuisance) for nuisance in fit["nuisances"]]
        self.systematics: list[dict[str, Any]] = fit["systematics"]
        self.calibration: dict[str, Any] | None = fit["calibration"]
        self.response: dict[str, Any] | None = fit["response"]
        self.angular: list[dict[str, Any]] = fit["angular"]
        self.shape_check: dict[str, Any] | None = fit["shape_check"]
        self.effective_events: float | None = fit["effective_events"]
        self.diagnostics: dict[str, Any] = fit["diagnostics"]
        self.prior: str = fit["prior"]
        self.signal_probabilities: Array = np.array(fit["signal_probabilities"])
        self.assignments: dict[str, Any] | None = fit["assignments"]
        self.modes: list[dict[str, Any]] = fit["modes"]
        self.exclusion: dict[str, Any] | None = fit["exclusion"]


class Fit(Illustrated, Measurement):
    """The masses of one chain. Read `status` and `warnings` before quoting them."""

    def __init__(self, outcome: _native.Outcome) -> None:
        Illustrated.__init__(self, outcome)
        Measurement.__init__(self, self._json, outcome.rows(0))


class Candidate(Measurement):
    """One chain of a ranking."""

    def __init__(self, fit: dict[str, Any], draws: Array) -> None:
        super().__init__(fit, draws)
        self.probability: float | None = fit["probability"]
        self.warnings: list[str] = fit["warnings"]

    def __repr__(self) -> str:
        return f"<{self.topology}: {self.status}, probability {self.probability}>"


class Identification(Illustrated):
    """The chains, the best first."""

    def __init__(self, outcome: _native.Outcome) -> None:
        super().__init__(outcome)
        self.best: str | None = self._json["best"]
        self.decided: bool = self._json["decided"]
        self.counts: dict[str, Any] = self._json["counts"]
        self.ranking = [Candidate(fit, outcome.rows(place)) for place, fit in enumerate(self._json["ranking"])]


class Study(Illustrated):
    """Pseudo-experiments. `values` has each toy's fitted masses, or NaN if it failed."""

    def __init__(self, outcome: _native.Outcome) -> None:
        super().__init__(outcome)
        self.toys: int = self._json["toys"]
        self.failed: int = self._json["failed"]
        self.masses: list[dict[str, Any]] = self._json["masses"]
        self.directions: list[dict[str, Any]] = self._json["directions"]
        self.chosen: list[dict[str, Any]] = self._json["chosen"]
        self.values = outcome.rows(0)

    def to_csv(self, path: Path) -> None:
        """Saves each toy's result, as `--toys-csv` does."""
        self._outcome.write_toys(path)


class Reconstruction(dict[str, NDArray[Any]]):
    """The program's columns by name, as pandas and pyarrow take them. An empty cell is NaN, or an empty text."""

    def __init__(self, columns: list[tuple[str, Any]], summary: str) -> None:
        super().__init__((name, np.asarray(cells)) for name, cells in columns)
        described = json.loads(summary)
        self.counts: dict[str, Any] = described["counts"]
        self.rough: int = described["rough"]
        self.nuisances = [Estimate(**nuisance) for nuisance in described["nuisances"]]
        self.warnings: list[str] = described["warnings"]


class Inspection(Result):
    """What a file holds."""

    def __init__(self, outcome: _native.Outcome) -> None:
        super().__init__(outcome)
        self.format: str = self._json["format"]
        self.events: int = self._json["events"]
        self.chains: list[dict[str, Any]] = self._json["chains"]
        self.columns: list[dict[str, Any]] = self._json["columns"]
        self.command: str | None = self._json["command"]


def merge(paths: Sequence[Path]) -> Study:
    """Joins the saved parts of a study, as if it had run in one go."""
    return Study(_native.merge(list(paths)))

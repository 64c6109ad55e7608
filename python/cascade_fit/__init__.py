"""Masses and topology of cascade decays that end in an invisible particle.

Masses and momenta are in GeV. Events are arrays of shape (events, visibles, 4), with the
components (E, px, py, pz) and the visibles in order of emission.
"""

from . import _native
from ._analysis import Analysis
from ._array import Events
from ._chain import Chain, Endpoint, Likelihood, formulas, identify
from ._events import CascadeWarning, inspect, read, write
from ._results import Estimate, Fit, Identification, Inspection, Reconstruction, Study, merge

__version__: str = _native.VERSION

__all__ = [
    "Analysis",
    "CascadeWarning",
    "Chain",
    "Endpoint",
    "Estimate",
    "Events",
    "Fit",
    "Identification",
    "Inspection",
    "Likelihood",
    "Reconstruction",
    "Study",
    "formulas",
    "identify",
    "inspect",
    "merge",
    "read",
    "write",
]

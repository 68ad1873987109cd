"""Proved digits for second-order linear ODEs with polynomial coefficients."""

from holostep._equation import Equation, Singularity
from holostep._errors import BudgetError, HolostepError, InputError, PrecisionError, SingularPathError
from holostep._plan import Plan, Step
from holostep._results import Evaluation, MatrixResult, Result, Stats
from holostep._solution import Solution
from holostep._spectral.schrodinger import Schrodinger

__version__ = "0.1.0"

__all__ = [
    "BudgetError",
    "Equation",
    "Evaluation",
    "HolostepError",
    "InputError",
    "MatrixResult",
    "Plan",
    "PrecisionError",
    "Result",
    "Schrodinger",
    "SingularPathError",
    "Singularity",
    "Solution",
    "Stats",
    "Step",
]

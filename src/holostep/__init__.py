"""Proved digits for second-order linear ODEs with polynomial coefficients."""

from holostep import plot, special
from holostep._comparison import Comparison, ComparisonRow
from holostep._equation import Equation, Singularity
from holostep._errors import BudgetError, HolostepError, InputError, PrecisionError, SingularPathError
from holostep._estimates import CoefficientEstimate, LargestTerm
from holostep._execution.progress import Progress
from holostep._paper.result import SeriesResult
from holostep._paper.solve import series_solve
from holostep._paper.status import SeriesError, SeriesStatus
from holostep._paper.stream import SeriesTerm, series_terms
from holostep._plan import Plan, Step
from holostep._results import Evaluation, MatrixResult, Result, Stats
from holostep._solution import Solution
from holostep._spectral.eigenstate import Eigenstate
from holostep._spectral.schrodinger import Schrodinger

__version__ = "0.1.0"

__all__ = [
    "BudgetError",
    "CoefficientEstimate",
    "Comparison",
    "ComparisonRow",
    "Eigenstate",
    "Equation",
    "Evaluation",
    "HolostepError",
    "InputError",
    "LargestTerm",
    "MatrixResult",
    "Plan",
    "PrecisionError",
    "Progress",
    "Result",
    "Schrodinger",
    "SeriesError",
    "SeriesResult",
    "SeriesStatus",
    "SeriesTerm",
    "SingularPathError",
    "Singularity",
    "Solution",
    "Stats",
    "Step",
    "plot",
    "series_solve",
    "series_terms",
    "special",
]

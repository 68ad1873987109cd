"""What a special function returns."""

from holostep._results import Evaluation, Result


class FunctionValue(Evaluation):
    """An evaluation that prints as the value alone."""

    __slots__ = ()

    __str__ = Result.__str__

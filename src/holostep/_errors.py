"""The errors that holostep raises. Each message names the cause and the remedy."""


class HolostepError(Exception):
    """The base of every error that holostep raises."""


class InputError(HolostepError, ValueError):
    """An argument is malformed, or asks for something that does not exist."""


class SingularPathError(InputError):
    """A path meets a singular point of the equation."""


class PrecisionError(HolostepError):
    """The input is not known well enough to give the digits, or to decide a case."""


class BudgetError(HolostepError):
    """The job is predicted to exceed its time or the memory."""

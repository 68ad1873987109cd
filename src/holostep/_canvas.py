"""What all pictures share: loading matplotlib, the axes, and the style."""

import cmath
from typing import Any

from holostep._errors import HolostepError, InputError

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, RED, GREY = "#0072b2", "#e69f00", "#d55e00", "#888888"
_FIGURE = {"figsize": (6.4, 4.2), "layout": "constrained"}


class MissingExtraError(HolostepError, ImportError):
    """An optional dependency is not installed."""


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise MissingExtraError(
            'pictures need matplotlib; install it with pip install "holostep[plot]"'
        ) from None


def new_axes(given: Any) -> Any:
    if given is not None:
        return given
    require_matplotlib()
    from matplotlib import pyplot

    return pyplot.figure(**_FIGURE).add_subplot()


def detached_axes() -> Any:
    """For a file: pyplot, which looks for a screen, stays out of it."""
    require_matplotlib()
    from matplotlib.figure import Figure

    return Figure(**_FIGURE).add_subplot()


def coordinate(point: Any) -> complex:
    place = complex(point)
    if not cmath.isfinite(place) or abs(place.real) + abs(place.imag) > 1e300:
        raise InputError("a point beyond 1e300 cannot be drawn; rescale the problem")
    return place


def finished(ax: Any, title: str, x_label: str, y_label: str) -> Any:
    ax.set(xlabel=x_label, ylabel=y_label)
    ax.set_title(title, fontsize="medium")
    ax.spines[["top", "right"]].set_visible(False)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small", framealpha=0.85, edgecolor="none")
    return ax.figure

"""What is drawn is checked through the data of the figure."""

import cmath
import math
import sys
from pathlib import Path

import pytest

import holostep as hs
from holostep._canvas import detached_axes

LOG = hs.Equation("z", 1, 0).solution(at=1, value=0, derivative=1)
COSH = hs.Equation(1, 0, -1)


@pytest.fixture
def ax():
    return detached_axes()


def curves(ax):
    return {line.get_label(): list(zip(*line.get_data())) for line in ax.lines}


def test_path(ax):
    plan = LOG.plan(-1, 30, via=["i"])
    assert hs.plot.path(plan, ax=ax) is ax.figure
    assert curves(ax)["path"] == [(1, 0), (0, 1), (-1, 0)]
    assert curves(ax)["regular singular"] == [(0, 0)]
    assert len(ax.patches) == len(plan.steps)
    assert all(0 < disc.radius < math.hypot(*disc.center) for disc in ax.patches)


def test_path_of_very_many_steps(ax):
    hs.plot.path(COSH.solution().plan("1e25i", 30), ax=ax)
    assert len(ax.patches) == 400
    assert "400 discs drawn" in ax.get_title()


def test_solution_follows_the_path_onto_the_next_sheet(ax):
    hs.plot.solution(LOG, 1, via=["i", -1, "-i"], samples=40, ax=ax)
    assert curves(ax)["Im ψ"][-1] == pytest.approx((4 * math.sqrt(2), 2 * math.pi))
    assert curves(ax)["Re ψ"][5][1] == pytest.approx(cmath.log(0.5 + 0.5j).real)


def test_solution_from_a_singular_point(ax):
    hs.plot.solution(hs.Equation("z", 1, 0).frobenius(0, "-"), 2, samples=10, ax=ax)
    xs, ys = ax.lines[-1].get_data()
    assert list(ys) == pytest.approx([math.log(x) for x in xs], abs=1e-7)


def test_values_beyond_floats_are_drawn_as_logarithms(ax):
    points = [2000, 1000]
    hs.plot.values(points, COSH.solution().evaluate_many(points, 10), ax=ax)
    assert list(ax.lines[-1].get_ydata()) == pytest.approx(
        [(x - math.log(2)) / math.log(10) for x in (1000, 2000)]
    )


def test_coefficients(ax):
    hs.plot.coefficients(COSH.estimate(branch="-"), 100, z=10, ax=ax)
    true, estimated = dict(curves(ax)["true"]), dict(curves(ax)["estimated"])
    assert true == pytest.approx({m: m - math.log10(math.factorial(m)) for m in range(0, 100, 2)})
    assert estimated[80] == pytest.approx(true[80], abs=1)


def test_cost(ax):
    comparison = LOG.compare(4, 20, steps=[4, 8])
    hs.plot.cost(comparison, ax=ax)
    assert curves(ax)["measured"] == [(row.steps, row.measured.seconds) for row in comparison[1:3]]


@pytest.mark.parametrize("picture", [hs.plot.path, hs.plot.cost, hs.plot.coefficients])
def test_the_wrong_object_is_explained(picture):
    with pytest.raises(hs.InputError, match="not a Solution"):
        picture(LOG)


def test_without_matplotlib(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"holostep\[plot\]"):
        hs.plot.path(LOG.plan(2, 10))
    outcome = run("""eval "y'' = y" --to 1 --plot out.png""")
    assert (outcome.status, outcome.out) == (1, "")
    assert "holostep[plot]" in outcome.err


@pytest.mark.parametrize(
    "line",
    [
        """eval "y'' = z*y" --to -5+i""",
        """table "y'' = z*y" --range -5 1""",
        """plan "z*y'' + y" --branch + --to 5""",
        """compare "y'' = z*y" --to -5 --steps 2""",
        """transition "z*(1-z)*y'' + y" --from 0 --to 1""",
        """monodromy "z*(1-z)*y'' + y" --around 0 1 --base i""",
        "terms --v 1 --nu-plus 0 --nu-minus 1/2 --to 5",
    ],
)
def test_plot_option(run, line):
    outcome = run(f"{line} --plot out.svg")
    assert (outcome.status, outcome.err) == (0, "") and outcome.out
    assert "<svg" in Path("out.svg").read_text(encoding="utf-8")

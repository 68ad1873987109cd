"""The paper's experiments on accuracy, as the two examples run them. Nothing here is timed."""

import runpy
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace

from harness import Row

_EXAMPLES = Path(__file__).parent.parent / "examples"
_QUICK_DRAWS = 200


def rows(long: bool) -> Iterator[Row]:
    yield from _estimate_rows(_example("paper_estimates"))
    errors = _example("paper_errors")
    yield from _error_rows(errors, errors.trials(errors.FULL_DRAWS if long else _QUICK_DRAWS))


def _example(name: str) -> SimpleNamespace:
    return SimpleNamespace(**runpy.run_path(str(_EXAMPLES / f"{name}.py")))


def _estimate_rows(example: SimpleNamespace) -> Iterator[Row]:
    for name, shift in example.CASES.items():
        gap = example.closed_form_gap(shift)
        yield Row(f"log of aₘ for {name}", "the paper's closed form", f"within {gap:.3f}", "0.1", gap <= 0.1)
        crests = example.envelope(example.ratios(shift))
        spread = max(crests) / min(crests)
        measured = f"ratio constant within {spread:.2f}×"
        yield Row(
            "The same with corrections", "the true envelope, m = 30 to 3000", measured, "3×", spread <= 3
        )
    for name, x, paper in (("y = √178", "178", 100_000), ("half the distance", "178/4", 67_500)):
        terms = example.estimate_for(0).terms(x, 100_000)
        met = abs(terms / paper - 1) <= 0.01
        yield Row(
            f"Terms for 100,000 digits, {name}", f"the paper's {paper:,}", f"{terms:,}", "within 1%", met
        )


def _error_rows(example: SimpleNamespace, trials: list) -> Iterator[Row]:
    draws = f"{len(trials):,} random equations"
    for name, work in (
        ("low", f"Error of ψ at {example.LOW} digits"),
        ("high", f"Error of ψ at {example.HIGH} digits"),
        ("derivative", f"Error of ψ′ at {example.HIGH} digits"),
        ("calibrated", f"Error of ψ at {example.HIGH} digits, calibrated"),
        ("wronskian", "Error of the Wronskian"),
    ):
        excess = [trial.excess(name) for trial in trials]
        measured = f"10^{min(excess):.1f} to 10^{max(excess):.1f} times"
        met = min(excess) >= -8 and max(excess) <= 5
        yield Row(f"{work}, {draws}", "its estimate", measured, "10^-8 to 10^5", met)
    worst, aim = max(trial.errors["wronskian"][0] for trial in trials), -example.WRONSKIAN_DIGITS
    yield Row(f"Wronskian, {draws}", "its closed form", f"off by 10^{worst:.1f}", f"10^{aim}", worst <= aim)
    failures = sum(not trial.bound_used <= 1 for trial in trials)
    yield Row(
        f"Error of `evaluate`, {draws}", "its proved bound", f"{failures} beyond it", "none", not failures
    )

"""Redoes the paper's a priori estimates for -Ψ″ + (y² ± c²)² Ψ = 0, as a series in x = y².

python examples/paper_estimates.py [--full] [FOLDER]
"""

import argparse
import math
from fractions import Fraction
from pathlib import Path

import holostep as hs

CASES = {"y⁴": 0, "(y² + 5²)²": 25, "(y² − 5²)²": -25}  # the potential, and its ±c²
FIRST, LAST = 30, 3000
POINTS = (1, 44.5, 178)  # y²


def potential(shift):
    return [Fraction(shift**2, 4), Fraction(shift, 2), Fraction(1, 4)]


def estimate_for(shift):
    return hs.Equation.standard(potential(shift), "1/2", 0).estimate(branch="-")


def closed_form(shift, x):
    """The paper's m and log|aₘ| for the term that is largest at x."""
    if shift >= 0 or x <= -shift / 3:
        sign = 1 if shift >= 0 else -1
        size, m = sign * (x / 3 + shift) * math.sqrt(x), sign * (x + shift) * math.sqrt(x) / 2
    else:
        size, m = (x - shift) ** 1.5 / 3, x * math.sqrt(x - shift) / 2
    return m, size - m * math.log(x)


def closed_form_gap(shift):
    """The most by which the estimate without corrections differs from the closed form, in log|aₘ|."""
    estimate = estimate_for(shift)
    pairs = [closed_form(shift, 1.1**k) for k in range(62)]
    return max(abs(estimate.log_coefficient(m, corrected=False) - size) for m, size in pairs if m <= LAST)


def ratios(shift):
    """(m, true |aₘ| over its corrected estimate)."""
    estimate = estimate_for(shift)
    true = estimate.true_log_coefficients(LAST + 1)
    return [(m, math.exp(true[m] - estimate.log_coefficient(m))) for m in range(FIRST, LAST + 1)]


def envelope(points, window=15):
    """The largest ratio in each window, which is long enough to hold a crest of the oscillation."""
    return [max(ratio for _, ratio in points[k : k + window]) for k in range(0, len(points) - window, window)]


def lengths(x, precisions):
    """(digits, predicted terms, terms summed) for c = 0, where the sum is wanted to 10^-digits."""
    estimate, rows = estimate_for(0), []
    lost = max(0, math.ceil(estimate.largest_term(x).lg_size))
    for digits in precisions:
        run = hs.series_solve(x, potential(0), "1/2", 0, digits=digits + lost, branch="-", derivative=False)
        rows.append((digits, estimate.terms(x, digits), run.terms))
    return rows


def picture(ratio_points, length_rows, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.7), layout="constrained")
    sizes, ratio, terms = figure.subplots(1, 3)
    for k, (name, shift) in enumerate(CASES.items()):
        estimate, indices = estimate_for(shift), range(121)
        sizes.plot(estimate.true_log_coefficients(121), ".", color=f"C{k}", markersize=3, label=name)
        line = [estimate.log_coefficient(m, corrected=False) for m in indices]
        sizes.plot(indices, line, color=f"C{k}", linewidth=0.8)
        shown = [point for point in ratio_points[name] if point[1]]
        ratio.semilogx(*zip(*shown), ".", color=f"C{k}", markersize=2, zorder=3 - k / 4)
    sizes.set(title="True (dots), and without corrections", xlabel="m", ylabel="log |aₘ|")
    sizes.legend(markerscale=3)
    ratio.set(title="True over corrected estimate", xlabel="m", ylim=(0, 2))
    for k, (x, rows) in enumerate(length_rows.items(), 3):
        digits, predicted, summed = zip(*rows)
        terms.loglog(digits, predicted, color=f"C{k}", linewidth=0.8)
        terms.loglog(digits, summed, ".", color=f"C{k}", label=f"y² = {x}")
    terms.set(title="Terms summed (dots), and predicted", xlabel="digits", ylabel="terms")
    terms.legend()
    figure.savefig(path, dpi=85)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, help="where to draw paper-estimates.png")
    parser.add_argument("--full", action="store_true", help="sum to 100,000 digits, not 1,000")
    arguments = parser.parse_args()

    ratio_points = {name: ratios(shift) for name, shift in CASES.items()}
    for name, shift in CASES.items():
        crests = envelope(ratio_points[name])
        print(
            f"{name}: log|aₘ| is within {closed_form_gap(shift):.3f} of the closed form; "
            f"true envelope over corrected estimate {min(crests):.2f} to {max(crests):.2f}"
        )
    quartic = estimate_for(0)
    whole, half = quartic.terms(178, 100_000), quartic.terms("178/4", 100_000)
    print(f"100,000 digits: {whole:,} terms predicted for y = √178, and {half:,} for half the distance")
    precisions = [round(10 ** (k / 2)) for k in range(3, 11 if arguments.full else 7)]
    length_rows = {x: lengths(x, precisions) for x in POINTS}
    for x, rows in length_rows.items():
        print("y² = {}, {:,} digits: {:,} terms predicted, {:,} summed".format(x, *rows[-1]))
    if arguments.folder:
        arguments.folder.mkdir(parents=True, exist_ok=True)
        picture(ratio_points, length_rows, arguments.folder / "paper-estimates.png")

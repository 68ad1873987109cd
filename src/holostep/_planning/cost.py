"""Seconds that a step takes, from the shape of its recurrence and the length of its numbers.

The constants are fixed, so the same input gives the same plan. They are a least-squares fit to the times of
single steps, which benchmarks/bench_planner.py checks. Only their ratios affect a choice.
"""

import math
from typing import NamedTuple

from holostep._series.grading import lone_long_lag
from holostep._series.local import LocalForm
from holostep._series.recurrence import short_height

# Seconds.
_OPERATION = 3.4e-8  # one mpz operation in the interpreter
_LIMB_PRODUCT = 4.6e-10
_LIMB_SUM = 1.2e-9
_LIMB_QUOTIENT = 2.4e-9
_STEP = 1.5e-4
_STEP_PER_COEFFICIENT = 1.8e-6
_STEP_NEAR_SINGULARITY = 1.4e-4
_SPLITTING_SETUP = 2.2e-4
_LEAF_ENTRY = 1.9e-6
_NODE = 2.2e-6  # of a product tree
_CHUNK = 2.6e-5  # the bound and the sums of a chunk
_BOOKKEEPING = 1.7e-7  # keeping a term, and testing its size
_SHIFT = 4.1e-9  # of the window, for each lag
_TURN = 8.4e-8  # of the loop, for all its lanes
_GRADING_SETUP = 1.6e-4
_PERIOD_PLACE = 4.9e-6  # closing one residue class

# Factors on the operations counted.
_CLOSING = 2.4
_SUMS = 2.6
_LONG_QUOTIENT = 4.1
_LONG_SHARE = 2.6
_GRADING_SHARE = 1.5
_LONE_GRADING_SHARE = 0.9
_NODE_SHARE = 1.4
_LANDING_SHARE = 1.3

_LEAST_SPLITTING_BITS = 9000
_LEAST_GRADING_BITS = 1500
_LONGEST_PERIOD = 64


class Shape(NamedTuple):
    """What the cost of a series depends on, apart from the length of the step."""

    stride: int
    order: int
    heights: tuple[tuple[int, float], ...]  # (power of h, height) of each lag in use
    divisor_height: float
    is_real: bool
    complex_divisor: bool
    logarithmic: bool
    has_radius: bool
    long_period: int | None  # that a lone long coefficient allows; 0 for any


def shape_of(form: LocalForm, bits: int) -> Shape:
    heights, is_real = [], form.delta.is_real
    for j in range(form.stride, len(form.a), form.stride):
        present = [x for x in (form.a[j], form.b[j], form.c[j]) if x]
        if present:
            heights.append((j, max([x.height for x in present] + [form.delta.height if form.a[j] else 0])))
            is_real = is_real and all(x.is_real for x in present)
    order = (len(form.a) - 1) // form.stride
    logarithmic, has_radius = form.resonance is not None, any(form.a[1:])
    lone = lone_long_lag(form, short_height(bits)) if bits > _LEAST_GRADING_BITS else None
    return Shape(
        form.stride,
        order,
        tuple(heights),
        form.delta.height,
        is_real,
        not form.delta.is_real,
        logarithmic,
        has_radius,
        lone[1] if lone else None,
    )


def product_seconds(first_bits: float, second_bits: float) -> float:
    """GMP's product: schoolbook, then Toom, then FFT."""
    short, long = sorted((first_bits / 64 + 1, second_bits / 64 + 1))
    if short <= 24:
        return _LIMB_PRODUCT * long * short
    per_limb = 24 * math.sqrt(min(short, 2500) / 24) * max(1.0, short / 2500) ** 0.17
    return _LIMB_PRODUCT * long * per_limb


class Work(NamedTuple):
    """One step, as the cost model sees it."""

    terms: float
    bits: float  # of the longest terms
    mean_bits: float
    log2_h: float
    h_height: float
    centre_height: float  # beyond what the shape has seen
    h_is_real: bool
    columns: int
    two_sided: bool


def step_seconds(shape: Shape, work: Work) -> tuple[float, bool, int]:
    """The time of the fastest kernel, whether that is binary splitting, and its period if it is rectangular."""
    options = [(_plain_seconds(shape, work), False, 1)]
    if work.bits > _LEAST_SPLITTING_BITS:
        options.append((_splitting_seconds(shape, work), True, 1))
    if work.bits > _LEAST_GRADING_BITS and not (work.two_sided or shape.logarithmic):
        graded, period = _graded_seconds(shape, work)
        options.append((graded, False, period))
    seconds, splitting, period = min(options)
    return _overhead_seconds(shape, work) + seconds, splitting, period


def _overhead_seconds(shape: Shape, work: Work) -> float:
    """Re-expansion, the majorant, the chunks, and the balls at the end."""
    parts, products = _parts(shape, work)
    coefficients = _STEP_PER_COEFFICIENT * len(shape.heights) * (1 + shape.stride * shape.order / 24)
    chunks = _CHUNK * min(32, 2 + work.bits / 700) * (1 + parts * work.columns / 4)
    closing = (
        _CLOSING * work.columns * (1 + work.two_sided) * products * product_seconds(work.bits, work.bits)
    )
    return _STEP + coefficients + shape.has_radius * _STEP_NEAR_SINGULARITY + chunks + closing


def _graded_seconds(shape: Shape, work: Work) -> tuple[float, int]:
    limit, count = short_height(work.bits), work.terms / shape.stride
    heights = _heights(shape, work)
    long_step = work.h_height * shape.order * shape.stride > limit
    if max([shape.divisor_height] + [height for _, height in heights]) <= limit:
        if not long_step:
            return math.inf, 1
        wrapped, fixed_period = sum(j for j, _ in heights) / shape.stride, 0
    elif shape.long_period is None or long_step or work.centre_height:
        return math.inf, 1
    else:
        wrapped, fixed_period = 1, shape.long_period
    period = fixed_period or max(2, shape.order, min(round(math.sqrt(count * wrapped / 8)), _LONGEST_PERIOD))
    short = shape._replace(heights=tuple((j, height if height <= limit else 8) for j, height in heights))
    plain = _plain_seconds(short, work._replace(h_height=10 if long_step else work.h_height, centre_height=0))
    products = _parts(shape, work)[1] * work.columns
    long_products = count * wrapped / period * _long_product_seconds(work.mean_bits)
    closing = 3 * period * (product_seconds(work.bits, work.bits) + _PERIOD_PLACE)
    share = _GRADING_SHARE if long_step else _LONE_GRADING_SHARE
    return _GRADING_SETUP + share * plain + products * (long_products + closing), period


def _long_product_seconds(mean_bits: float) -> float:
    """The mean over terms whose lengths spread around the mean."""
    return _LONG_SHARE * product_seconds(mean_bits, mean_bits)


def _parts(shape: Shape, work: Work) -> tuple[int, int]:
    """The real numbers in a term, and the real products in a product."""
    is_real = shape.is_real and work.h_is_real
    return (1 if is_real else 2) * (1 + shape.logarithmic), (1 if is_real else 4) * (
        1 + 2 * shape.logarithmic
    )


def _heights(shape: Shape, work: Work) -> list[tuple[int, float]]:
    """Re-expansion multiplies a coefficient by one power of the centre for each power of t that it drops."""
    top = shape.order * shape.stride
    return [
        (j, height + (top - j) * work.centre_height if j < top else height) for j, height in shape.heights
    ]


def _plain_seconds(shape: Shape, work: Work) -> float:
    parts, products = _parts(shape, work)
    length, limit = work.mean_bits, short_height(work.bits)
    index_bits = 2 * math.log2(work.terms + 2)
    heights = [height + j * work.h_height for j, height in _heights(shape, work)]
    short = [height for height in heights if height <= limit]
    height = max(short, default=0) + index_bits
    addition = _OPERATION + _LIMB_SUM * length / 64
    multiply = len(short) * (_OPERATION + addition + product_seconds(length, height - 32))
    multiply += (len(heights) - len(short)) * (_OPERATION + addition + _long_product_seconds(length))
    divisor_bits = length if shape.divisor_height > limit else height
    if shape.complex_divisor:
        multiply += _OPERATION + addition + product_seconds(length, divisor_bits)
        divisor_bits *= 2
    divide = (
        2 * _OPERATION
        + _LIMB_QUOTIENT * length / 64
        + (divisor_bits > 64) * _LONG_QUOTIENT * product_seconds(length, divisor_bits)
    )
    per_column = products * multiply + parts * (
        divide + _BOOKKEEPING + _SUMS * addition + _SHIFT * shape.order
    )
    return work.terms / shape.stride * (_TURN + work.columns * per_column)


def _splitting_seconds(shape: Shape, work: Work) -> float:
    heights = _heights(shape, work)
    if max([shape.divisor_height] + [height + j * work.h_height / 8 for j, height in heights]) > work.bits:
        return math.inf
    parts, products = _parts(shape, work)
    count, order, rows = work.terms / shape.stride, shape.order, 4 if work.two_sided else 2
    # A dyadic denominator is shifted out, so a small step counts only with its numerator.
    h_bits = max(2.0, work.h_height + min(work.log2_h, 0.0) * 0.6)
    term_bits = max([shape.stride * (height / j + h_bits) for j, height in heights], default=0.0)
    term_bits += 1.6 * math.log2(work.terms + 2) * (2 if shape.complex_divisor or shape.logarithmic else 1)
    jump_bits = max(work.mean_bits, term_bits)
    jumps = count * term_bits / jump_bits
    per_node = _NODE_SHARE * (products * order * (order + rows) * order + rows * parts * order + 1)
    tree, size = 0.0, jump_bits / 2
    while size >= max(512, term_bits / 2):
        tree += (
            jump_bits
            / (2 * size)
            * (per_node * (product_seconds(size, size) + _OPERATION) + products * _NODE)
        )
        size /= 2
    leaves = jump_bits / max(1024, term_bits) * parts * (order + rows) * order * _LEAF_ENTRY
    landing = (
        (order + rows)
        * (products * order + parts * 2)
        * _LANDING_SHARE
        * product_seconds(work.mean_bits, jump_bits)
    )
    series = work.columns if shape.stride > 1 else 1
    setup = _SPLITTING_SETUP * (order + rows) * order * products
    return series * (setup + jumps * (tree + leaves)) + jumps * work.columns * landing

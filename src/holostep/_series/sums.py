"""The weighted sums of a run of terms."""

from collections import deque
from itertools import accumulate

from gmpy2 import mpz

_ZERO = mpz(0)


def term_sums(terms: list[mpz], first: int, stride: int, two_sided: bool) -> list[mpz]:
    """ΣAₘ and Σm·Aₘ, and if `two_sided` the same two with the signs (-1)ᵐ, which give the series at -h."""
    if not two_sided:
        return _plain_sums(terms, first, stride)
    even = _plain_sums(terms[::2], first, 2 * stride)
    odd = _plain_sums(terms[1::2], first + stride, 2 * stride)
    sums = [even[0] + odd[0], even[1] + odd[1]]
    return mirrored(sums + ([even[0] - odd[0], even[1] - odd[1]] if stride % 2 else sums), first)


def periodic_sums(terms: list[mpz], first: int, stride: int, period: int) -> list[mpz]:
    """ΣAₘ and Σm·Aₘ for each value of (m // stride) mod period, in one list."""
    offsets = [(place - first // stride) % period for place in range(period)]
    return [x for k in offsets for x in _plain_sums(terms[k::period], first + k * stride, period * stride)]


def mirrored(sums: list[mpz], first: int) -> list[mpz]:
    """From signs that begin with + at the index `first` to the signs (-1)ᵐ."""
    return sums[:2] + [-x for x in sums[2:]] if first % 2 else sums


def _plain_sums(terms: list[mpz], first: int, stride: int) -> list[mpz]:
    # Summation by parts: Σ m·Aₘ = (next index)·ΣAₘ - stride·Σ(partial sums).
    before, of_partial_sums = (
        deque(accumulate(accumulate(terms), initial=_ZERO), maxlen=2) if terms else (_ZERO, _ZERO)
    )
    total = of_partial_sums - before
    return [total, (first + len(terms) * stride) * total - stride * of_partial_sums]

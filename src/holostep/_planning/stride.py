"""The length of the next step: the one that costs least for the progress it makes."""

import math
from collections.abc import Callable

from gmpy2 import mpq

from holostep._planning.route import SITE_SECONDS
from holostep._planning.site import Site
from holostep._planning.walk import LOG_WIDEST, Walk
from holostep._planning.wkb import LN2

_LOG_WIDEST_ACROSS = math.log(0.75)  # both ends of a two-sided step are rounded, and its centre with them
_LADDER = math.log(1.4)


class _Prices:
    """Steps from one site in one direction, named by the logarithm of their length."""

    def __init__(self, site: Site, direction: complex, two_sided: bool, most_peak_bits: float) -> None:
        self._site, self._direction, self._two_sided, self._most_peak_bits = (
            site,
            direction,
            two_sided,
            most_peak_bits,
        )
        self._towards = site.bearing / direction  # the nearest singular point, seen along the path
        self._log_drift = site.profile.log_drift_radius() - 1
        self._known: dict[float, float] = {}

    def log_ratio(self, log_length: float) -> float:
        """The reach of the series over its radius, as far as the nearest singular point sets that."""
        return self._log_reach(log_length) - self._site.log_radius

    def seconds(self, log_length: float) -> float:
        if log_length not in self._known:
            self._known[log_length] = self._price(log_length)
        return self._known[log_length]

    def rate(self, log_length: float) -> float:
        return math.log(self.seconds(log_length)) - self._log_progress(log_length)

    def _log_reach(self, log_length: float) -> float:
        """The step from the site itself that is as hard as this one."""
        if not self._two_sided:
            return log_length
        half = math.exp(min(log_length - LN2 - self._site.log_radius, 50))
        return log_length - LN2 - math.log(abs(self._towards - half) + 1e-9)

    def _price(self, log_length: float) -> float:
        if self.log_ratio(log_length) > (_LOG_WIDEST_ACROSS if self._two_sided else LOG_WIDEST):
            return math.inf
        if log_length - self._two_sided * LN2 > self._site.profile.log_horizon - 0.4:
            return math.inf
        found = self._site.estimate(
            self._log_reach(log_length), self._direction, rough=True, two_sided=self._two_sided
        )
        excess = max(0.0, found.peak_bits - self._most_peak_bits)
        planning = SITE_SECONDS * (1 + self._two_sided) * (log_length > self._log_drift)
        return (found.seconds + planning) * (1 + excess) ** 2

    def _log_progress(self, log_length: float) -> float:
        """∫ dt/(distance to the singular point), since the steps to come scale with that distance."""
        site = self._site
        if site.singular_point is not None or log_length < site.log_radius - 5:
            return log_length
        length = math.exp(min(log_length - site.log_radius, 50))
        ahead, aside = self._towards.real, max(abs(self._towards.imag), 1e-9)
        return site.log_radius + math.log(math.asinh((length - ahead) / aside) + math.asinh(ahead / aside))


def next_stride(walk: Walk, must_split: bool, two_sided: bool, most_peak_bits: float) -> tuple[mpq, int]:
    """The share of the segment that the next steps take, and how many such steps there is room for."""
    site, segment, left = walk.site, walk.segment, 1 - walk.done
    prices = _Prices(site, segment.direction, two_sided, most_peak_bits)
    log_left = segment.log_part(left)
    log_most = log_left - must_split * LN2
    guess = site.profile.log_reach(min(walk.bits / 2, most_peak_bits), min(log_most, site.log_radius - 0.9))
    log_length = _descend(prices.rate, min(guess + two_sided * 0.4, log_most), log_most)
    share, room = segment.share(log_length), 1
    if log_left - log_length > math.log(4):
        room = int(left / share) - 2
    else:  # the last few steps are made equal
        fewest = max(1 + must_split, math.floor(math.exp(log_left - log_length) + 1e-9))
        count = min(fewest, fewest + 1, key=lambda n: n * prices.seconds(log_left - math.log(n)))
        if prices.seconds(log_left - math.log(count)) < math.inf:
            log_length = log_left - math.log(count)
            share = left if count == 1 else segment.share(log_length)
    if two_sided and walk.chart:  # another singular point may be nearer to the midpoint
        log_ratio = min(max(prices.log_ratio(log_length) + 0.2, -1.0), _LOG_WIDEST_ACROSS)
        while (
            segment.log_part(share / 2)
            > walk.chart.nearest(segment.point(walk.done + share / 2))[0] + log_ratio
        ):
            share = segment.share(segment.log_part(share) - _LADDER)
    return share, room


def _descend(price: Callable[[float], float], start: float, ceiling: float) -> float:
    """A local minimum on a ladder through `start`."""
    best, lowest = start, price(start)
    for move in (_LADDER, -_LADDER):
        for _ in range(200):
            trial = min(best + move, ceiling)
            value = price(trial) if trial != best else math.inf
            if not (value < lowest or (lowest == math.inf and move < 0)):
                break
            best, lowest = trial, value
        if best != start:
            break
    return best

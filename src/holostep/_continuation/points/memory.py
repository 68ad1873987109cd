"""The expansions that a solution remembers, so that ψ(z) near an earlier point costs one polynomial."""

import math
import threading
from typing import NamedTuple

from flint import acb

from holostep._algebra.cached import cached
from holostep._algebra.number import Exact, Number
from holostep._algebra.operator import Operator
from holostep._algebra.precision import working_precision
from holostep._continuation.chain import transport
from holostep._continuation.evaluate import least_input_bits
from holostep._continuation.points.cuts import Cuts, Spot, spot
from holostep._continuation.points.discs import LOG_SHARE, Surveyor, grid_below
from holostep._continuation.points.patches import BranchedExpansion, Patch, singular_patch, start_patch
from holostep._continuation.points.relay import Leg, Relay, pair_accuracy
from holostep._errors import HolostepError
from holostep._execution.job import Job
from holostep._series.expansion import OrdinaryExpansion, Pair
from holostep._series.start import Basis, Start

MOST_PATCHES = 256
MOST_BYTES = 32e6
_SPARE_BITS = 64  # for values near zeros, and for callers such as mp.quad that add guard digits
_RELAY_BITS = 48  # what values may lose on their way from patch to patch, before they are computed afresh
_PEAK_INDEX = 6  # of the largest term: small discs, as the calls far outnumber them
_CROWDED_SHARE = 1 / 4  # of a disc about a singular point; further out, ordinary discs are cheaper


class _Kept(NamedTuple):
    """`values` are those at the node of the patch, and `anchor` is a point of its sheet next to the node."""

    place: complex
    reach: float
    bits: int
    size: float
    patch: Patch
    expansion: OrdinaryExpansion | BranchedExpansion
    anchor: Spot
    values: Pair | None


class Memory:
    """Holds at most MOST_PATCHES expansions and MOST_BYTES; the least recently used go first.

    Entries never change, and the tuple of them is replaced as a whole, so threads read it without a lock.
    """

    def __init__(self, operator: Operator, start: Start) -> None:
        self._operator, self._start = operator, start
        self.kept: tuple[_Kept, ...] = ()
        self._lock = threading.Lock()
        self._is_first_call = True

    def value(self, number: Number, bits: int) -> acb | None:
        """ψ with `bits` relative bits on the straight path, or None where `evaluate` has to decide."""
        if self._is_first_call:  # a lone call is cheaper without an expansion
            self._is_first_call = False
            return None
        point = spot(number)
        try:
            entry = self._find(point, bits) or self._build(point, bits + _SPARE_BITS)
            ball = None if entry is None else entry.expansion.value(number)
        except HolostepError:
            return None
        return ball if ball is not None and ball.rel_accuracy_bits() >= bits else None

    @cached
    def _cuts(self) -> Cuts:
        return Cuts(self._operator, self._start.at)

    def _find(self, point: Spot, bits: int) -> _Kept | None:
        kept, place = self.kept, point.place
        for entry in kept:
            is_near = abs(place - entry.place) < entry.reach and entry.bits >= bits + 16
            if is_near and entry.patch.shares_sheet(self._cuts, point):
                if entry is not kept[0]:
                    self._keep(entry)
                return entry
        return None

    def _keep(self, entry: _Kept) -> None:
        if not self._lock.acquire(blocking=False):
            return  # forgetting is harmless, and never waiting is safe even across a fork
        try:
            kept = [entry, *(other for other in self.kept if other is not entry)][:MOST_PATCHES]
            size = sum(other.size for other in kept)
            while size > MOST_BYTES:
                size -= kept.pop().size
            self.kept = tuple(kept)
        finally:
            self._lock.release()

    def _build(self, point: Spot, bits: int) -> _Kept | None:
        operator, start = self._operator, self._start
        if not point.is_placed or operator.singularity_at(point.number) is not None:
            return None
        input_bits = least_input_bits(operator, start, ())
        patch = self._patch(point, Surveyor(operator, bits, _PEAK_INDEX, input_bits + _SPARE_BITS))
        if patch is None or patch.disc.memory_bytes(bits) > MOST_BYTES / 2:
            return None
        anchor, values = point, None
        if patch.node is not None:
            node = spot(patch.node)
            anchor = node if self._cuts.sides(node, patch.rays) == patch.sides else point
            values = self._values(anchor, patch.node, bits + patch.disc.lost_bits)
        expansion = patch.expansion(operator, values, bits)
        # Two polynomials of complex balls, each part with a header of 64 bytes.
        size = 4 * expansion.terms * (64 + patch.disc.working_bits(bits) / 8)
        entry = _Kept(patch.centre.place, patch.reach, bits, size, patch, expansion, anchor, values)
        self._keep(entry)
        return entry

    def _patch(self, point: Spot, surveyor: Surveyor) -> Patch | None:
        """A patch that holds the point: about the start or a singular point if one is near."""
        cuts, start, on_axis = self._cuts, self._start, point.number.is_real
        log_limit = math.log(4 * max(1.0, abs(point.place - cuts.origin.place)))

        def holds(patch: Patch | None, share: float = 1.0) -> bool:
            is_near = patch is not None and abs(point.place - patch.centre.place) < patch.reach * share
            return is_near and patch is not None and patch.shares_sheet(cuts, point)

        own = self._operator.singularity_at(start.at)
        if not cuts.origin.is_placed:
            return None
        if own is not None or isinstance(start.at, Exact):
            home = start_patch(surveyor, start, log_limit, on_axis)
            if holds(home):
                return home
        for singular in self._operator.singularities:
            log_room = min(log_limit, surveyor.chart.nearest(singular.place, singular)[0] + LOG_SHARE)
            distance = abs(point.place - complex(singular.place))
            if singular is not own and distance < math.exp(log_room) * _CROWDED_SHARE:
                found = singular_patch(surveyor, cuts, singular, log_room, on_axis)
                if holds(found, _CROWDED_SHARE):
                    return found
        rough = point.number.rounded(grid_below(min(surveyor.log_room(point.number), 0.0), 48))
        log_radius = surveyor.widest(Basis(rough), log_limit)[0].radius.log2_abs() * math.log(2)
        centre = rough.rounded(grid_below(log_radius, 4))
        disc, middle = surveyor.widest(Basis(centre), log_limit)[0], spot(centre)
        rays = cuts.near(middle.place, complex(disc.radius).real)
        patch = Patch(disc, middle, centre, on_axis, rays, cuts.sides(point, rays))
        return patch if holds(patch) else None

    def _values(self, anchor: Spot, node: Number, bits: int) -> Pair:
        """From the nearest patch of the same sheet if its values are good enough, else from the start."""
        operator, cuts, job = self._operator, self._cuts, Job()
        neighbours = [
            entry
            for entry in self.kept
            if entry.values is not None and entry.anchor.number.is_real == anchor.number.is_real
        ]
        near = min(neighbours, key=lambda entry: abs(entry.anchor.place - anchor.place), default=None)
        if (
            near is not None
            and near.values is not None
            and near.patch.node is not None
            and abs(near.anchor.place - anchor.place) < abs(anchor.place - cuts.origin.place) / 2
            and pair_accuracy(near.values) > bits
            and cuts.joins(near.anchor, anchor)
        ):
            working = bits + _RELAY_BITS + 16
            vertices = [near.anchor.number, anchor.number, node]
            a, b, c, d = transport(operator, Basis(near.patch.node), vertices, working, job).matrix.entries()
            with working_precision(working):
                values = (a * near.values[0] + b * near.values[1], c * near.values[0] + d * near.values[1])
            if pair_accuracy(values) >= bits:
                return values
        relay = Relay(operator, self._start, [Leg(None, (anchor.number, node))], job)
        relay.resolve(bits + _RELAY_BITS, [0])
        return relay.values[0]

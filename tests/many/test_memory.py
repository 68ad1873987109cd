import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from many.many_support import GAUSS, airy, bessel, sine
from mpmath import mp

import holostep as hs
from holostep import _solution
from holostep._continuation.points import memory


def assert_rounded(found, truth):
    assert abs(found - truth) <= 2 * mp.eps * abs(truth)


def gauss_branch(z):
    with mp.workprec(mp.prec + 300):
        return mp.mpmathify(z) ** (mp.mpf(2) / 3) * mp.hyp2f1((13, 15), (17, 21), (5, 3), z)


@pytest.fixture
def fresh_evaluations(monkeypatch):
    calls, evaluate = [], _solution.evaluate
    monkeypatch.setattr(
        _solution, "evaluate", lambda *args, **kw: calls.append(args) or evaluate(*args, **kw)
    )
    return calls


def test_quad_and_findroot_are_served_from_memory(fresh_evaluations):
    psi = airy()
    with mp.workdps(30):
        primitive = [z * mp.airyai(z) ** 2 - mp.airyai(z, 1) ** 2 for z in (-7, 3)]
        assert mp.almosteq(mp.quad(lambda z: psi(z) ** 2, [-7, -2, 3]), primitive[1] - primitive[0], 1e-28)
        assert len(fresh_evaluations) == 1
        assert mp.almosteq(mp.findroot(psi, -2.3), mp.airyaizero(1), 1e-28)


def test_quad_crowds_its_nodes_at_singular_ends(fresh_evaluations):
    with mp.workdps(25):
        psi = bessel(0, "-")  # (π/2) Y₀ + (log 2 - γ) J₀
        truth = mp.pi / 2 * (2 * mp.bessely(1, 2) + 2 / mp.pi) + (mp.ln2 - mp.euler) * 2 * mp.besselj(1, 2)
        assert mp.almosteq(mp.quad(lambda z: z * psi(z), [0, 2]), truth, 1e-23)
        elliptic = hs.Equation("z*(1-z)", "1-2z", "-1/4").frobenius(0)  # (2/π) K, with a logarithm at 1
        found = mp.quad(elliptic, [0, 1])
        assert isinstance(found, mp.mpf)
        assert mp.almosteq(found, 4 / mp.pi, 1e-22)
    assert len(fresh_evaluations) <= 4


@settings(max_examples=8)
@given(st.lists(st.tuples(st.integers(-40, 40), st.sampled_from([8, 60, 130])), min_size=1, max_size=4))
def test_values_are_right_on_each_side_of_a_cut_whatever_came_before(requests):
    psi = GAUSS.frobenius(0)
    for step, bits in requests:
        x = step / 16 + 1 / 64
        for z in (complex(x, 0.01), complex(x, -0.01), x, complex(x, -1e-30), complex(x, 1e-30)):
            with mp.workprec(bits):
                if z == x > 1:
                    with pytest.raises(hs.SingularPathError):
                        psi(z)
                else:
                    assert_rounded(psi(z), gauss_branch(z))
                    assert isinstance(psi(z), mp.mpf) == (z == x > 0)


def test_decay_zeros_and_tiny_values():
    psi, wave = airy(), sine()
    for x in [*range(0, 40, 2), *range(0, -60, -3)]:
        assert_rounded(psi(x), mp.airyai(x))
    for x in (1, 3, mp.mpf(mp.pi), mp.mpf("1e-500"), 0):
        assert_rounded(wave(x), mp.sin(x))
    assert bessel(0)(0) == 1


def test_the_memory_is_bounded(monkeypatch):
    monkeypatch.setattr(memory, "MOST_PATCHES", 5)
    psi = sine()
    for x in range(0, 600, 40):
        assert_rounded(psi(x), mp.sin(x))
    assert len(psi._memory.kept) == 5
    limit = 4.5 * max(entry.size for entry in psi._memory.kept)
    monkeypatch.setattr(memory, "MOST_BYTES", limit)
    psi(700)
    assert 0 < sum(entry.size for entry in psi._memory.kept) <= limit


def test_nothing_else_depends_on_the_memory_and_a_pickle_drops_it():
    psi = airy()
    before = (psi.evaluate(-3, 20), psi.evaluate_many(range(9), 20))
    size = len(pickle.dumps(psi))
    values = [psi(x) for x in range(-5, 5)]
    assert psi._memory.kept
    assert (psi.evaluate(-3, 20), psi.evaluate_many(range(9), 20)) == before
    assert len(pickle.dumps(psi)) == size
    assert pickle.loads(pickle.dumps(psi))(-5) == values[0]


def test_threads_share_one_solution():
    psi, draw = airy(), random.Random(2).uniform
    points = [draw(-25, 10) for _ in range(200)]
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(psi, points))
    for x, value in zip(points, values):
        assert_rounded(value, mp.airyai(x))

import hashlib
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

import mpmath
import pytest
from flint import acb, acb_mat, arb
from gmpy2 import mpz
from hypothesis import given
from hypothesis import strategies as st
from long_runs.problems import AI, CASES, EXP, cosine, figures, is_right, root_of_two

import holostep as hs
from holostep._algebra.precision import working_precision
from holostep._execution import checkpoint, checkpoint_format, keys
from holostep._execution.exact_balls import real_ball, real_data
from holostep._execution.job import Job

#: Ai(20) to 900 digits with steps=3, stopped inside a step of the second pass. Never write it anew.
VERSION_1 = Path(__file__).with_name("version-1.checkpoint")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.mark.parametrize("name", [name for name in CASES if name != "integral"])
@pytest.mark.parametrize("share", [0.3, 0.6, 0.95])
def test_an_interrupted_run_repeats_one_chunk_and_gives_the_same_ball(name, share, path, eager, chunks):
    call, digits, truth = CASES[name]
    alone, total = chunks.of(call)
    stop_at = max(2, int(share * total))
    chunks.interrupt(call, stop_at, checkpoint=path)
    resumed, count = chunks.of(call, checkpoint=path)
    assert count == total - stop_at + 1
    assert figures(resumed) == figures(alone)
    assert (resumed.stats.steps, resumed.stats.terms) == (alone.stats.steps, alone.stats.terms)
    assert is_right(resumed, digits, truth)
    assert not list(path.parent.iterdir())


def test_a_retry_at_higher_precision_does_not_repeat_the_first_pass(path, eager, chunks):
    call = CASES["several passes"][0]
    alone, total = chunks.of(call)
    assert alone.stats.passes > 1
    chunks.interrupt(call, total, checkpoint=path)
    assert len(checkpoint_format.read(path)["passes"]) == alone.stats.passes - 1
    assert chunks.of(call, checkpoint=path)[1] == 1


def test_a_run_may_be_stopped_with_workers_and_resumed_without(path, eager, chunks):
    call = CASES["callable"][0]
    alone, total = chunks.of(call)
    with ThreadPoolExecutor(2) as pool:

        def stop(progress):
            if progress.fraction > 0:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            call(checkpoint=path, executor=pool, progress=stop)
    resumed, count = chunks.of(call, checkpoint=path)
    assert figures(resumed) == figures(alone)
    assert count < total


@pytest.mark.parametrize("steps", [1, 2, 4, 7])
def test_work_saved_under_another_plan_is_not_mixed_in(steps, path, eager, chunks):
    call, digits, truth = CASES["several passes"]
    chunks.interrupt(call, chunks.of(call)[1] * 5 // 6, checkpoint=path)
    assert is_right(EXP.evaluate(-90, digits, steps=steps, checkpoint=path), digits, truth)


def test_partial_sums_of_another_layout_are_recomputed(path, eager, chunks, monkeypatch):
    call = CASES["one long sum"][0]
    total = chunks.of(call)[1]
    chunks.interrupt(call, total - 1, checkpoint=path)
    monkeypatch.setattr(keys, "SUM_LAYOUT", keys.SUM_LAYOUT + 1)
    assert chunks.of(call, checkpoint=path)[1] == total


def test_callables_that_differ_only_in_late_digits_share_no_work(path):
    def nudged(digits):
        with mpmath.workdps(digits):
            return root_of_two(digits) + mpmath.mpf(10) ** -200

    cosine().evaluate(9, 300, checkpoint=path, keep_checkpoint=True)
    result = cosine(nudged).evaluate(9, 300, checkpoint=path)
    assert is_right(result, 300, lambda: (9 * (acb(2).sqrt() + acb(10) ** -200).sqrt()).cos())


@pytest.mark.parametrize(
    "call",
    [
        lambda **o: figures(CASES["several passes"][0](**o)),
        lambda **o: figures(CASES["integral"][0](**o)),
        lambda **o: [figures(r) for r in EXP.evaluate_many([k * 1j for k in range(-99, 9)], 30, **o)],
    ],
)
def test_a_kept_checkpoint_gives_the_result_without_summing(call, path, chunks):
    first, count = chunks.of(call, checkpoint=path, keep_checkpoint=True)
    assert count > 0
    assert chunks.of(call, checkpoint=str(path)) == (first, 0)
    assert not path.exists()


def test_the_version_1_file_holds_what_it_should():
    content = checkpoint_format.read(VERSION_1)
    assert content["problem"]["digits"] == "900"
    assert content["products"] and content["sums"]
    (finished,) = content["passes"].values()
    with working_precision(4000):
        assert finished["matrix"][0, 0].contains(acb(20).airy_ai())
        assert finished["matrix"][0, 0].rel_accuracy_bits() > 2500


@pytest.mark.parametrize("steps", [3, None])
def test_the_version_1_file_resumes(steps, path, eager):
    shutil.copy(VERSION_1, path)
    with pytest.raises(hs.InputError, match="another problem"):
        AI.evaluate(21, 900, checkpoint=path)
    assert is_right(AI.evaluate(20, 900, steps=steps, checkpoint=path), 900, lambda: acb(20).airy_ai())
    assert not path.exists()


@pytest.mark.parametrize(
    "other, differing",
    [
        (lambda **o: EXP.evaluate(2, 31, **o), "digits is 30 there, and 31 here"),
        (lambda **o: EXP.evaluate(3, 30, **o), "path"),
        (lambda **o: EXP.evaluate(2, 30, via=["i"], **o), "path"),
        (lambda **o: EXP.evaluate("2 + 10^-90", 30, **o), "path"),
        (lambda **o: hs.Equation(1, 0, -1).solution(0, 1, 2).evaluate(2, 30, **o), "start"),
        (lambda **o: hs.Equation(1, 0, -2).solution(0, 1, 1).evaluate(2, 30, **o), "equation"),
        (lambda **o: EXP.integrate(0, 2, 30, **o), "task"),
    ],
)
def test_a_checkpoint_of_another_problem_is_refused_and_untouched(other, differing, path):
    EXP.evaluate(2, 30, checkpoint=path, keep_checkpoint=True)
    before = path.read_bytes()
    with pytest.raises(hs.InputError, match=f"another problem: {differing}"):
        other(checkpoint=path)
    assert path.read_bytes() == before


def rewritten(**changes):
    """The fixture with other entries, and the checksum that the docs prescribe."""
    document = {**json.loads(VERSION_1.read_bytes()), **changes}
    del document["sha256"]
    text = json.dumps(document, sort_keys=True, separators=(",", ":"))
    return json.dumps({**document, "sha256": hashlib.sha256(text.encode()).hexdigest()}).encode()


@pytest.mark.parametrize(
    "data, complaint",
    [
        (b"", "damaged"),
        (b"my notes\n", "not a holostep checkpoint"),
        (b'{"some": "other file"}', "not a holostep checkpoint"),
        (b"{\xff\xfe", "damaged"),
        (VERSION_1.read_bytes()[:-100], "damaged"),
        (rewritten(version=2), "version 2.*Upgrade"),
        (rewritten(version="1"), "does not follow the format"),
        (rewritten(passes=[]), "does not follow the format"),
    ],
    ids=range(8),
)
def test_a_bad_file_is_refused_and_untouched(data, complaint, path):
    path.write_bytes(data)
    with pytest.raises(hs.InputError, match=complaint):
        AI.evaluate(20, 900, checkpoint=path)
    assert path.read_bytes() == data
    assert list(path.parent.iterdir()) == [path]


@given(st.data())
def test_any_changed_character_is_noticed(tmp_path_factory, data):
    text = bytearray(VERSION_1.read_bytes())
    place = data.draw(
        st.sampled_from([k for k, byte in enumerate(text) if chr(byte) in "0123456789abcdef"][::7])
    )
    text[place] = ord("7" if text[place] != ord("7") else "3")
    path = tmp_path_factory.mktemp("changed") / "run"
    path.write_bytes(text)
    with pytest.raises(hs.InputError, match="untouched"):
        checkpoint_format.read(path)


@pytest.mark.parametrize("name", ["missing/run", ".", "bad\0name"])
def test_an_unwritable_path_fails_before_any_work(name, tmp_path, chunks):
    with pytest.raises(hs.InputError, match="Cannot write the checkpoint"):
        EXP.evaluate(2, 30, checkpoint=os.path.join(tmp_path, name))
    assert chunks.count == 0


def test_a_refused_job_leaves_no_file(path):
    with pytest.raises(hs.BudgetError):
        EXP.evaluate(3, 10**6, max_seconds=1e-6, checkpoint=path)
    assert not path.exists()


def test_a_full_disk_warns_and_the_run_goes_on(path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(checkpoint, "write_atomically", full)
    with pytest.warns(RuntimeWarning, match="No space left"):
        assert is_right(EXP.evaluate(2, 30, checkpoint=path), 30, lambda: acb(2).exp())


@pytest.mark.parametrize("write_seconds", [0.001, 0.5])
def test_writes_come_early_and_take_a_bounded_share(write_seconds, path, monkeypatch):
    now, writes = [0.0], []

    def write(*_):
        writes.append(now[0])
        now[0] += write_seconds

    monkeypatch.setattr(checkpoint, "time", type("Clock", (), {"monotonic": lambda: now[0]}))
    monkeypatch.setattr(checkpoint, "write_atomically", write)
    saved = checkpoint.Checkpoint(path, {}, keep=False)
    while now[0] < 2000:
        now[0] += 0.05
        saved.write_if_due()
    assert len(writes) * write_seconds < 0.05 * now[0]
    assert max(later - earlier for earlier, later in pairwise(writes)) < 61
    assert writes[1] < 0.3 + 21 * write_seconds


def test_a_call_that_names_no_problem_refuses_a_checkpoint(path):
    with pytest.raises(hs.InputError, match="Leave out checkpoint"), Job(checkpoint=path).running():
        pass
    with pytest.raises(hs.InputError, match="Leave out checkpoint"):
        Job(checkpoint=path).require_affordable(1.0)


@given(st.integers(), st.integers(-(10**20), 10**20), st.integers(1, 2**30 - 1), st.integers(-999, 999))
def test_balls_come_back_exactly(mantissa, exponent, radius, scale):
    ball = arb((mantissa, exponent), (radius, scale))
    assert real_data(real_ball(real_data(ball))) == real_data(ball)


def test_every_kind_of_value_survives_the_file(path):
    values = [mpz(-7), -(3**20000), 5, 0.1, float("-inf"), True, (1, [2]), acb(1, 2), acb_mat([[1, 2]])]
    content = {name: {} for name in checkpoint_format.SECTIONS} | {"sums": {"a": values, "b": acb("nan")}}
    path.write_bytes(checkpoint_format.encode(content))
    found = checkpoint_format.read(path)["sums"]
    assert found["a"] == values
    assert type(found["a"][0]) is mpz
    assert not found["b"].is_finite()


def test_an_eigenvalue_resumes(path, eager, chunks):
    def level(n=1, **options):
        return hs.Schrodinger("x^2").eigenvalue(n, 200, **options)

    alone, total = chunks.of(level)
    chunks.interrupt(level, total - 3, checkpoint=path)
    with pytest.raises(hs.InputError, match="another problem: n is 1 there, and 2 here"):
        level(2, checkpoint=path)
    resumed, count = chunks.of(level, checkpoint=path)
    assert count == 4
    assert figures(resumed) == figures(alone)
    assert is_right(resumed, 200, lambda: acb(3))

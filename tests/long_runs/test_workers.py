import multiprocessing
import os
import subprocess
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import psutil
import pytest
from flint import acb
from long_runs.problems import AI, CASES, EXP, cosine, figures, is_right
from long_runs.tasks import accuracy_of, die_once, identity, refuse

import holostep as hs
from holostep._algebra.convert import to_number
from holostep._continuation.chain import run_route, run_routes
from holostep._execution import resumable, workers
from holostep._execution.exact_balls import matrix_data
from holostep._execution.job import Job
from holostep._execution.shared_jumps import SharedJumps
from holostep._execution.shipping import Shipper, answer_call
from holostep._planning.planner import plan_path
from holostep._series.summation import Summation


class Counting(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *call):
        self.submitted += 1
        return super().submit(*call)


def our_processes():
    return [child for child in psutil.Process().children() if "import serve" in " ".join(child.cmdline())]


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("width", [2, 5])
def test_an_executor_gives_the_same_ball_and_stays_open(name, width, eager, monkeypatch):
    monkeypatch.setattr(resumable, "_SETUP_SHARE", 1e9)  # a shift for every chunk
    call, digits, truth = CASES[name]
    with Counting(width) as pool:
        shared = call(executor=pool)
        assert pool.submitted > 1
        assert pool.submit(abs, -1).result() == 1
    assert figures(shared) == figures(call())
    assert is_right(shared, digits, truth)


@pytest.mark.parametrize("lengths", [[40, 36, 30, 4, 50, 50, 1, 9], [3, 3, 200, 100]])
def test_shared_jumps_are_exact_however_wrong_the_guesses(lengths, eager, monkeypatch):
    seen = []
    build = Summation.build_jump
    monkeypatch.setattr(Summation, "build_jump", lambda *call: seen.append(call) or build(*call))
    CASES["one long sum"][0]()
    summation, splitting, first, _ = seen[0]
    with ThreadPoolExecutor(3) as pool:
        SharedJumps(workers.Workers(None, pool)).attach(summation)
        for leaves in lengths:
            assert summation.build_jump(splitting, first, leaves) == splitting.jump(first, leaves)
            first += leaves * splitting.leaf_length * summation.recurrence.stride


def test_workers_take_a_lambda_from_a_thread_and_end_with_the_call(eager):
    call, digits, truth = CASES["callable"]
    alive = []
    with ThreadPoolExecutor(1) as thread:
        shared = thread.submit(
            call, workers=2, progress=lambda _: alive.append(len(our_processes()))
        ).result()
    assert max(alive) == 2
    assert not our_processes()
    assert figures(shared) == figures(call())
    assert is_right(shared, digits, truth)


def test_constants_that_a_worker_evaluates_give_the_same_digits(eager):
    with ThreadPoolExecutor(2) as pool:
        shared = AI.evaluate(20, 300, steps=3, executor=pool)
    assert str(shared) == str(AI.evaluate(20, 300, steps=3))
    assert is_right(shared, 300, lambda: acb(20).airy_ai())


def test_small_jobs_start_no_process(monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", None)
    assert is_right(AI.evaluate(-30, 50, steps=5, workers=8), 50, lambda: acb(-30).airy_ai())
    with Counting(2) as pool:
        EXP.evaluate(1, 30, steps=2, executor=pool)
    assert pool.submitted == 0


def test_map_keeps_the_order_and_a_dead_worker_is_replaced(tmp_path):
    tasks = [(k, tmp_path / "died" if k == 3 else None) for k in range(12)]
    assert Job(workers=2).map(die_once, tasks, 100.0) == list(range(12))
    assert (tmp_path / "died").exists()


def test_workers_that_keep_dying_give_a_clear_error(monkeypatch):
    monkeypatch.setattr(workers, "_MOST_ATTEMPTS", 2)
    with pytest.raises(hs.HolostepError, match=r"lost its worker.*status 7.*fewer workers"):
        Job(workers=2).map(os._exit, [7, 7], 100.0)
    assert not our_processes()


def test_a_process_pool_works_until_it_breaks(eager):
    call = CASES["several passes"][0]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert figures(call(executor=pool)) == figures(call())
        with pytest.raises(hs.HolostepError, match=r"BrokenProcessPool.*new executor"):
            Job(executor=pool).map(os._exit, [1, 1], 100.0)


def test_an_error_in_a_task_reaches_the_caller_and_is_not_retried():
    with Counting(1) as pool, pytest.raises(hs.PrecisionError, match="too rough"):
        Job(executor=pool).map(refuse, ["too rough", "too rough"], 100.0)
    assert pool.submitted == 2


def test_a_worker_of_another_release_refuses_the_task(monkeypatch):
    shipper = Shipper()
    call = shipper.pack(abs, -1)
    assert shipper.unpack(answer_call(call)) == 1
    monkeypatch.setattr(hs, "__version__", "99")
    with pytest.raises(hs.HolostepError, match=r"holostep 99.*same release"):
        shipper.unpack(answer_call(call))


def test_a_callable_is_asked_for_more_digits_and_comes_back_as_itself():
    number = cosine()._operator.p0[0] + to_number("gamma(1/3)", "x")
    with ThreadPoolExecutor(2) as pool:
        job = Job(executor=pool)
        assert job.map(accuracy_of, [(number, 50), (number, 5000)], 100.0)[1] >= 5000
        returned = job.map(identity, [number, number], 100.0)[0]
    assert returned == number
    assert returned.ball(20_000).rel_accuracy_bits() >= 20_000


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_dask_gives_the_same_ball_and_never_hangs(eager, monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_ROLL_CALL_SECONDS", 0.1)
    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with (
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=1, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **local
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        executor, call = client.get_executor(), CASES["callable"][0]
        assert figures(call(executor=executor)) == figures(call())
        tasks = [(0, None), (1, tmp_path / "died"), (2, None)]
        assert Job(executor=executor).map(die_once, tasks, 100.0) == [0, 1, 2]
        assert (tmp_path / "died").exists()
        cluster.scale(0)
        cluster.sync(cluster._correct_state)
        monkeypatch.setattr(workers, "_DESERTED_SECONDS", 0.3)
        with pytest.raises(hs.HolostepError, match="no worker"):
            call(executor=executor)


@pytest.mark.parametrize(
    "options",
    [
        {"workers": 0},
        {"workers": -2},
        {"workers": 1.5},
        {"workers": True},
        {"executor": 4},
        {"executor": ThreadPoolExecutor},
        {"progress": "yes"},
        {"checkpoint": True},
        {"checkpoint": ""},
        {"keep_checkpoint": True},
        {"max_seconds": 0},
    ],
    ids=str,
)
def test_a_bad_option_is_named(options):
    with pytest.raises(hs.InputError, match=next(iter(options))):
        EXP.evaluate(1, 10, **options)


def test_an_unknown_option_is_a_type_error():
    with pytest.raises(TypeError, match=r"'worker'.*workers"):
        EXP.evaluate(1, 10, worker=2)


def test_routes_of_one_step_each_run_side_by_side_and_resume(eager, chunks, tmp_path):
    ends = [to_number(z, "z") for z in (3, 0, "2*i", 3)]
    routes = [plan_path(EXP._operator, EXP._start, [end], 3000, "direct") for end in ends]

    def run(**options):
        with Job(**options).running(dict) as job:
            return [matrix_data(outcome.matrix) for outcome in run_routes(routes, job)]

    alone, total = chunks.of(run)
    assert alone == [matrix_data(run_route(route, Job()).matrix) for route in routes]
    with Counting(2) as pool:
        assert run(executor=pool) == alone
    assert pool.submitted >= 3
    chunks.interrupt(run, total // 2, checkpoint=tmp_path / "run")
    resumed, count = chunks.of(run, checkpoint=tmp_path / "run")
    assert resumed == alone
    assert count <= total - total // 2 + 1

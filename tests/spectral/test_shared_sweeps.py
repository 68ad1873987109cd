from concurrent.futures import ThreadPoolExecutor

import holostep as hs
from holostep._execution import side_by_side, supervisor
from holostep._spectral import shooting


def test_workers_share_the_sweeps_of_an_eigenvalue(monkeypatch):
    for name in ("_WORTH_SENDING", "_WORTH_STARTING"):
        monkeypatch.setattr(supervisor, name, 0.0)
    monkeypatch.setattr(side_by_side, "_SHORTEST_BATCH", 0.0)
    run_routes, submitted, shared = shooting.run_routes, [], []

    class Counting(ThreadPoolExecutor):
        def submit(self, *call):
            submitted.append(call)
            return super().submit(*call)

    def counted(routes, job):
        before, outcomes = len(submitted), run_routes(routes, job)
        shared.append((len(routes), len(submitted) - before))
        return outcomes

    alone = hs.Schrodinger("x^4").eigenvalue(0, 100)
    monkeypatch.setattr(shooting, "run_routes", counted)
    with Counting(2) as pool:
        assert hs.Schrodinger("x^4").eigenvalue(0, 100, executor=pool) == alone
    routes, tasks = [counts for counts in shared if counts[0]][-1]  # the sweeps at full length
    assert routes >= 2 and tasks >= 2

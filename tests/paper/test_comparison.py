import pickle

import pytest

import holostep as hs

AIRY = hs.Equation(1, 0, "-z").solution(0, 1, 1)
LEGENDRE = hs.Equation("1-z^2", "-2z", 7).solution(0, 1, 1)


def test_rows_report_what_plan_and_evaluate_do():
    table = AIRY.compare(-60, 30)
    assert [row.label for row in table[:4]] == ["direct", "2 steps", "4 steps", "8 steps"]
    assert table[-1].label == "auto"
    for row in table:
        way = {"method": row.method, "steps": row.steps}
        assert row.predicted.terms == AIRY.plan(-60, 30, **way).terms
        assert row.measured.terms == AIRY.evaluate(-60, 30, **way).stats.terms
        assert table.winner.measured.seconds <= row.measured.seconds
    assert table[0].measured.lost_digits > 3 * table[3].measured.lost_digits
    (marked,) = [line for line in str(table).splitlines() if "winner" in line]
    assert marked.split()[0] == table.winner.label.split()[0]
    assert table._repr_html_().count("<tr>") == len(table) + 1
    assert list(pickle.loads(pickle.dumps(table))) == list(table)


def test_impossible_rows_say_so():
    table = LEGENDRE.compare("5+i", 15, steps=[16, 2])
    assert [row.label for row in table] == ["direct", "2 steps", "16 steps", "auto"]
    assert "radius" in table[0].note and "too few" in table[1].note
    assert [row.measured is not None for row in table] == [False, False, True, True]


def test_slow_rows_are_only_predicted():
    table = AIRY.compare(-(10**5), 50, max_seconds=0.01)
    assert all(row.measured is None and row.note for row in table)
    assert table.winner.predicted.steps > 100 and "predicted only" in table.winner.note
    times = [row.predicted.seconds for row in table[1:-1] if row.predicted]
    assert times[0] > min(times) < times[-1]


def test_a_path_of_no_length():
    assert AIRY.compare(0, 10).winner.measured.terms == 0


@pytest.mark.parametrize("options", [{"steps": 4}, {"steps": [0]}, {"steps": [None]}, {"max_seconds": -1}])
def test_bad_options(options):
    with pytest.raises(hs.InputError, match=next(iter(options))):
        AIRY.compare(1, 10, **options)


def test_a_bad_path_is_an_error_and_not_a_table():
    with pytest.raises(hs.SingularPathError):
        LEGENDRE.compare(2, 10)

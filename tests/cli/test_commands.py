"""Each command against a closed form or a reference value."""

import csv
import io
import json
from pathlib import Path

import pytest
from mpmath import mp

AI = """ "y'' = z*y" --initial "1/(3^(2/3)*gamma(2/3))" "-1/(3^(1/3)*gamma(1/3))" """
SINE = """ "y'' = -y" --initial 0 1 """
LOG = """ "z*y'' + y' = 0" --at 1 --initial 0 1 """


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def parts(row, name):
    return {"re": row[f"{name}_re"], "im": row[f"{name}_im"]}


def test_eval_prints_correct_digits(run):
    assert run(f"eval {SINE} --to 1 -d 20") == (
        0,
        "ψ  = 0.84147098480789650665\nψ′ = 0.54030230586813971740\n",
        "",
    )


def test_eval_as_json_and_csv(run, covers):
    z, line = mp.mpc(-100, 3), f"eval {AI} --to -100+3i --digits 50"
    found, (row,) = run(f"{line} --json").json, rows_of(run(f"{line} --csv").out)
    covers(found["value"], found["error"], mp.airyai(z), 50)
    covers(found["derivative"], found["derivative_error"], mp.airyai(z, 1), 50)
    covers(parts(row, "value"), row["error"], mp.airyai(z), 50)
    assert found["certified"] is True


@pytest.mark.parametrize(
    "line",
    [
        """ "-y'' + k*y = 0" --param k=1 --at -1 --initial -1 -1 --to -2 """,
        """ --to=-2 --initial=-1 -1 --at=-1 --via -i -3 "-y''+y" """,
        """ --param a=-1 b=2*a "y'' = y" --at a --initial a a --via i --via -pi --to b --steps 5""",
        """ --at -1 --initial -1 -1 --to −2 --method direct -- "--y'' = y" """,
    ],
)
def test_values_may_begin_with_a_minus_sign(run, covers, line):
    found = run(f"eval --json {line}").json
    covers(found["value"], found["error"], -mp.exp(-1))


@pytest.mark.parametrize(
    ("via", "half_turns"),
    [("i", 1), ("above", 1), ("below", -1), ("i -1 -i 1 i", 3), ("-i --via -1 i --via 1 -i", -3)],
)
def test_via_chooses_the_sheet(run, covers, via, half_turns):
    found = run(f"eval {LOG} --via {via} --to -2 --json").json
    covers(found["value"], found["error"], mp.log(2) + half_turns * mp.pi * 1j)


def test_branch(run, covers):
    found = run("""eval "z^2*y'' + z*y' + (z^2 - 1/4)*y" --branch - --to 3 --json""").json
    covers(found["value"], found["error"], mp.cos(3) / mp.sqrt(3))


def test_long_numbers_and_equations_come_from_files(run):
    Path("k").write_text("0." + "3" * 100_000 + "\n", encoding="utf-16")
    Path("equation").write_text("# the line through (0, k)\ny''\n  = 0\n")
    found = run("eval @equation --param k=@k --initial k @k --to 1 --digits 5000 --json").json
    assert found["value"]["re"] == "0." + "6" * 4999 + "7"


def test_a_zero_has_an_honest_bound(run):
    found = run(f"eval {SINE} --to pi --json").json
    assert found["value"] == {"re": "0", "im": "0"}
    assert 0 < mp.mpf(found["error"]) < 1e-30


def test_plan(run):
    line = f"plan {SINE} --to 8 --steps 4"
    found = run(f"{line} --json").json
    assert run(line).out.startswith("4 steps")
    assert [found["steps"][0]["start"]["re"], found["steps"][-1]["end"]["re"]] == ["0", "8"]
    assert sum(int(row["terms"]) for row in rows_of(run(f"{line} --csv").out)) == pytest.approx(
        found["terms"], abs=2
    )


def test_plan_of_more_steps_than_can_be_listed(run):
    assert "steps" in run(f"plan {SINE} --to 1e9").out
    assert "at most 100,000 steps" in run(f"plan {SINE} --to 1e9 --json").err


def test_compare(run):
    line = f"compare {LOG} --to 4 --steps 4 8"
    rows = rows_of(run(f"{line} --csv").out)
    assert [row["plan"] for row in rows] == ["direct", "4 steps", "8 steps", "auto"]
    assert [row["measured_steps"] for row in rows[:3]] == ["", "4", "8"]
    assert [row["winner"] for row in rows].count("True") == 1
    assert "predicted only" in run(f"{line} --max-seconds 1e-9").out


@pytest.mark.parametrize(("flag", "digits"), [("", 16), ("--full", 48)])
def test_terms_of_cosh_sqrt(run, flag, digits):
    rows = rows_of(run(f"terms --v 1/4 --nu-plus 1/2 --nu-minus 0 --branch - --to -2+i -d 50 {flag}").out)
    assert [int(row["m"]) for row in rows] == list(range(len(rows))) != [0]
    assert rows[0]["log_im"] == "-inf"
    with mp.workdps(80):
        z = mp.mpc(-2, 1)
        for m, row in enumerate(rows[2:], 2):
            term = z**m / mp.factorial(2 * m)
            for prefix, a in (("", term), ("derivative_", m * term / z)):
                logs = {"log_abs": abs(a), "log_re": abs(a.real), "log_im": abs(a.imag)}
                for name, truth in {"arg": mp.arg(a), "re": a.real, "im": a.imag}.items():
                    assert abs(mp.mpf(row[prefix + name]) - truth) <= abs(truth) * mp.mpf(10) ** (2 - digits)
                for name, size in logs.items():
                    assert abs(mp.mpf(row[prefix + name]) - mp.log(size)) <= mp.mpf(10) ** (3 - digits)


def test_table_of_a_range(run, covers):
    rows = rows_of(run(f"table {AI} --range -1 1+i --count 4").out)
    assert [row["z"] for row in rows] == ["-1", "-1/3+1/3*i", "1/3+2/3*i", "1+1i"]
    for k, row in enumerate(rows):
        z = -1 + mp.mpc(2, 1) * k / 3
        covers(parts(row, "value"), row["error"], mp.airyai(z))
        covers(parts(row, "derivative"), row["derivative_error"], mp.airyai(z, 1))


@pytest.mark.parametrize("file", ["table.csv", "table.json"])
@pytest.mark.parametrize("points", ["--range -1 2+i --count 8", "--range 1 pi --count 3", "--to 1e-30 2"])
def test_a_table_is_a_file_of_points(run, file, points):
    assert run(f"table {AI} {points} -o {file}") == (0, "", "")
    first, again = (rows_of(run(f"table {AI} {source}").out) for source in (points, f"--points {file}"))
    assert [(row["z"], row["value_re"], row["value_im"]) for row in again] == [
        (row["z"], row["value_re"], row["value_im"]) for row in first
    ]


def test_table_along_a_path(run, covers):
    last = run(f"table {LOG} --to i -1 -i 2 --path --json").json["points"][-1]
    covers(last["value"], last["error"], mp.log(2) + 2j * mp.pi)


def test_a_bad_point_is_named_by_its_line(run):
    Path("points.txt").write_text("x\n2\n\n-3\n")
    outcome = run(f"table {LOG} --points points.txt")
    assert (outcome.status, outcome.out) == (2, "")
    assert "points.txt, line 4" in outcome.err


@pytest.mark.parametrize(
    ("flags", "truth"),
    [
        ("", lambda: 2),
        ("--from -pi --squared", lambda: mp.pi),
        ("--weight -z --times-initial 1 0", lambda: mp.pi / 4),
        ("--param a=3 --weight a", lambda: 6),
        ("""--times "u'' = u" --times-initial 1 1 --via i""", lambda: (1 + mp.exp(mp.pi)) / 2),
    ],
)
def test_integrate(run, covers, flags, truth):
    found = run(f"integrate {SINE} --to pi {flags} --json").json
    covers(found["value"], found["error"], truth())


def test_transition(run, covers):
    line = """transition "z*y'' + y' = 0" --from 1 --to -1 --via above"""
    found, rows = run(f"{line} --json").json, rows_of(run(f"{line} --csv").out)
    covers(found["value"][0][1], found["error"], mp.pi * 1j)
    assert [(row["row"], row["column"], round(float(row["value_re"]))) for row in rows] == [
        ("1", "1", 1),
        ("1", "2", 0),
        ("2", "1", 0),
        ("2", "2", -1),
    ]


@pytest.mark.parametrize("around", ["0", "inf"])
def test_monodromy(run, covers, around):
    found = run(f"""monodromy "z*y'' + y' = 0" --around {around} --base -1 --json""").json
    covers(found["value"][0][1], found["error"], -2j * mp.pi)


def test_eigen_writes_a_number_that_can_be_read_again(run):
    assert run("eigen x^4 --n 0 -o E.txt") == (0, "", "")
    assert Path("E.txt").read_text() == "1.06036209048418289964704601669\n"
    assert "1.06036209048418289964704601669" in run("""eval "y''" --initial @E.txt 0 --to 1""").out


def test_eigen_of_several_levels(run, covers):
    levels = run("eigen -1/r --domain 0 inf --n 0 2 --json").json["levels"]
    assert [level["n"] for level in levels] == [0, 2]
    for level in levels:
        covers(level["value"], level["error"], -mp.mpf(1) / (2 * level["n"] + 2) ** 2)


def test_eigen_near(run, covers):
    found = run("eigen k*x^2 --param k=4 --s 1/2 --domain -inf inf --near 4.7 --json").json
    covers(found["value"], found["error"], 5)


def test_green(run, covers):
    def truth(x, y):
        return mp.sinh(min(x, y)) * mp.sinh(1 - max(x, y)) / mp.sinh(1)

    line = "green 0 --domain 0 1 --energy -1"
    found = run(f"{line} --x 1/4 --y 1/2 --json").json
    covers(found["value"], found["error"], truth(0.25, 0.5))
    rows = rows_of(run(f"{line} --range 1/4 3/4 --count 3 --y 1/8 1/2").out)
    assert len(rows) == 6
    for row in rows:
        covers(parts(row, "value"), row["error"], truth(mp.mpf(row["x"]), mp.mpf(row["y"])))


@pytest.mark.parametrize("line", [f"eval {AI} --to -30", "eigen x^4"])
def test_checkpoints_are_kept_only_on_request(run, line):
    plain = run(line)
    assert run(f"{line} --checkpoint saved --keep-checkpoint --workers 2 --max-seconds inf") == plain
    assert run(f"{line} --digits 40 --checkpoint saved").status == 2
    assert Path("saved").exists()
    assert run(f"{line} --checkpoint saved --no-progress") == plain
    assert not Path("saved").exists()


def test_the_name_of_the_output_sets_its_format(run):
    run(f"eval {SINE} --to 1 -o result.json")
    assert json.loads(Path("result.json").read_text())["value"]["re"].startswith("0.8414709848")

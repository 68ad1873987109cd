from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from holostep import InputError
from holostep._algebra.convert import to_number
from holostep._cli.points import read_points
from holostep._cli.text_files import number_text

REAL = ["3/2", "-9/4", "3"]
COMPLEX = ["3/2+2i", "-9/4-i/2", "3"]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    file = tmp_path_factory.mktemp("points") / "points.csv"

    def read(content, *settings, notes=None):
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        columns, decimal = (*settings, None, None)[:2]
        points = read_points(str(file), columns or (), decimal, ([] if notes is None else notes).append)
        assert all((to_number(point.text, "text") - point.number).is_zero() for point in points)
        return [point.number for point in points]

    return read


def numbers(texts):
    return [to_number(text, "expected") for text in texts]


@pytest.mark.parametrize(
    "content",
    [
        "1.5\n-2.25\n3",
        "x\r\n1.5\r\n\r\n−2.25\r\n3\r\n",
        "1.5\r-2.25\r3\r",
        "Grid for run 7, second try\n\nx [m]\n 1.5 # first\n# none here\n-225e-2\n3.D0\n",
        "x\n1,5\n-2,25\n3\n",
        "1,5;\n-2,25;\n;\n3;\n",
        '"1,5"\n"-2,25"\n"3"\n',
        ",x\n0,1.5\n1,-2.25\n2,3\n",
        "x,weight,label\n1.5,7,a b\n-2.25,8\n3,,c\n",
        "# x value\n1.5 7\n-2.25 8\n3 9\n",
        "x\n1.5\nx\n-2.25\n3\n",
        "3/2\n-(3/2)^2\nsqrt(9)\n",
        '[1.5, "-9/4", 3]',
    ],
)
def test_real_points(read, content):
    assert read(content) == numbers(REAL)


@pytest.mark.parametrize(
    "content",
    [
        "1.5,2\n-2.25,-0.5\n3,0\n",
        "1.5\t2\n-2.25\t-0.5\n3\t0\n",
        "  1.5    2\n-2.25 -0.5\n    3    0\n",
        "re;im\n1,5;2\n-2,25;-0,5\n3;0\n",
        "sep=;\n1,5;2\n-2,25;-0,5\n3;0\n",
        "Im(z),Re(z)\n2,1.5\n-0.5,-2.25\n0,3\n",
        "# imag real\n2 1.5\n-0.5 -2.25\n0 3\n",
        'Run,7\n,,\n"id","Real part","Imaginary part"\n1,"1,5",2\n2,"-2,25","-0,5"\n3,3,0\n',
        "1.5 + 2i\n-2.25 -0.5j\n3\n",
        " (1.5e+00+2.0e+00j)\n (-2.25e+00-5.0e-01j)\n (3.0e+00+0.0e+00j)\n",
        '{"points": [[1.5, 2], {"re": -2.25, "im": "-0.5"}, {"z": "3"}]}',
    ],
)
def test_complex_points(read, content):
    assert read(content) == numbers(COMPLEX)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    assert read("Übersicht der Größen\r\n1.5\r\n-2.25\r\n3\r\n".encode(encoding)) == numbers(REAL)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,5\n2,25\n", "line 1.*--decimal"),
        ("2\n1,5\n", "line 2.*--decimal"),
        ("x\n1,500\n2,250\n", "line 2.*thousands"),
        ("re;im\n1.500;0\n", "line 2.*thousands"),
        ("1,5;2.5\n", "one decimal sign"),
        ("re,im\n1,5,2\n", "line 2.*3 columns"),
        ("1.5,2\n3\n", "line 2.*1 column"),
        ("re,im\n1.5,\n", "line 2: column 2 is empty"),
        ("re,im\n,1.5\n", "line 2: column 1 is empty"),
        ("x,y\n1,2\n", "--columns"),
        ("r,theta\n1,2\n", "--columns"),
        ("x,re,im\n1,2,3\n", "--columns"),
        ("time,height\n1.5,2\n", "--columns"),
        ("1.5,2,3\n", "--columns"),
        ("id,x\n1,2\nTotal,2\n", "line 3.*total"),
        ("about 1.5\n2\n", "line 1"),
        ("1,000.5\n2,000.5\n", "part of a number"),
        ("1.5x\n2\n", "line 1"),
        ("O.5\n2\n", "line 1"),
        ("sqr(2)\n2\n", "line 1"),
        ("nan\n2\n", "line 1"),
        ("1\n#N/A\n2\n", "line 2"),
        ("1\nTotal\n", "line 2"),
        ("x\n2024-01-02\n", "date"),
        ("1/3/2024\n", "date"),
        ("(1.5)\n", "negative"),
        ("1 000\n2 000\n", "blank"),
        ("sqrt(2) -1\n", "one number or two"),
        ("1+i,2+i\n", "itself complex"),
        ("\x961.5\n2\n".encode("latin-1"), "line 1"),
        (b"PK\x03\x04\x14\x00\x06\x00\x08\x00\x00\x00!\x00", "not a text file"),
        ("# nothing\nx\n", "no points"),
        ("[1, null]", "item 2"),
    ],
)
def test_doubtful_files_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_options_settle_the_doubt(read):
    assert read("1,5\n2,25\n", (), ",") == numbers(["1.5", "2.25"])
    assert read("1,5\n2,25\n", (), ".") == numbers(["1+5i", "2+25i"])
    assert read("1,5 2,25\n", (), ",") == numbers(["1.5+2.25i"])
    assert read("x,y\n1,2\n", ["y", "x"]) == numbers(["2+i"])
    assert read("time,height\n1,2\n", ["height"]) == numbers(["2"])
    assert read("1,2,3\n", ["3"]) == numbers(["3"])


def test_what_is_assumed_is_said(read):
    notes = []
    read("My contour of today\n1.5,2\n", notes=notes)
    assert "skipped 'My contour of today'" in notes[0]
    assert "real and imaginary" in notes[1]


@given(
    st.lists(st.tuples(*[st.decimals(-(10**4), 10**4, places=4)] * 2), min_size=1, max_size=4),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), (" ", "."), ("|", ".")]),
    st.sampled_from(["", "re{}im\n", "A title\n\n# remark\nx_re{}x_im\n"]),
)
def test_any_dialect_gives_the_same_points(read, pairs, dialect, header):
    delimiter, sign = dialect
    body = "".join(f"{re}{delimiter}{im}\n".replace(".", sign) for re, im in pairs)
    found = read(header.format(delimiter) + body)
    assert [(z.re, z.im) for z in found] == [(Fraction(re), Fraction(im)) for re, im in pairs]


@given(st.text('01.,;- \t\n"#xie/[]', max_size=16))
def test_only_input_errors_come_out(read, content):
    try:
        assert read(content)
    except InputError as error:
        assert "points.csv" in str(error)


@pytest.mark.parametrize(
    "content",
    [
        "\ufeff# pi\r\n3.1415926535897932384626433\r\n",
        "3.14159265358979\\\n32384626433\n",
        "3.14159 26535 89793\n23846 26433",
    ],
)
def test_a_long_number_may_be_wrapped(tmp_path, content):
    (tmp_path / "n").write_text(content, encoding="utf-8", newline="")
    assert number_text(f"@{tmp_path / 'n'}") == "3.1415926535897932384626433"


@pytest.mark.parametrize("content", ["1\n2\n", "1.5\n-2.5\n", "1.5\n2\n", f"1.{'5' * 30}\n25.5\n"])
def test_two_numbers_are_not_joined(tmp_path, content):
    (tmp_path / "n").write_text(content)
    with pytest.raises(InputError, match="one number"):
        number_text(f"@{tmp_path / 'n'}")

import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import symctl as sc
from symctl.reading import load_problem
from symctl.reading.files import decode
from symctl.reading.problems import problem_from_toml

TEXT = '# Régulateur\ntitle = "Régulateur"\n[system]\nG = "2·k/(s² + 0.1)"\n'
ARRAYS = {"A": [[0, 1], [-0.1, -2]], "B": [[0], [1]], "C": [[1, 0]], "D": [[0]]}


@pytest.mark.filterwarnings("ignore:the text is not UTF-8")
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    path = tmp_path / "plant.toml"
    path.write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert sc.load(path) == sc.tf("2k/(s^2 + 1/10)")
    assert load_problem(path).title == "Régulateur"


def test_a_guessed_code_page_is_named():
    with pytest.warns(sc.SymctlWarning, match="Windows-1252"):
        assert decode("±".encode("cp1252")) == "±"


def test_text_copied_from_a_web_page():
    copied = "```toml\n" + TEXT.replace(" =", "\u00a0=") + "```\n"
    assert problem_from_toml(copied) == problem_from_toml(TEXT)


def test_numbers_are_the_decimals_written():
    problem = problem_from_toml("[system]\nA = [[0.12345678901234567890123]]\ndt = 0.1")
    assert problem.value.to_sympy()[0] == sympy.Rational(12345678901234567890123, 10**23)
    assert problem.dt == sympy.Rational(1, 10)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[sytsem]\nG = "1"', "did you mean 'system'"),
        ('[system]\ng = "1"', "did you mean 'G'"),
        ('G = "1"', r"under a \[system\]"),
        ('[system]\nG = "1"\np = "s"', "exactly one"),
        ("[system]\nG = 1/s", "quotes"),
        ('[system]\nG = "\\alpha"', "single quotes"),
        ('[system]\nG = "\\frac{1}{s}"', "single quotes"),
        ("[system]\nA = [[nan]]", "not a finite number"),
        ('[system]\nG = "1/z"\ndt = -1', "dt must be"),
        ('format = 2\n[system]\nG = "1"', "format 1"),
    ],
)
def test_bad_problem_files(text, message):
    with pytest.raises(sc.InputError, match=message):
        problem_from_toml(text)


def test_missing_and_oversized_files(tmp_path):
    for path in (tmp_path, tmp_path / "absent.toml"):
        with pytest.raises(sc.InputError, match="cannot read"):
            sc.load(path)
    (tmp_path / "large.toml").write_bytes(b"#" * 10_000_001)
    with pytest.raises(sc.LimitError):
        sc.load(tmp_path / "large.toml")


def test_array_files(tmp_path):
    np.savez(tmp_path / "plant.npz", **ARRAYS, dt=0.5)
    sparse = scipy.sparse.csc_matrix(ARRAYS["A"])
    scipy.io.savemat(tmp_path / "plant.mat", {**ARRAYS, "A": sparse, "Ts": 0.5, "note": "text"})
    expected = sc.ss(**ARRAYS, dt=0.5)
    assert sc.load(tmp_path / "plant.npz") == sc.load(tmp_path / "plant.mat") == expected


def test_nothing_is_unpickled(tmp_path):
    np.savez(tmp_path / "plant.npz", A=np.array([[sympy.Integer(1)]], dtype=object))
    with pytest.raises(sc.InputError, match="plain arrays"):
        sc.load(tmp_path / "plant.npz")


@pytest.mark.parametrize("length", [0, 10, 150])
def test_a_truncated_archive_is_refused(tmp_path, length):
    whole = io.BytesIO()
    np.savez(whole, **ARRAYS)
    (tmp_path / "cut.npz").write_bytes(whole.getvalue()[:length])
    with pytest.raises(sc.InputError):
        sc.load(tmp_path / "cut.npz")


def test_a_mat_file_that_crashes_scipy_is_refused(tmp_path):
    whole = io.BytesIO()
    scipy.io.savemat(whole, ARRAYS)
    damaged = bytearray(whole.getvalue())
    damaged[176] = 200  # The data type of the first array.
    (tmp_path / "damaged.mat").write_bytes(damaged)
    with pytest.raises(sc.InputError, match="damaged"):
        sc.load(tmp_path / "damaged.mat")


VALUES = [
    '"s"', '"1/z"', '"[1,2]"', '""', "1", "-0.5", "inf", "true", "[]", "[[]]", "[1, 2]", "[[1]]",
    '["k"]', "{a = 1}", "1979-05-27", "[[1], 2]", "[true]", '"j"', "1e400",
]  # fmt: skip
KEYS = ["p", "P", "G", "A", "B", "C", "D", "dt", "parameters", "var"]


@settings(max_examples=400)
@given(st.dictionaries(st.sampled_from(KEYS), st.sampled_from(VALUES), max_size=4))
def test_any_problem_file_is_read_or_refused(table):
    text = "[system]\n" + "\n".join(f"{key} = {value}" for key, value in table.items())
    try:
        assert problem_from_toml(text).var.is_Symbol
    except sc.SymctlError as error:
        assert str(error)

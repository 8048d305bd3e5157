import json

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import symctl as sc
from symctl.core.printing import to_json
from symctl.core.printing.characters import to_ascii

NAMES = "k a e d E I i j alpha lambda epsilon k1 k_1 K_p Kp Ts alpha2 omega_n k1_a a_b_c T_max"
names = st.lists(st.sampled_from(NAMES.split()), max_size=2, unique=True)
numbers = st.sampled_from(
    sympy.sympify("[0, 1, -1, 2, -12, 1/3, -5/2, 1/10, 123/1000, 3/10**9, 10**30/7, sqrt(2), pi]")
)
shapes = st.tuples(st.integers(1, 3), st.integers(1, 2))


@st.composite
def matrices(draw, var, shape, symbols, degree=2):
    factors = st.sampled_from([1, *symbols, *(1 - x for x in symbols), *(1 / x for x in symbols)])

    def entry(*_):
        powers = draw(st.sets(st.integers(0, degree), max_size=2))
        return sum(draw(numbers) * draw(factors) * var**k for k in powers)

    return sympy.Matrix(*shape, entry)


def printed(model):
    return str(model), sc.latex(model), model._repr_latex_()


@given(st.data(), names, shapes, st.sampled_from(["s", "z", "x"]))
def test_a_polynomial_matrix_reads_back(data, names, shape, var):
    var = sympy.Symbol(var)
    P = sc.PolyMatrix(data.draw(matrices(var, shape, sympy.symbols(names))), var)
    for text in printed(P):
        assert sc.PolyMatrix(text) == P, text


@given(st.data(), names, shapes, st.sampled_from([0, True, 0.1, sympy.Rational(1, 3)]))
def test_a_transfer_matrix_reads_back(data, names, shape, dt):
    var, symbols = sc.z if dt else sc.s, sympy.symbols(names)
    denominator = data.draw(matrices(var, (1, 1), symbols))[0] or 1
    G = sc.tf(data.draw(matrices(var, shape, symbols)) / denominator, dt=dt, var=var)
    for text in printed(G):
        assert sc.tf(text) == G, text
        assert float(sc.tf(text).dt) == float(dt)


@given(st.data(), names, shapes, st.sampled_from([0, True, 0.25]))
def test_a_state_space_model_reads_back(data, names, shape, dt):
    n, m = shape
    sizes = (n, n), (n, m), (1, n), (1, m)
    S = sc.ss(*(data.draw(matrices(sc.s, x, sympy.symbols(names), 0)) for x in sizes), dt=dt)
    for text in printed(S):
        assert sc.ss(text) == S, text


@pytest.mark.parametrize(
    "model",
    [
        sc.PolyMatrix([[sc.s**k for k in range(12)]] * 2),
        sc.PolyMatrix([[sum(sc.s**k for k in range(60))]]),
        sc.PolyMatrix([[sympy.Integer(7) ** 6000 * sc.s]]),
        sc.PolyMatrix("[(1+2j)s, 2j; j, 2^(1/3) s]"),
        sc.PolyMatrix("[1/k, 2]", "s"),
        sc.ss("[2, 3]"),
    ],
    ids=["wide", "many terms", "many digits", "radicals", "no variable", "no states"],
)
def test_an_extreme_model_is_printed_whole(model):
    read = sc.ss if isinstance(model, sc.StateSpace) else sc.PolyMatrix
    for text in printed(model):
        assert read(text) == model


def test_the_ascii_form_reads_back():
    G = sc.tf("[sqrt(2) alpha s, 2 sqrt(3)/(s + 3 omega_n); pi s, sqrt(2) s]")
    assert sc.tf(to_ascii(str(G))) == G
    assert to_ascii(sc.text(sympy.sqrt(-3))) == "j*sqrt(3)"


def test_json_values_are_read_by_symctl_and_by_sympy():
    G = sc.tf("[(0.1 s^2 + sqrt(2))/(s + k/3), -s/7]")
    rows = json.loads(to_json(G))
    assert sc.tf(rows) == G
    assert sc.tf(sympy.Matrix(sympy.sympify(rows))) == G


@given(st.data(), names)
def test_a_value_in_a_report_is_printed_as_itself(data, names):
    """Reports rewrite more freely than models do, but never change a value."""
    symbols = sympy.symbols(names)
    top, bottom = data.draw(matrices(sc.s, (2, 1), symbols))
    G = sc.tf(top / (bottom or 1) + data.draw(numbers) / 2 + sympy.S.Half, var=sc.s)
    for value in (G.to_sympy()[0], G._matrix[0, 0].factored(sc.s)):
        for printer in (sc.text, sc.latex):
            text = printer(value, full=True)
            if not ({"e", "E", "k1", "alpha2", "k1_a", "a_b_c"} & {*names} or "Bigl" in text):
                assert sc.tf(text, parameters=symbols) == G, text

"""Wherever no condition vanishes, substituting into a result gives a right result."""

from itertools import product
from types import SimpleNamespace

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import symctl as sc
from tests.support.polynomial_matrices import altered

a, b, k = sympy.symbols("a b k")
# Small values of few expressions, so that accidents are common.
POINTS = [{a: x, b: y} for x, y in product((0, 1, -1), (0, 1))]
ENTRIES = ["s+a", "a", "s", "0", "1", "a*s+1", "s+b", "s^2+a*s", "a-b", "s+1", "b*s", "1/(a-1)"]
DENOMINATORS = ["s+a", "s", "s+1", "1", "s+b", "a*s+1", "s^2+b"]
few = settings(max_examples=15)


@st.composite
def texts(draw, nrows=None, rational=False):
    def entry():
        top = draw(st.sampled_from(ENTRIES))
        return f"({top})/({draw(st.sampled_from(DENOMINATORS))})" if rational else top

    shapes = [(2, 2), (1, 2), (2, 1), (1, 1)] + ([] if rational else [(2, 3), (3, 2)])
    rows, columns = draw(st.sampled_from([x for x in shapes if nrows in (None, x[0])]))
    return "[" + "; ".join(", ".join(entry() for _ in range(columns)) for _ in range(rows)) + "]"


matrices = texts().map(lambda text: sc.PolyMatrix(text, "s"))
two_rows = texts(nrows=2).map(lambda text: sc.PolyMatrix(text, "s"))
systems = texts(rational=True).map(sc.tf)


def allowed(answer):
    return [point for point in POINTS if all(c.subs(point) != 0 for c in answer.conditions)]


def at(value, point):
    if isinstance(value, tuple):
        return tuple(at(part, point) for part in value)
    if isinstance(value, sympy.Poly):
        return sympy.Poly(value.as_expr().subs(point), sc.s)
    return value.subs(point) if isinstance(value, sc.PolyMatrix | sc.TransferMatrix) else value


def assert_specialises(function, inputs, fields):
    """The substituted fields must pass the checks of the result for the substituted input."""
    answer = function(*inputs)
    for point in allowed(answer):
        direct = function(*at(inputs, point))
        substituted = {name: at(getattr(answer, name), point) for name in fields.split()}
        assert altered(direct, **substituted).verify(), point


@few
@given(matrices)
@pytest.mark.parametrize(
    ("function", "fields"),
    [
        (sc.smith, "invariants form U V"),
        (sc.hermite, "form U pivots"),
        (sc.popov, "form U pivots"),
        (sc.reduced, "form U pivots"),
        (sc.minimal_basis, "basis indices"),
    ],
)
def test_polynomial_matrices(function, fields, P):
    assert_specialises(function, (P,), fields)


@few
@given(systems)
@pytest.mark.parametrize(
    ("function", "fields"),
    [
        (sc.smith_mcmillan, "numerators denominators form U V"),
        (sc.right_mfd, "N M indices"),
        (sc.left_mfd, "N M indices"),
        (sc.bezout, "N M X Y Nt Mt Xt Yt"),
        (sc.minimal_basis, "basis indices"),
        (sc.structure, "rank right_indices left_indices infinite_zeros infinite_poles"),
    ],
)
def test_rational_matrices(function, fields, G):
    assert_specialises(function, (G,), fields)


@few
@given(matrices, systems)
def test_forms_without_their_transforms(P, G):
    for function, given_matrix in ((sc.smith, P), (sc.smith_mcmillan, G)):
        answer = function(given_matrix)
        for point in allowed(SimpleNamespace(conditions=answer.form_conditions)):
            assert answer.form.subs(point) == function(given_matrix.subs(point)).form


def assert_roots_specialise(function, system):
    answer = function(system)
    for point in allowed(answer):
        assert at(answer.poly, point).as_expr() == function(system.subs(point)).poly.as_expr()


@few
@given(systems)
@pytest.mark.parametrize("function", [sc.poles, sc.zeros])
def test_roots_of_transfer_matrices(function, G):
    assert_roots_specialise(function, G)


@few
@given(st.lists(st.sampled_from([a, 1, 0, b, a - 1]), min_size=8, max_size=8))
@pytest.mark.parametrize("function", [sc.poles, sc.zeros, sc.fixed_modes])
def test_roots_of_state_space_models(function, x):
    assert_roots_specialise(function, sc.ss([x[:2], x[2:4]], [x[4:5], x[5:6]], [x[6:]]))


@few
@given(two_rows, two_rows)
def test_divisors_and_multiples(P, Q):
    assert_specialises(sc.gcld, (P, Q), "divisor cofactors multipliers coprime")
    assert_specialises(sc.lcrm, (P, Q), "multiple cofactors")


@few
@given(two_rows, two_rows, st.sampled_from([None, "X"]))
def test_equations_and_their_refusals(A, B, least):
    inputs = A[:, :1], B[:, :2], sc.PolyMatrix("[s^2 + a; s]")

    def solve(*matrices):
        return sc.diophantine(*matrices, least=least)

    try:
        solve(*inputs)
    except sc.NoSolutionError as error:
        for point in allowed(error):
            with pytest.raises(sc.NoSolutionError):
                solve(*at(inputs, point))
    else:
        assert_specialises(solve, inputs, "X Y unknowns homogeneous")


def test_conditions_are_no_more_than_needed_in_the_textbook_cases():
    assert sc.right_mfd("(s+a)/(s+b)").conditions == (a - b,)
    assert sc.minimal_basis("[s+a, s+b]").conditions == (a - b,)
    assert sc.hermite("[s, k; 0, s]").conditions == ()
    assert sc.unimodular_completion("[s+a, s+b]").conditions == (a - b,)


def test_the_case_split_of_a_smith_form():
    split = sc.cases(sc.smith, "[s, k; 0, s]")
    assert split.values == (0,) and split.verify()
    assert split.at(0).result.form == "[s, 0; 0, s]"
    assert split.at("sqrt(2)") is split.generic
    assert not altered(split, special=()).verify()


@pytest.mark.parametrize("function", [sc.smith_mcmillan, sc.bezout, sc.poles, sc.structure])
@pytest.mark.parametrize(
    ("top", "count"), [("s^2-2", 2), ("s^3-s-1", 1), ("s-pi", 1), ("s^2+1", 0)]
)
def test_irrational_special_values(function, top, count):
    split = sc.cases(function, f"[({top})/(s-k)]")
    assert len(split.values) == count and split.verify()
    for case in split.special:
        assert split.at(case.value) is case
        assert len(case.result if function is sc.poles else sc.poles(case.result.G)) == 0


def test_cases_without_a_result():
    split = sc.cases(sc.diophantine, "s", "s^2", "s + k")
    assert split.generic.result is None and split.at(0).result.X == 1
    undefined = sc.cases(sc.hermite, "[s/k, 1]", side="column").at(0)
    assert undefined.result is None and "undefined" in undefined.reason
    assert "undefined" in str(sc.cases(sc.hermite, "[s/k, 1]").steps)


def test_cases_of_a_discrete_state_space_model():
    split = sc.cases(sc.poles, sc.ss("[k, 0; 0, 1/2]", "[1; 1]", "[1, 1]", dt=True))
    assert split.at(0.5).result.poly.as_expr() == sc.z - sympy.S.Half


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ((sc.smith, "[s, a; b, s]"), sc.InputError),
        ((sc.smith, "[s, 1]"), sc.InputError),
        ((sc.mcmillan_degree, "k/s"), sc.InputError),
        (("smith", "[s, k]"), sc.InputError),
        ((sc.poles, "(s^2-pi)/(s-k)"), sc.UndecidedError),
    ],
)
def test_refusals(arguments, error):
    with pytest.raises(error):
        sc.cases(*arguments)

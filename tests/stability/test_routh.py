from itertools import product

import pytest
import sympy
from hypothesis import given, settings
from sympy import Interval, oo
from sympy import Rational as Q

import symctl as sc
from tests.support.planted import planted_polynomials, with_field

a, k = sympy.symbols("a k")


def counts(table):
    return table.left, table.axis, table.right


@pytest.mark.parametrize(
    ("p", "column"),
    [
        ("s^4+2s^3+6s^2+4s+1", (1, 2, 4, Q(7, 2), 1)),
        ("2s^4+5s^3+5s^2+2s+1", (2, 5, Q(21, 5), Q(17, 21), 1)),
        ("s^3+3s^2+3", (1, 3, -1, 3)),
        ("s^3-s^2+4s-1", (1, -1, 3, -1)),
        ("-s^2-2s-3", (-1, -2, -3)),
        ("s^2 + 0.5k s + 1/3", (1, k / 2, Q(1, 3))),
        ("s^2 + s/k + 2", (1, 1 / k, 2)),
        ("s^3+(1-a)s^2+(2+a)s+(1-a)", (1, 1 - a, 1 + a, 1 - a)),
        ("7", (7,)),
    ],
)
def test_the_first_column_is_unscaled_and_reduced(p, column):
    table = sc.routh(p)
    assert table.first_column == column
    assert table.verify()


@pytest.mark.parametrize(
    ("p", "expected", "misleading"),
    [
        ("3s^7+2s^6+2s^5+s^4+3s^3+s^2+1.5s+1", (3, 0, 4), False),
        ("2s^4+2s^3+s^2+3s+2", (2, 0, 2), False),
        ("s^3+s^2+11s+51", (1, 0, 2), False),
        ([1, 1, -6, 0, 1, 1, -6], (3, 0, 3), False),
        ([1, 1, 12, 22, 39, 59, 48, 38, 20], (2, 4, 2), False),
        ([1, 1, 3, 3, 3, 2, 1], (2, 2, 2), True),
        ([1, 2, 3, 6, 5, 3], (3, 0, 2), False),
        ("s^4+1", (2, 0, 2), False),
        ("s^3 (s^2+1)^2 (s+1)", (1, 7, 0), False),
        ("s^2 + (sqrt(2) - 1.4142135623730951)s + 1", (0, 0, 2), False),
        ("s^3 + s^2 + pi s + 3.1415926535897933", (1, 0, 2), False),
    ],
)
def test_counts(p, expected, misleading):
    table = sc.routh(p)
    assert (counts(table), table.is_misleading) == (expected, misleading)
    assert table.verify()
    assert any(step.data.get("misleading") for step in table.steps) == misleading
    assert ("misleads" in str(table)) == misleading


@settings(max_examples=80)
@given(planted_polynomials())
def test_planted_counts(planted):
    p, expected = planted
    table = sc.routh(p)
    assert counts(table) == expected
    assert table.is_hurwitz == sc.is_stable(p) == (expected[0] == p.degree)
    assert table.verify()


def test_without_epsilon_the_textbook_reading_is_always_right():
    for tail in product([0, 1, -1], repeat=5):
        table = sc.routh([1, *tail])
        assert table.epsilon is not None or table._array.textbook_counts == counts(table)


def test_a_zero_row_and_a_zero_pivot_together():
    table = sc.routh([1, 1, -6, 0, 1, 1, -6])
    assert [p.as_expr() for p in table.auxiliary] == [-6 * sc.s**4 - 6]
    assert table.first_column[3:5] == (-24, table.epsilon)


@pytest.mark.parametrize(
    ("x", "dt", "stability"),
    [
        ("s+1", 0, "asymptotic"),
        ("s(s^2+1)", 0, "marginal"),
        ("(s^2+1)^2", 0, "unstable"),
        ("[0, 0; 0, 0]", 0, "marginal"),
        ("[0, 1; 0, 0]", 0, "unstable"),
        ("[-1, 1, 0; 0, -1, 0; 0, 0, 0]", 0, "marginal"),
        ("[1/s, 0; 0, 1/s]", 0, "marginal"),
        ("[s, 1; 0, s]", 0, "unstable"),
        ("s^2/(s+1)", 0, "unstable"),
        ("[-1, 0; 0, -1]", True, "marginal"),
        ("[-1, 1; 0, -1]", True, "unstable"),
        ("z - 0.5", 0.1, "asymptotic"),
    ],
)
def test_stability_classes(x, dt, stability):
    table = sc.routh(x, dt)
    assert table.stability == stability
    assert table.verify()
    assert str(table.steps)


def test_unreduced_terms():
    terms = sc.routh("s^3+(1-a)s^2+(2+a)s+(1-a)").terms
    assert terms[2] == ((1 - a**2,), 1 - a)
    assert terms[3] == ((1 - a - a**2 + a**3,), 1 - a**2)
    with pytest.raises(sc.LimitError):
        _ = sc.routh("(s+1)^20").terms


def test_counts_with_parameters_are_given_only_if_they_never_change():
    assert counts(sc.routh("s^2 + s + k^2 + 1")) == (2, 0, 0)
    assert counts(sc.routh("s^2 + s - k^2 - 1")) == (1, 0, 1)
    table = sc.routh("s^2 + s + k")
    assert table.stable_for.set == Interval.open(0, oo)
    for name in ("right", "is_hurwitz", "stability"):
        with pytest.raises(sc.UndecidedError):
            getattr(table, name)


def test_epsilon_is_not_confused_with_a_parameter():
    table = sc.routh("s^3 + epsilon s + 1")
    assert table.epsilon.name == "delta"
    assert table.stable_for.is_empty


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("table", ((1, 11), (1, 51), (40,), (51,))),
        ("first_column", (1, 1, 40, 51)),
        ("right", 1),
        ("is_hurwitz", True),
        ("stability", "marginal"),
    ],
)
def test_verify_finds_a_corrupted_field(name, value):
    assert not with_field(sc.routh("s^3+s^2+11s+51"), name, value).verify()


@pytest.mark.parametrize("p", ["0", "s + j", "[1, 2, 3; 4, 5, 6]"])
def test_refusals(p):
    with pytest.raises(sc.InputError):
        sc.routh(p)

from hypothesis import example, given
from hypothesis import strategies as st

from symctl.algebra import QQ, Rational
from symctl.algebra.ball_routh import is_stable_by_balls
from symctl.algebra.rounding import round_up, square_root_bounds, to_digits
from symctl.algebra.signs import is_stable_polynomial

positives = st.builds(Rational, st.integers(1, 10**30), st.integers(1, 10**30))


@given(positives)
def test_bounds_hold_and_are_tight(value):
    lower, upper = square_root_bounds(value, 40)
    assert lower**2 <= value <= upper**2
    assert (upper - lower) * 2**40 <= lower
    assert value <= round_up(value, 40) <= value * (1 + Rational(1, 2**40))
    assert to_digits(value, 5, -1) <= value <= to_digits(value, 5, 1) <= value * 10001 / 10000


def test_significant_digits():
    assert to_digits(Rational(-2, 3), 3) == Rational(-667, 1000)
    assert to_digits(Rational(1000), 2) == 1000
    assert to_digits(Rational(99949), 3) == 99900


@given(st.lists(st.integers(-1, 6), max_size=6), st.booleans())
@example([1, 3, 1, 3], False)
def test_balls_agree_with_the_exact_count(coefficients, discrete):
    p = QQ.polynomial(coefficients)
    assert is_stable_by_balls(p, discrete) == is_stable_polynomial(p, discrete)

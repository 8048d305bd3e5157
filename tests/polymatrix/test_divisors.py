import pytest
import sympy
from hypothesis import given

import symctl as sc
from tests.support.polynomial_matrices import altered, any_matrices, public
from tests.support.strategies import polynomial_matrices, polynomials, unimodular_matrices


@given(any_matrices(ncols=2), any_matrices(ncols=2))
def test_divisors_and_multiples_of_any_shape_and_rank(P, Q):
    right, multiple = sc.gcrd(P, Q), sc.lclm(P, Q)
    assert right.verify() and multiple.verify()
    assert right.cofactors[0] @ right.divisor == P
    left, other = sc.gcld(P.T, Q.T), sc.lcrm(P.T, Q.T)
    assert left.verify() and left.divisor == right.divisor.T
    assert other.verify() and other.multiple == multiple.multiple.T


@given(unimodular_matrices(4), polynomial_matrices(2, 2))
def test_planted_divisor(U, D):
    stacked = public(U[:, :2] @ D)
    answer = sc.gcrd(stacked[:1, :], stacked[1:2, :], stacked[2:, :])
    assert answer.divisor == sc.popov(public(D)).form[: D.rank(), :]
    assert answer.coprime == D.is_unimodular()


@given(polynomials().filter(bool), polynomials().filter(bool))
def test_scalars_agree_with_sympy(a, b):
    first, second = (p.to_poly(sc.s) for p in (a, b))
    assert sc.gcrd(first, second).divisor == sympy.gcd(first, second).monic()
    assert sc.lclm(first, second).multiple == sympy.lcm(first, second).monic()


def test_spoilt_results_fail():
    answer = sc.gcrd("s^2-1", "s^2+s")
    assert answer.verify()
    one = sc.PolyMatrix("1")
    assert not altered(answer, divisor=one, cofactors=answer.matrices, coprime=True).verify()
    assert not altered(answer, coprime=True).verify()
    multiple = sc.lclm("s^2-1", "s^2+s")
    too_big = {
        "multiple": multiple.multiple * "s",
        "cofactors": [x * "s" for x in multiple.cofactors],
    }
    assert altered(multiple, **too_big).verify().failures == (
        "every common multiple is a multiple of it",
    )


def test_a_lone_symbol_is_a_parameter_beside_the_variable():
    k = sympy.Symbol("k", positive=True)
    answer = sc.gcrd(k, "s + k")
    assert answer.divisor.var == sc.s and answer.matrices[1].parameters == (k,)
    assert sc.gcrd("x^2", "x").divisor.var.name == "x"
    assert sc.gcrd("1/k", "z").divisor.var == sc.z


@pytest.mark.parametrize("pair", [("[s, 1]", "[s; 1]"), ("s", "z"), ("1/s", "s")])
def test_bad_input(pair):
    with pytest.raises(sc.InputError):
        sc.gcrd(*pair)


@given(unimodular_matrices(3))
def test_completion(U):
    for P in (public(U[:2, :]), public(U[:, :1]), public(U), public(U[:0, :])):
        answer = sc.unimodular_completion(P)
        assert answer.verify() and answer.inverse @ answer.U == sympy.eye(3)


def test_completion_names_what_prevents_it():
    with pytest.raises(sc.NoSolutionError, match=r"where s \+ 1 is zero"):
        sc.unimodular_completion("[s^2-1, s+1]")
    with pytest.raises(sc.NoSolutionError, match="every point"):
        sc.unimodular_completion("[s, 1, 0; s, 1, 0]")
    answer = sc.unimodular_completion("[s, 1]")
    assert not altered(answer, U=sc.PolyMatrix("[s, 1; 0, 1]")).verify()

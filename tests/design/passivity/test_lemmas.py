from dataclasses import replace

import numpy as np
import pytest
import sympy

import symctl as sc


@pytest.mark.parametrize(
    ("text", "strict"),
    [
        ("(s+2.99999999999999)/((s+1)(s+2))", True),
        ("(s+2)/(s+1)", True),
        ("[(s+2)/(s+1), 1/(s+2); -1/(s+2), 2/(s+1)]", True),
        ("[1, 1; 1, 1]/(s+1)", True),
        ("2", True),
        ("z/(z-0.5)", True),
        ("[1, 1; 1, 1] z/(z-0.5)", True),
        ("(s+3)/((s+1)(s+2))", False),
        ("(s^3+2s)/(s^4+3s^2+1)", False),
        ("(z+1)/(z-1)", False),
    ],
)
def test_positive_real_lemma(text, strict):
    answer = sc.positive_real_lemma(sc.tf(text, dt="z" in text), strict=strict)
    S, P = answer.system, answer.P
    if S.dt:
        blocks = [
            [P - S.A.T * P * S.A, S.C.T - S.A.T * P * S.B],
            [0, S.D + S.D.T - S.B.T * P * S.B],
        ]
    else:
        blocks = [[-S.A.T * P - P * S.A, S.C.T - P * S.B], [0, S.D + S.D.T]]
    blocks[1][0] = blocks[0][1].T
    assert sympy.Matrix(sympy.BlockMatrix(blocks)).is_positive_semidefinite
    assert answer.verify() and answer.steps[1].data["P"] == P
    assert not S.nstates or (P.is_positive_definite and not replace(answer, P=P * 10**6).verify())


def test_no_storage_function():
    with pytest.raises(sc.NoSolutionError, match="faster than"):
        sc.positive_real_lemma("(s+3)/((s+1)(s+2))")
    with pytest.raises(sc.NoSolutionError, match="mode that is not stable"):
        sc.positive_real_lemma(sc.ss("[1, 0; 0, -2]", "[0; 1]", "[1, 2]"))
    with pytest.raises(sc.NoSolutionError, match="minimal"):
        sc.positive_real_lemma(sc.ss("[-1]", "[1]", "[0]"))
    with pytest.raises(sc.InputError, match="subs"):
        sc.positive_real_lemma("k/(s+1)")


@pytest.mark.parametrize(
    ("text", "norm"), [("[3; 4]/(s+1)", 5), ("s/(s^2+s/8+9)", 8), ("z/(z+0.75)", 4)]
)
def test_bounded_real_lemma_is_sharp(text, norm):
    G = sc.tf(text, dt="z" in text)
    answer = sc.bounded_real_lemma(G, norm + sympy.Rational(1, 10**12))
    assert answer.verify() and "H∞" in str(answer)
    assert not replace(answer, gamma=sympy.Integer(norm)).verify()
    assert not replace(answer, gamma=-answer.gamma).verify()
    with pytest.raises(sc.NoSolutionError, match="at least"):
        sc.bounded_real_lemma(G, norm)


def test_bounded_real_lemma_refuses():
    with pytest.raises(sc.NoSolutionError, match="not stable"):
        sc.bounded_real_lemma("1/(s-1)", 10)
    with pytest.raises(sc.InputError, match="positive"):
        sc.bounded_real_lemma("1/(s+1)", 0)


@pytest.mark.parametrize("stiffness", ["2", "3.99", "4.01", "9"])
def test_quadratic_stability_against_the_rank_one_criterion(stiffness):
    # Two companion matrices share a P unless their product has a negative eigenvalue.
    answer = sc.quadratic_stability(["[0, 1; -1, -1]", f"[0, 1; -{stiffness}, -1]"])
    first, second = (np.array(A, dtype=float) for A in answer.vertices)
    values = np.linalg.eigvals(first @ second)
    assert answer.stable == (not any(x.real < 0 and not x.imag for x in values))
    assert answer.verify() and len(answer.steps) > 3
    assert not replace(answer, stable=not answer.stable).verify()
    assert not replace(
        answer, vertices=(-sympy.eye(2), sympy.eye(2) * (answer.stable - 0.5))
    ).verify()


def test_discrete_polytopes():
    assert sc.quadratic_stability(["[0, 0.9; 0, 0]", "[0, 0; 0.9, 0]"], dt=1).verify()
    switched = sc.quadratic_stability(["[0, 2; 0, 0]", "[0, 0; 2, 0]"], dt=1)
    assert not switched and switched.multipliers and switched.verify()
    unstable = sc.quadratic_stability([sc.ss("[0.5]", "[1]", dt=1), "[-1]"])
    assert unstable.unstable_vertex == 1 and unstable.verify()
    assert not replace(unstable, unstable_vertex=0).verify()


@pytest.mark.parametrize("vertices", [[], "[-1]", ["[-1]", "[1, 2]"], ["[k]"], ["[1]", np.eye(2)]])
def test_bad_polytopes(vertices):
    with pytest.raises(sc.InputError):
        sc.quadratic_stability(vertices)

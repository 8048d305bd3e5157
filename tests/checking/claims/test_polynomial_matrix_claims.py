import pytest

import symctl as sc
from tests.support.claims import judge

P = 'P = "[s^2 + s, s; s^2 - 1, s]"'
ROW = 'P = "[3s, 3, s^2]"'
G = 'G = "(3s + 1)/(s^2 + s)"'
A = 'p = "s^2 - 1"'


@pytest.mark.parametrize(
    ("system", "claim", "verdict"),
    [
        (P, 'hermite = "[s+1, 0; 0, s]"', "exact"),
        (P, 'hermite = "[s+1, s; 0, s]"', "wrong"),
        (P, 'popov = {form = "[s+1, 0; 0, s]", U = "[1, -1; 1-s, s]"}', "exact"),
        (P, 'popov = {form = "[s+1, 0; 0, s]", U = "[1, -1; 1, s]"}', "wrong"),
        ('P = "[s; s]"', 'hermite = {form = "[s; 0]", U = "[1, 0; s, -s]"}', "wrong"),
        (P, 'reduced = "[s+1, s; 0, 2s]"', "exact"),
        (P, 'reduced = "[s^2 + s, s; s^2 - 1, s]"', "wrong"),
        (P, 'reduced = "[s+1, 0; 0, s^2]"', "wrong"),
        (P, 'reduced = "[1, 0; 0, s]"', "wrong"),
        (P, "unimodular = true", "wrong"),
        (ROW, 'minimal_basis = "[1, s; -s, 0; 0, -3]"', "exact"),
        (ROW, 'minimal_basis = "[1, 0.333s; -s, 0; 0, -1]"', "rounded"),
        (ROW, 'minimal_basis = "[s, s; -s^2, 0; 0, -3]"', "wrong"),
        (ROW, 'minimal_basis = "[1, 2; -s, -2s; 0, 0]"', "wrong"),
        (ROW, 'minimal_basis = {indices = [], side = "left"}', "exact"),
        (ROW, "structure = {infinite_poles = [1]}", "wrong"),
        (A, 'gcrd = {Q = "s^2 + s", divisor = "2s + 2"}', "exact"),
        (A, 'gcrd = {Q = "s^2 + s", divisor = "1"}', "wrong"),
        (A, 'gcld = {Q = "s^2 + s", divisor = "s^2 - 1"}', "wrong"),
        (A, 'diophantine = {B = "s + 2", C = 1, X = "0.333", Y = "0.667 - 0.333s"}', "rounded"),
        (A, 'diophantine = {B = "s + 2", C = 1, X = "1", Y = "2 - s"}', "wrong"),
        (A, 'diophantine = {B = "s + 1", C = 1, solvable = false}', "exact"),
        (A, 'diophantine = {B = "s + 1", C = 1, solvable = true}', "wrong"),
        (A, 'diophantine = {B = "s + 2", C = 1, solvable = false}', "wrong"),
        (G, 'right_mfd = {N = "6s + 2", M = "2s^2 + 2s"}', "exact"),
        (G, 'left_mfd = {N = "s + 0.333", M = "0.333s^2 + 0.333s"}', "rounded"),
        (G, 'right_mfd = {N = "3s^2 + s", M = "s^3 + s^2"}', "wrong"),
        (
            'G = "[1/s, 0; 0, 1]"',
            'right_mfd = {N = "[s+0.3333, s^3+0.3333s^2; 0, 1]", '
            'M = "[s^2+0.333s, s^4+0.333s^3; 0, 1]"}',
            "wrong",
        ),
        (G, 'right_mfd = {N = "0", M = "0"}', "wrong"),
        (G, 'bezout = {N = "3s+1", M = "s^2+s", Xt = "-9/2", Yt = "-3s/2 - 1"}', "exact"),
        (G, 'bezout = {N = "3s+1", M = "s^2+s", Xt = "-9/2", Yt = "3s/2 + 1"}', "wrong"),
        (G, "within_tolerance = {tol = 1e-6, mcmillan_degree = 2}", "rounded"),
        (G, "within_tolerance = {tol = 1e-6, column_degrees = [1]}", "wrong"),
    ],
)
def test_verdicts(system, claim, verdict):
    assert judge(system, claim).verdict == verdict


@pytest.mark.parametrize(
    "claim",
    [
        'bezout = {N = "1"}',
        'right_mfd = {N = "1"}',
        "within_tolerance = {tol = 1e-3}",
        'minimal_basis = {side = "left"}',
    ],
)
def test_a_claim_of_nothing_is_refused(claim):
    with pytest.raises(sc.InputError):
        judge(G, claim)

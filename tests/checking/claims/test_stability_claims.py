import pytest

from tests.support.claims import judge

CUBIC, PLANE, LOOP = 'p = "s^3 + 2s^2 + 3s + 1"', 'p = "s^3 + a s^2 + b s + 1"', 'G = "4/(s+1)^3"'


@pytest.mark.parametrize(
    ("system", "right", "wrong"),
    [
        (CUBIC, 'stability = "asymptotic"', 'stability = "marginal"'),
        (CUBIC, "routh = {left = 3, axis = 0}", "routh = {left = 3, axis = 1}"),
        (CUBIC, "routh.is_hurwitz = true", "routh.is_hurwitz = false"),
        (CUBIC, "routh.first_column = [1, 2, 2.5, 1]", "routh.first_column = [1, 2, -2.5, 1]"),
        (
            CUBIC,
            "routh.table = [[1, 3], [2, 1], [2.5], [1]]",
            "routh.table = [[1, 3], [2, 2], [2.5], [1]]",
        ),
        ('G = "1/s"', "spr = {is_spr = false, is_positive_real = true}", "spr.is_spr = true"),
        (CUBIC, "jury = {outside = 2}", "jury = {outside = 1}"),
        (CUBIC, "stieltjes = [0.5, 0.8, 2.5]", "stieltjes = [0.5, 0.8]"),
        (PLANE, 'hurwitz = "a, a b - 1, a b - 1"', 'hurwitz = "a, a b + 1, a b - 1"'),
        ('p = "s^2 + 2"', "imaginary_pair.frequencies = [1.414]", "imaginary_pair = false"),
        (
            CUBIC,
            "kharitonov = {upper = [1, 2, 3, 6], stable = false}",
            "kharitonov = {upper = [1, 2, 3, 5], stable = false}",
        ),
        (
            'A = "[-1, 2; 0, -1]"',
            'segment_stable = {other = "[-1, 0; 2, -1]", stable = false}',
            'segment_stable = {other = "[-1, 0; 1, -1]", stable = false}',
        ),
        (PLANE, 'stability_region = "a > 0 and b > 1/a"', 'stability_region = "a b > 1"'),
        (PLANE, "stability_region.inside = [[2, 0.6]]", "stability_region.inside = [[2, 0.5]]"),
        (LOOP, "pid_region = {kp = -1, empty = true}", "pid_region = {kp = 1, empty = true}"),
        (LOOP, "margins.gain = [[2, 1.732]]", "margins.gain = []"),
        (LOOP, "margins.phase_margin = 27.1", "margins.phase_margin = -27.1"),
        ('G = "1/s"', "margins.gain_margin_db = inf", "margins.stable = false"),
    ],
)
def test_a_right_claim_passes_and_a_wrong_one_fails(system, right, wrong):
    assert judge(system, right).passed
    assert judge(system, wrong).verdict == "wrong"

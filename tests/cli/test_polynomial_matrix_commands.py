import json
from pathlib import Path

import pytest

from symctl.cli.main import run

AIRCRAFT = str(Path(__file__).parents[2] / "examples" / "aircraft-five-outputs.toml")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["bezout", "[1/(s-1), 1/s]"], "has degree 2"),
        (["bezout", AIRCRAFT, "--tol", "1e-3"], "1, 2, 2"),
        (["mfd", "1/(z-1/2)", "--dt", "1", "--left"], "z - 1/2"),
        (["mfd", "(s+k)/(s+1)", "--cases"], "For k = 1"),
        (["hermite", "[s, 1; s^2+1, 0]", "--columns"], "by columns"),
        (["popov", "[s, 1; s^2+1, 0]", "--shifts", "0,3"], "Shifts: 0, 3"),
        (["nullspace", "[1; s; s^2]", "--left"], "1, 1"),
        (["nullspace", "[1, s]", "--tol", "1e-20", "--digits", "30"], "inexact"),
        (["structure", "[s, 1/s]"], "McMillan degree 2"),
        (["gcd", "s^2-1", "s^2+s", "s+1"], "not right coprime"),
        (["diophantine", "s^2-1", "s+2", "s^3", "--least", "X"], "least degree of X is 0"),
    ],
)
def test_commands(arguments, expected, capsys):
    assert run([*arguments, "--steps", "--verify"]) == 0
    assert expected in capsys.readouterr().out
    assert run([*arguments, "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["diophantine", "s", "s^2", "1"], 1),
        (["popov", "[s, 1]", "--shifts", "a"], 2),
        (["hermite", "1/s"], 2),
        (["bezout", "1/s", "--tol", "2"], 2),
    ],
)
def test_exit_status(arguments, status):
    assert run(arguments) == status

import io
import json
import shlex

import pytest

from symctl.cli.main import run

SERVO = '"A = [0, 1; -2, -3]; B = [0; 1]; C = [3, 1]"'


@pytest.mark.parametrize(
    ("line", "field", "value"),
    [
        (f"controllability {SERVO}", "rank", 2),
        (f"observability {SERVO}", "full", True),
        (f"decompose {SERVO}", "sizes", [2, 0, 0, 0]),
        (f"canonical {SERVO} --observable --indices 2", "indices", [2]),
        ("minreal '(s+1)/(s^2-1)'", "A", [["1"]]),
        ("realize '1/(s^2+1)' --method gilbert", "order", 2),
        (f"invariant-zeros {SERVO}", "normal_rank", 1),
        (f"decentralized {SERVO} --block 0:0", "poly", "1"),
        (f"place {SERVO} --poles '-2, -3'", "K", [["4", "2"]]),
        ("place 1/s --poles -2", "X", [["2"]]),
        (f"decouple {SERVO} --disturbance '[0; 1]'", "G", [["-1"]]),
        ("loop 1/s --controller 2", "closed_loop", "s + 2"),
        ("step 1/s", "y", [["t"]]),
        ("impulse 1/s", "y", [["1"]]),
        (f"transition {SERVO}", "method", "constant"),
        ("transition 2t --at 1", "method", "commuting"),
        ("time-varying 1/t --t0 1", "t0", "1"),
        ("gramian '1/(s+1)'", "W", [["1/2"]]),
        ("steer 1/s --x1 2 --horizon 1", "energy", "4"),
        ("lyapunov '[-1]' -Q 4", "X", [["2"]]),
        ("c2d 1/s --period T", "B", [["T"]]),
    ],
)
def test_each_command_answers_and_verifies(line, field, value, capsys):
    assert run([*shlex.split(line), "--format", "json", "--verify"]) == 0
    assert json.loads(capsys.readouterr().out)[field] == value


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("place 'A = diag(1, 2); B = [1; 0]' --poles '-1, -2'", 1),
        (f"canonical {SERVO} --indices x", 2),
        (f"decentralized {SERVO} --block 0", 2),
        ("decouple 1/s --disturbance 1", 2),
        ("transition '[0, 1; t, 0]'", 3),
    ],
)
def test_exit_status(line, status, capsys):
    assert run(shlex.split(line)) == status and capsys.readouterr().err


@pytest.mark.parametrize("text", ["[0, t; 0, 0]\n", '[system]\nA = "[0, t; 0, 0]"'])
def test_a_time_varying_matrix_from_standard_input(text, monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.StringIO(text))
    assert run(["transition", "-", "--at", "2", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["matrix"] == [["1", "2"], ["0", "1"]]

import json
import shlex

import pytest

from symctl.cli.main import run

PLANT = "'A = [0, 1; 0, 0]; B = [0; 1]; C = [1, 0]'"
QFT = "qft 'k/(s+1)' --range k=1:2 --omega 1,9 --points 2"


@pytest.mark.parametrize(
    ("line", "status", "expected"),
    [
        ("norm 1/(s^2+s+1) --below 1.2", 0, "1.1547"),
        ("norm 1/(s+1) --below 1", 1, "norm is 1"),
        ("norm 1/(z-2) --dt 1 --kind linf", 0, "norm is 1"),
        ("norm 1/(s+a) --kind h2", 0, "a > 0"),
        ("norm 1/(s+1) --kind h3", 2, "hinf, linf or h2"),
        ("waterbed 3/(s-1)", 0, "-1.5708"),
        ("waterbed 1/s^2", 2, "not stable"),
        ("spectral s^4-s^2+1", 0, "√3"),
        (f"lqr {PLANT} -R r", 0, "r > 0"),
        (f"lqr {PLANT} -Q 0", 1, "no stabilising solution"),
        (f"lqe {PLANT} --identity", 0, "60 degrees"),
        (f"lqg {PLANT}", 0, "8√3"),
        ("ltr 1/(s-1) --rho 1,0.01", 0, "minimum phase"),
        ("sensitivity 1/s -K 2", 0, "internally stable"),
        ("performance 1/s -W 2", 1, "does not meet"),
        ("robust 1/(s-1) -K 3 -W 1/2", 0, "is robustly stable"),
        ("hinfsyn '[1, 2, 0; 3, 4, 1; 0, 1, 0]'", 0, "3.16"),
        ("mixsyn 1/(s-1) --w1 1 --w2 1 --gamma 3", 0, "below 3"),
        ("mixsyn 1/(s-1) --w1 1 --w2 1 --gamma 2", 3, "2.236"),
        ("rlocus 1/(s(s+2))", 0, "Centroid: -1"),
        (QFT, 0, "2 plants"),
        (f"{QFT} --tracking 1.2,- -K 1", 1, "not met"),
        (f"{QFT} --range k", 2, "NAME=LOW:HIGH"),
    ],
)
def test_commands(line, status, expected, capsys):
    assert run(shlex.split(line)) == status
    assert expected in " ".join("".join(capsys.readouterr()).split())
    if not status:
        assert run([*shlex.split(line), "--format", "json", "--verify", "--steps"]) == 0
        assert json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("name", ["bode", "nichols"])
def test_charts(name, tmp_path, capsys):
    path = tmp_path / "chart.svg"
    assert run([name, "1/(s+1)", "--omega", "1,2", "--plot", str(path)]) == 0
    assert "-45" in capsys.readouterr().out
    assert "<svg" in path.read_text(encoding="utf-8")

import json

import pytest

from symctl.cli.main import run

PLANT = "[s^2+5s-6; s^2+5s-7] / (s^3+3s^2-4s-13)"


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [
        (["1/(s+1)^2"], 0, "not positive real"),
        (["(s+k)/((s+1)(s+2))"], 0, "0 < k < 3"),
        (["1/(s-1)", "--design"], 0, "SPR synthesis"),
        (["1/(s-1)", "--x0", "1", "--input-bound", "2"], 0, "Input bound: 2"),
        ([PLANT, "--outputs"], 0, "-1 < f2 < -6/7"),
        ([PLANT, "--decay", "3"], 1, "decay so fast"),
        ([PLANT, "--outputs", "--decay", "1"], 2, "no design"),
    ],
)
def test_modes(arguments, status, text, capsys):
    assert run(["spr", *arguments]) == status
    assert text in "".join(capsys.readouterr())


def test_report_with_derivation_and_plot(tmp_path, capsys):
    assert run(["spr", PLANT, "--steps", "--verify", "--plot", str(tmp_path / "loop.png")]) == 0
    assert "Routh" in capsys.readouterr().out
    assert (tmp_path / "loop.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "field"),
    [
        ([PLANT, "--mixing", "[1, -0.9]"], "-9/10"),
        (["1/(s+1)^2"], "-3/25"),
        ([PLANT, "--outputs"], "-7/8"),
    ],
)
def test_json(arguments, field, capsys):
    assert run(["spr", *arguments, "--format", "json", "--steps"]) == 0
    assert field in str(json.loads(capsys.readouterr().out))

import json

import pytest

from symctl.cli.main import run


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["margins", "1/(s+1)^3"], "√3"),
        (["gains", "1/(s+1)^3", "--assume", "k > 0"], "0 < k < 8"),
        (["jury", "z^2 + 1"], "Marginally stable"),
        (["jury", "[0, 1; -0.5, 0]"], "2 roots inside"),
        (["hurwitz", "s^2 - s + 1"], "order 1 has the wrong sign"),
        (["stieltjes", "s^2 + 2s + 1"], "1/2, 2"),
        (["region", "s^2 + 3s + k", "--decay", "1"], "k > 2"),
        (["region", "s^2 + a s + b"], "b > 0"),
        (["pid", "1/(s+1)^3", "--kp", "2"], "ki > 0"),
        (["kharitonov", "[1, 1; 2, 3; 4, 5; 1, 9]"], "Not stable"),
    ],
)
def test_commands(arguments, expected, capsys):
    assert run([*arguments, "--steps", "--verify"]) == 0
    assert expected in capsys.readouterr().out
    assert run([*arguments, "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)


def test_only_a_region_in_two_parameters_is_plotted(tmp_path):
    picture = tmp_path / "region.png"
    assert run(["region", "s + k", "--plot", str(picture)]) == 2
    assert not picture.exists()
    assert run(["pid", "1/(s+1)^3", "--controller", "PI", "--plot", str(picture)]) == 0
    assert picture.read_bytes().startswith(b"\x89PNG")

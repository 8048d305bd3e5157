import numpy as np
import pytest

import symctl as sc


@pytest.mark.parametrize(
    ("G", "dt", "omega", "degrees"),
    [
        ("1/(s+1)^8", 0, [1e-6, 1, 1e6], [0, -360, -720]),
        ("1/s^3", 0, [1, 2], [-270, -270]),
        ("1/(s-1)", 0, [1e-6, 1e6], [-180, -90]),
        ("(1-s)/(1+s)", 0, [1e-6, 1e6], [0, -180]),
        ("1/(s^2+1)", 0, [0.5, 2], [0, -180]),
        ("1/z^4", True, [0.5, np.pi], [-360 / np.pi, -720]),
        ("1/(z-1)^2", True, [1e-6, np.pi], [-180, -360]),
    ],
)
def test_the_phase_is_continuous_however_coarse_the_grid(G, dt, omega, degrees):
    gain, phase = sc.bode_plot(sc.tf(G, dt=dt), omega).axes
    assert phase.lines[0].get_ydata() == pytest.approx(degrees, abs=1e-3)
    response = sc.frequency_response(sc.tf(G, dt=dt), omega).ravel()
    assert gain.lines[0].get_ydata() == pytest.approx(20 * np.log10(abs(response)))


def test_a_curve_for_each_channel_that_is_not_zero():
    lines = sc.bode_plot("[1/(s+1), 0; 2, 1/s]").axes[0].lines
    assert [line.get_label() for line in lines] == ["u1 → y1", "u1 → y2", "u2 → y2"]


def test_the_nichols_chart_passes_the_gain_margin():
    phase, gain = sc.nichols_plot("1/(s+1)^3", [1, 3**0.5]).axes[0].lines[0].get_data()
    assert (phase[1], gain[1]) == pytest.approx((-180, -20 * np.log10(8)))


@pytest.mark.parametrize(("G", "omega"), [("0", None), ("k/s", None), ("1/(s+1)", [-1, 1])])
def test_refusals(G, omega):
    with pytest.raises(sc.InputError):
        sc.bode_plot(G, omega)

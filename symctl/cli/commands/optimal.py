"""The commands for spectral factors and linear-quadratic design."""

from typing import Annotated, Any

import typer

from symctl.cli.frame import command

_GROUP = "Design"


def _matrix(flag: str, name: str, purpose: str) -> Any:
    return typer.Option(f"--{name}", flag, help=purpose, metavar="MATRIX")


StateWeight = Annotated[str, _matrix("-Q", "state-weight", "A scalar is that multiple of I.")]
InputWeight = Annotated[str, _matrix("-R", "input-weight", "The weight on the input.")]
Process = Annotated[str, _matrix("-W", "process-noise", "The covariance of the process noise.")]
Sensor = Annotated[str, _matrix("-V", "sensor-noise", "The covariance of the measurement noise.")]
NoiseInput = Annotated[str | None, _matrix("-H", "noise-input", "How noise enters the state.")]
Cross = Annotated[str | None, _matrix("-N", "cross", "The cross weight or covariance.")]
Digits = Annotated[int | None, typer.Option(help="Give this many digits, and no closed form.")]
Identity = Annotated[
    bool, typer.Option("--identity", help="Show Kalman's identity and the margins instead.")
]


@command(group=_GROUP, system=True)
def lqr(
    problem: Any,
    q: StateWeight = "1",
    r: InputWeight = "1",
    n: Cross = None,
    digits: Digits = None,
    identity: Identity = False,
) -> Any:
    """The optimal state feedback, from the Riccati equation."""
    import symctl as sc

    design = sc.lqr(problem, q, r, N=n, digits=digits)
    return sc.kalman_identity(design) if identity else design


@command(group=_GROUP, system=True)
def lqe(
    problem: Any,
    w: Process = "1",
    v: Sensor = "1",
    h: NoiseInput = None,
    n: Cross = None,
    digits: Digits = None,
    identity: Identity = False,
) -> Any:
    """The steady-state Kalman filter."""
    import symctl as sc

    design = sc.kalman_filter(problem, w, v, H=h, N=n, digits=digits)
    return sc.kalman_identity(design) if identity else design


@command(group=_GROUP, system=True)
def lqg(
    problem: Any,
    q: StateWeight = "1",
    r: InputWeight = "1",
    w: Process = "1",
    v: Sensor = "1",
    h: NoiseInput = None,
    digits: Digits = None,
) -> Any:
    """The LQG controller."""
    import symctl as sc

    return sc.lqg(problem, q, r, w, v, H=h, digits=digits)


@command(group=_GROUP, system=True, plots=True)
def ltr(
    problem: Any,
    rho: Annotated[
        str, typer.Option(help="The weights on the control.", metavar="LIST")
    ] = "1, 1e-2, 1e-4, 1e-6, 1e-8",
    mu: Annotated[str, typer.Option(help="The intensity of the measurement noise.")] = "1",
    h: NoiseInput = None,
    side: Annotated[str, typer.Option(help="Recover at the plant's output or input.")] = "output",
) -> Any:
    """Loop transfer recovery: a sweep of LQG controllers towards a target loop."""
    import symctl as sc

    return sc.ltr(problem, rho, H=h, mu=mu, side=side)


@command(group=_GROUP)
def spectral(problem: Any, digits: Digits = None) -> Any:
    """The stable spectral factor of a polynomial or a scalar rational function."""
    import symctl as sc

    return sc.spectral_factor(problem, digits=digits)

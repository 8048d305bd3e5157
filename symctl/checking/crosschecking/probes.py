"""The calls into NumPy, SciPy, python-control and Slycot, each as its users would make it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from symctl.algebra import Matrix, Polynomial
from symctl.checking.crosschecking.quantities import Exact
from symctl.reading.foreign import matrix_of, quotient


class Probe(NamedTuple):
    """The quantity that a call computes, the call's name, and the call."""

    quantity: str
    call: str
    run: Callable[[], Any]


def _coefficients(polynomial: Polynomial) -> Any:
    return Matrix(polynomial.field, [polynomial.coefficients[::-1] or [0]]).to_numpy()[0]


def _arrays(x: Exact) -> list[Any]:
    return [getattr(x.states, name).to_numpy() for name in "ABCD"]


def _is_stable(x: Exact, roots: Any) -> bool:
    return bool(np.all(np.abs(roots) < 1 if x.problem.dt else np.real(roots) < 0))


def _fractions_response(x: Exact, pairs: Any) -> Any:
    """The coefficients are evaluated exactly, so that any error is that of the tool."""
    return x.response(matrix_of([quotient(*pair) for pair in row] for row in pairs))


def _states_response(x: Exact, A: Any, B: Any, C: Any, D: Any) -> Any:
    return np.array([C @ np.linalg.solve(p * np.eye(len(A)) - A, B) + D for p in x.points])


def _krylov_rank(A: Any, B: Any) -> int:
    blocks = [B]
    for _ in range(len(A) - 1):
        blocks.append(A @ blocks[-1])
    return int(np.linalg.matrix_rank(np.hstack(blocks)))


def _has_ports(x: Exact) -> bool:
    return x.is_system and all(x.system.shape)


def _has_states(x: Exact) -> bool:
    return x.problem.kind == "state_space" and _has_ports(x) and x.system.nstates > 0


def _is_scalar(x: Exact) -> bool:
    return x.is_system and x.system.shape == (1, 1)


def _fraction(x: Exact) -> list[Any]:
    entry = x.problem.value[0, 0]
    return [_coefficients(entry.numerator), _coefficients(entry.denominator)]


def _numpy(x: Exact, _: Any) -> Iterator[Probe]:
    kind, value = x.problem.kind, x.problem.value
    if kind == "polynomial":
        spectrum = Probe("roots", "roots", lambda: np.roots(_coefficients(value)))
    elif kind == "transfer":
        if not (_is_scalar(x) and value.is_proper):
            return
        spectrum = Probe("poles", "roots", lambda: np.roots(_fraction(x)[1]))
        yield Probe("zeros", "roots", lambda: np.roots(_fraction(x)[0]))
    else:
        A = value if kind == "matrix" else value.A
        spectrum = Probe("modes", "eigvals", lambda: np.linalg.eigvals(A.to_numpy()))
    yield spectrum
    yield Probe("stable", spectrum.call, lambda: _is_stable(x, spectrum.run()))
    if _has_states(x):
        yield Probe("controllability_rank", "matrix_rank", lambda: _krylov_rank(*_arrays(x)[:2]))
        yield Probe(
            "observability_rank",
            "matrix_rank",
            lambda: _krylov_rank(*(m.T for m in _arrays(x)[::2])),
        )


def _scipy(x: Exact, _: Any) -> Iterator[Probe]:
    from scipy import linalg, signal

    kind, value = x.problem.kind, x.problem.value
    if kind in ("matrix", "state_space"):
        A = value if kind == "matrix" else value.A
        yield Probe("modes", "eigvals", lambda: linalg.eigvals(A.to_numpy()))
    if kind == "transfer" and _is_scalar(x) and value.is_proper and not value.is_constant:
        yield Probe("zeros", "tf2zpk", lambda: signal.tf2zpk(*_fraction(x))[0])
        yield Probe(
            "conversion", "tf2ss", lambda: _states_response(x, *signal.tf2ss(*_fraction(x)))
        )
    if not _has_states(x):
        return

    def converted() -> Any:
        columns = [signal.ss2tf(*_arrays(x), input=j) for j in range(x.system.ninputs)]
        rows = range(x.system.noutputs)
        return _fractions_response(
            x, [[(tops[i], bottom) for tops, bottom in columns] for i in rows]
        )

    yield Probe("conversion", "ss2tf", converted)
    if _is_scalar(x):  # Its numerator is not reduced, so the roots are the invariant zeros.
        yield Probe("invariant_zeros", "ss2zpk", lambda: signal.ss2zpk(*_arrays(x))[0])
    name = "solve_discrete_are" if x.problem.dt else "solve_continuous_are"
    weights = np.eye(x.system.nstates), np.eye(x.system.ninputs)
    yield Probe("riccati", name, lambda: getattr(linalg, name)(*_arrays(x)[:2], *weights))


def _control(x: Exact, control: Any) -> Iterator[Probe]:
    if not _has_ports(x):
        return
    model, given_states = cache(x.system.to_control), x.problem.kind == "state_space"
    proper = given_states or x.system.is_proper
    yield Probe("modes" if given_states else "poles", "poles", lambda: model().poles())
    if proper:
        yield Probe("stable", "poles", lambda: _is_stable(x, model().poles()))
    if given_states or _is_scalar(x):
        yield Probe(
            "invariant_zeros" if given_states else "zeros", "zeros", lambda: model().zeros()
        )

    def converted() -> Any:
        G = control.tf(model())
        return _fractions_response(x, map(partial(zip, strict=True), G.num, G.den))

    if given_states:
        yield Probe("conversion", "ss2tf", converted)
    elif proper:
        yield Probe("conversion", "tf2ss", lambda: _states_response(x, *control.ssdata(model())))
    if proper:
        # Its warning of an unstable or marginal model comes with an infinite norm.
        yield Probe("h2_norm", "norm", lambda: control.norm(model(), 2, print_warning=False))
    if _is_scalar(x):
        margins = cache(lambda: control.stability_margins(model(), returnall=True))
        names = {"gain_margins": 0, "phase_margins": 1, "phase_crossovers": 3, "gain_crossovers": 4}
        for name, k in names.items():
            yield Probe(name, "stability_margins", partial(_finite_margins, margins, k))


def _finite_margins(margins: Callable[[], Any], k: int) -> Any:
    """An infinite gain margin marks a zero on the axis, which is no crossover."""
    found = [np.atleast_1d(part) for part in margins()]
    return found[k][np.isfinite(found[k % 3])]


def _slycot(x: Exact, slycot: Any) -> Iterator[Probe]:
    if not _has_ports(x) or not (x.problem.kind == "state_space" or x.system.is_proper):
        return
    model = cache(lambda: import_module("control").ss(x.system.to_control()))
    minimal = cache(lambda: model().minreal())
    yield Probe("minimal_order", "minreal", lambda: minimal().nstates)
    yield Probe("poles", "minreal, poles", lambda: minimal().poles())
    yield Probe("zeros", "minreal, zeros", lambda: minimal().zeros())
    yield Probe("linf_norm", "linfnorm", lambda: import_module("control").linfnorm(model())[0])
    if not _has_states(x):
        return

    def staircase(A: Any, B: Any) -> int:
        return int(slycot.ab01nd(*B.shape, A, B)[2])

    def riccati() -> Any:
        solve = getattr(import_module("control"), "dare" if x.problem.dt else "care")
        weights = np.eye(x.system.nstates), np.eye(x.system.ninputs)
        return solve(*_arrays(x)[:2], *weights, method="slycot")[0]

    yield Probe("controllability_rank", "ab01nd", lambda: staircase(*_arrays(x)[:2]))
    yield Probe("observability_rank", "ab01nd", lambda: staircase(*(m.T for m in _arrays(x)[::2])))
    yield Probe("riccati", "dare" if x.problem.dt else "care", riccati)


#: Each tool's module, and the calls that apply to an input.
TOOLS: dict[str, tuple[str, Callable[[Exact, Any], Iterator[Probe]]]] = {
    "numpy": ("numpy", _numpy),
    "scipy": ("scipy", _scipy),
    "python-control": ("control", _control),
    "slycot": ("slycot", _slycot),
}

"""Certificates for Nyquist counts, coprime factors and commutative controllers."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import Any

from symctl.algebra import Polynomial, RationalFunction, RationalMatrix, block, gcd_of
from symctl.algebra.signs import is_stable_polynomial, stability_counts
from symctl.checking.certificates import Certificate, Check, Content, verifier, writer
from symctl.checking.certificates._systems import (
    open_loop,
    realisation_witness,
    realises,
    transfer_in,
)

_FACTORS = ("N", "M", "X", "Y", "Nt", "Mt", "Xt", "Yt")


def _witnesses(systems: dict[str, Any]) -> dict[str, Any]:
    """A minimal realisation of each system that is not itself in state space."""
    return {
        name: realisation_witness(x._matrix) for name, x in systems.items() if not hasattr(x, "_A")
    }


def _modes(c: Certificate, name: str) -> Generator[Check, None, tuple[RationalMatrix, Polynomial]]:
    """The transfer matrix of an input and the polynomial of its modes, by its witness."""
    system = c.input[name]
    return open_loop(system, c.witness if "A" in system else c.witness[name])


def _is_stable(matrix: RationalMatrix, discrete: bool) -> bool:
    return matrix.is_proper and is_stable_polynomial(matrix.denominator, discrete)


@writer("Nyquist")
def _write_nyquist(found: Any) -> Content:
    systems = dict(zip("GK", found._parts, strict=False))
    given = {**systems, "discrete": bool(found.L.dt), "indent": found.indent}
    names = ("stable", "encirclements", "unstable_poles", "contour_poles")
    answer = {name: getattr(found, name) for name in names}
    return Content("nyquist", given, answer, _witnesses(systems), found.L.var)


@verifier("nyquist")
def _verify_nyquist(c: Certificate) -> Iterator[Check]:
    """The encirclements of -1 and the verdict, by counting open- and closed-loop modes."""
    L, opened = yield from _modes(c, "G")
    if "K" in c.input:
        K, own = yield from _modes(c, "K")
        L, opened = L @ K, opened * own
    discrete, indent = c.input["discrete"].boolean(), c.input["indent"].text()
    yield "the loop is proper and the contour is known", L.is_proper and indent in ("left", "right")
    inside, counts = indent == "left", stability_counts(opened, discrete)
    enclosed = counts.unstable + inside * counts.boundary
    yield "the contour encloses that many poles", c.answer["unstable_poles"].integer() == enclosed
    yield "that many lie on it", c.answer["contour_poles"].integer() == counts.boundary
    difference, turns = (L**0 + L).det(), c.answer["encirclements"]
    stable = c.answer["stable"].boolean()
    if difference.is_strictly_proper or stability_counts(difference.numerator, discrete).boundary:
        yield "a locus meets -1, so the loop is not stable", turns.is_null() and not stable
        return
    closed = stability_counts((difference * opened).numerator, discrete)
    yield "Z = P - N", closed.unstable + inside * closed.boundary == enclosed - turns.integer()
    yield "the verdict is that of the closed-loop modes", stable == (not any(closed[1:]))


@writer("DoublyCoprime", "Youla")
def _write_factors(found: Any) -> Content:
    factors = getattr(found, "factors", found)
    given = {"G": factors.G, "discrete": bool(factors.G.dt)}
    answer = {name: getattr(factors, name) for name in _FACTORS}
    return Content("doubly_coprime", given, answer, {}, factors.G.var)


@verifier("doubly_coprime")
def _verify_factors(c: Certificate) -> Iterator[Check]:
    """Stable proper coprime factors, and so all stabilising controllers, by the Bezout identity."""
    G, discrete = c.input["G"].rational_matrix(), c.input["discrete"].boolean()
    N, M, X, Y, Nt, Mt, Xt, Yt = parts = [c.answer[name].rational_matrix() for name in _FACTORS]
    yield "all eight are stable and proper", all(_is_stable(part, discrete) for part in parts)
    yield "M and Mt are square", M.is_square and Mt.is_square
    yield "G M = N and Mt G = Nt", G @ M == N and Mt @ G == Nt
    product = block([[Xt, -Yt], [-Nt, Mt]]) @ block([[M, Y], [N, X]])
    yield "the Bezout identity holds", product == product**0


@writer("CommutativeDesign")
def _write_design(design: Any) -> Content:
    given = {"G": design.G, "discrete": bool(design.K.dt)}
    witness = _witnesses({"G": design.G, "K": design.K})
    answer = {"K": design.K, "order": design.order, "closed_loop": design.closed_loop_poles}
    return Content("commutative_controller", given, answer, witness, design.K.var)


@verifier("commutative_controller")
def _verify_design(c: Certificate) -> Iterator[Check]:
    """A controller that commutes and stabilises, by realisations and the closed-loop modes."""
    G, opened = yield from _modes(c, "G")
    K, A = c.answer["K"].rational_matrix(), c.witness["K"]["A"].matrix()
    yield from realises(c.witness["K"], K)
    yield "K has that order", c.answer["order"].integer() == A.nrows
    yield "G K = K G", G @ K == K @ G
    difference = (G**0 + G @ K).det()
    yield (
        "the loop is well posed",
        G.is_proper and K.is_proper and not difference.is_strictly_proper,
    )
    closed = (difference * opened * A.charpoly()).numerator.monic()
    yield "that is the closed-loop polynomial", closed == c.answer["closed_loop"].polynomial()
    yield (
        "every closed-loop mode is stable",
        is_stable_polynomial(closed, c.input["discrete"].boolean()),
    )


@writer("CommutativeControllers")
def _write_family(family: Any) -> Content:
    given = {"G": family.G, "discrete": bool(family.G.dt)}
    answer = {"exists": family.exists, "fixed_modes": family.fixed_modes, "nullity": family.nullity}
    witness = _witnesses({"G": family.G})
    return Content("commutative_controllers", given, answer, witness, family.G.var)


@verifier("commutative_controllers")
def _verify_family(c: Certificate) -> Iterator[Check]:
    """Existence, by the modes common to m + 1 gains, and the degrees of freedom, by a rank."""
    G, opened = yield from _modes(c, "G")
    fixed, identity = c.answer["fixed_modes"].polynomial(), G**0
    loops = ((identity + G * k).det() * opened for k in range(G.nrows + 1))
    yield (
        "the fixed modes are common to all gains",
        fixed == gcd_of(G.field, (x.numerator for x in loops)),
    )
    stable = G.is_proper and is_stable_polynomial(fixed, c.input["discrete"].boolean())
    yield "one exists exactly when they are stable", c.answer["exists"].boolean() == stable
    rank = (identity.kron(G) - G.T.kron(identity)).rank()
    yield "that many matrices commute with G", c.answer["nullity"].integer() == G.nrows**2 - rank


@writer("CharacteristicFunctions")
def _write_functions(found: Any) -> Content:
    factors = [{"coefficients": list(f._curve), "power": f.multiplicity} for f in found]
    return Content(
        "characteristic_functions", {"G": found.G}, {"factors": factors}, {}, found.G.var
    )


@verifier("characteristic_functions")
def _verify_functions(c: Certificate) -> Iterator[Check]:
    """A factorisation of det(λI - G), at m values of λ. Irreducibility is not certified."""
    G = transfer_in(c.input["G"])
    factors = [(f["coefficients"].polynomials(), f["power"].integer()) for f in c.answer["factors"]]
    degrees = [(len(curve) - 1) * power for curve, power in factors]
    shaped = all(power > 0 and len(curve) > 1 and curve[-1] for curve, power in factors)
    yield "the degrees add up to the size of G", shaped and sum(degrees) == G.nrows
    for value in range(G.nrows):
        product = RationalFunction(G.field.polynomial([1]))
        for curve, power in factors:
            top = sum((b * value**k for k, b in enumerate(curve)), curve[0] * 0)
            product *= RationalFunction(top, curve[-1]) ** power
        yield f"the product is det(λI - G) at λ = {value}", product == (G**0 * value - G).det()

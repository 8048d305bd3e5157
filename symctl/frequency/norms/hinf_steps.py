"""The derivation of an H∞ or L∞ norm."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import sympy

from symctl.core.document import Block, Equation, Fact, Math, Sentence, Step
from symctl.frequency.norms.notation import norm_of

if TYPE_CHECKING:
    from symctl.frequency.norms.hinf import HinfNorm

_SHOWN_TERMS = 16


def _if_short(short: bool, shown: Block) -> list[Block]:
    return [shown] if short else []


def peak_steps(norm: HinfNorm) -> Iterator[Step]:
    """From the curve of the singular values to its highest point."""
    G, name = norm.G, norm_of("G")
    if norm._peak is None:
        reason = f"The norm is infinite, because {norm._obstacle}."
        yield Step(
            "The system is zero." if norm.finite else reason,
            Equation(name, norm.value),
            value=norm.value,
        )
        return
    region = "on the boundary of" if norm._axis_only else "outside"
    yield Step(
        f"No pole lies {region} the stable region, so the norm is the peak of the largest "
        "singular value of the frequency response.",
        *_if_short(len(str(G.to_sympy())) < 200, Equation("G", G)),
    )
    if G.dt:
        yield Step(
            Sentence(
                "A bilinear map keeps the gains, and takes the angle {} on the unit circle to the "
                "point {} on the axis. The frequency of the system is {} over the sampling period.",
                Math("θ", r"\theta"),
                Math("jω", r"j\omega"),
                Math("θ", r"\theta"),
            ),
            Equation(G.var, (1 + sympy.Symbol("s")) / (1 - sympy.Symbol("s"))),
            Equation(Math("ω", r"\omega"), Math("tan(θ/2)", r"\tan(\theta/2)")),
        )
    curve, (x, y) = norm._peak.curve, sympy.symbols("x y")
    F = sympy.Add(*(part.to_sympy(x) * y**k for k, part in enumerate(curve.parts)))
    small = (curve.x_degree + 1) * (curve.y_degree + 1) <= _SHOWN_TERMS and len(str(F)) < 200
    yield Step(
        Sentence(
            "With {}, the squared singular values are the roots {} of {}. Cleared of "
            f"denominators, this is a polynomial {{}} of degree {curve.x_degree} in {{}}.",
            Math("x = ω²", r"x = \omega^2"),
            y,
            Math("det(yI - G*G)", r"\det(yI - G^*G)"),
            Math("F"),
            x,
        ),
        *_if_short(small, Equation("F(x, y)", F)),
        curve=F,
    )
    ends = [float(end) ** 0.5 for end in norm._peak.ends]
    yield Step(
        "The peak is at an end of the frequency range, or at a point where the gain is stationary.",
        Fact("Gain at the lowest frequency", ends[0]),
        Fact("Gain at the highest frequency", ends[1]),
        Equation("F", Math("∂F/∂x", r"\partial F/\partial x"), 0),
        ends=ends,
    )
    yield Step(
        Sentence(
            "A level above both ends bounds the gain exactly when {} has no root {} there. "
            "Counting roots at rational levels encloses the norm, and singles it out among "
            "the stationary values.",
            Math("F"),
            Math("x ≥ 0", r"x \ge 0"),
        ),
        norm._statement(name),
        Fact("Peak frequency", norm._shown_frequency()),
        bounds=norm.bounds,
    )

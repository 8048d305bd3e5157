"""Internal stability of the negative feedback loop of a plant and a controller."""

from __future__ import annotations

import warnings
from typing import Any

from symctl.algebra import Polynomial, RationalMatrix, block
from symctl.algebra.signs import is_stable_polynomial
from symctl.core.errors import InputError, SymctlWarning
from symctl.reading import common_dt
from symctl.systems.loading import System, as_system
from symctl.systems.spectrum import poles
from symctl.systems.statespace import StateSpace
from symctl.systems.transfer import TransferMatrix, tf


def read_loop(G: Any, K: Any) -> tuple[System, System]:
    """A plant and a controller that fit. A scalar K around a square plant means K times I."""
    plant = as_system(G)
    transfer = tf(plant)
    foreign = hasattr(K, "dt") or hasattr(K, "__fspath__")
    controller = as_system(K) if foreign else _read_controller(K, transfer)
    common_dt(plant.dt, controller.dt)
    outputs, inputs = plant.shape
    if controller.shape == (1, 1) and outputs == inputs != 1:
        if isinstance(controller, StateSpace):
            identity = controller._A.identity(controller._field, inputs)
            parts = (controller._A, controller._B, controller._C, controller._D)
            A, B, C, D = (identity.kron(part) for part in parts)
            return plant, StateSpace._of(A, B, C, D, controller.dt)
        return plant, controller._like(transfer._matrix**0 * controller._matrix[0, 0])
    if controller.shape != (inputs, outputs):
        raise InputError(
            f"a {outputs}×{inputs} plant needs a {inputs}×{outputs} controller, "
            f"not a {controller.shape[0]}×{controller.shape[1]} one"
        )
    return plant, controller


def _read_controller(K: Any, plant: TransferMatrix) -> System:
    if isinstance(K, str) and "=" in K:
        return as_system(K, plant.dt, plant.parameters)
    return plant._operand(K)


def open_loop_polynomial(system: System) -> Polynomial:
    """det(sI - A) of a state-space model; the pole polynomial of a transfer matrix."""
    return system._A.charpoly() if isinstance(system, StateSpace) else poles(system)._polynomial


def closed_loop_maps(G: RationalMatrix, K: RationalMatrix) -> RationalMatrix:
    """[I, K; -G, I]⁻¹: the four maps from the signals injected into the loop."""
    S = ((G @ K) ** 0 + G @ K).inv()
    KS, SG = K @ S, S @ G
    return block([[(K @ G) ** 0 - KS @ G, -KS], [SG, S]])


def is_stable_matrix(matrix: RationalMatrix, dt: Any) -> bool:
    """Whether the matrix is proper, with every pole in the open stable region."""
    return matrix.is_proper and is_stable_polynomial(matrix.denominator.squarefree_part(), dt)


def internally_stable(G: Any, K: Any = 1) -> bool:
    """Whether the loop u = -K y around the plant G is well posed and internally stable.

    That is, S = (I + GK)⁻¹, SG, KS and (I + KG)⁻¹ are all proper and stable, and so is every
    hidden mode of a state-space G or K. An unstable cancellation between G and K therefore
    gives False. A scalar K around a square plant means K times the identity. The test is exact.

    Raises:
        UndecidedError: The answer depends on the values of parameters.

    >>> import symctl as sc
    >>> sc.internally_stable("1/(s-1)", 2), sc.internally_stable("1/(s-1)", "(s-1)/(s+1)")
    (True, False)
    """
    plant, controller = read_loop(G, K)
    first, second = tf(plant)._matrix, tf(controller)._matrix
    loop = first @ second if first.nrows <= first.ncols else second @ first
    difference = (loop**0 + loop).det()
    if not difference:
        return False
    closed = difference * open_loop_polynomial(plant) * open_loop_polynomial(controller)
    if first.is_proper and second.is_proper:
        if difference.relative_degree:
            return False
        # The verdict must also hold where the parameters would make the loop ill posed.
        stable = is_stable_polynomial(closed.numerator, plant.dt)
        if stable and difference.has_parameters:
            difference.field.sign(difference.numerator.leading)
        return stable
    if not is_stable_polynomial(closed.numerator, plant.dt):
        return False
    if closed_loop_maps(first, second).is_proper:
        return True
    warnings.warn(
        "every closed-loop pole is stable, but an improper plant or controller makes a "
        "closed-loop map improper; filter the derivative to get an internally stable loop",
        SymctlWarning,
        stacklevel=2,
    )
    return False

"""The distance from a real matrix to the reversed frames U Φ Y* of a plant, and its minimum."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from symctl.core.errors import UndecidedError
from symctl.numeric import dense
from symctl.numeric.frames import principal_frames


@dataclass(frozen=True)
class FrameFit:
    """The cost Σ pₖ ‖K - Uₖ Φₖ Yₖ*‖², where Gₖ = Yₖ Σₖ Uₖ* and each Φₖ is diagonal.

    The unknown φ lists, frequency by frequency, the real and the imaginary parts of pₖ Φₖ. It has
    unit length, which rules out K = 0.
    """

    response: np.ndarray
    weights: np.ndarray

    @property
    def size(self) -> int:
        return self.response.shape[1]

    @cached_property
    def frames(self) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        return [principal_frames(matrix) for matrix in self.response]

    @cached_property
    def A(self) -> np.ndarray:
        """The matrix that takes φ to the entries of Σ pₖ Re(Uₖ Φₖ Yₖ*)."""
        blocks = []
        for Y, _, U in self.frames:
            products = (U[:, None, :] * np.conj(Y)[None, :, :]).reshape(-1, self.size)
            blocks += [dense.real(products), -dense.imag(products)]
        return np.hstack(blocks)

    def _form(self, A: np.ndarray) -> np.ndarray:
        return np.diag(np.repeat(1 / self.weights, 2 * self.size)) - A.T @ A / self.weights.sum()

    @cached_property
    def P(self) -> np.ndarray:
        """The cost, once K is eliminated, is φᵀ P φ."""
        return self._form(self.A)

    def gain(self, phi: np.ndarray) -> np.ndarray:
        """The best real K for these Φₖ."""
        return (self.A @ phi).reshape(self.size, self.size) / self.weights.sum()

    def diagonals(self, phi: np.ndarray) -> np.ndarray:
        """The diagonal of each Φₖ, one row for each frequency."""
        parts = phi.reshape(-1, 2, self.size)
        return (parts[:, 0] + 1j * parts[:, 1]) / self.weights[:, None]

    def cost_of(self, K: np.ndarray) -> Any:
        """The least cost among the multiples of K."""
        direction = K.reshape(1, -1) / dense.squared_norm(K) ** 0.5
        return max(dense.eigh(self._form(direction @ self.A))[0][0], 0)

    def _condition(self, phi: np.ndarray) -> float:
        moduli = abs(self.diagonals(phi)).astype(float)
        if not moduli.all():
            return np.inf
        spread = (moduli.max(axis=1) / moduli.min(axis=1)).max()
        return max(spread, float(dense.condition_number(self.gain(phi))))

    def _balanced(self, basis: np.ndarray) -> Iterator[np.ndarray]:
        """Unit vectors in the span whose Φₖ have entries of nearly equal moduli."""
        rough = basis.astype(float)
        # Φ = I comes first, since it gives G K positive eigenvalues.
        starts = [rough.T @ np.tile(np.repeat([1, 0], self.size), len(self.weights))]
        starts += [np.cos(k * np.arange(1, basis.shape[1] + 1) ** 2) for k in range(1, 7)]
        for mix in starts:
            for _ in range(60):
                parts = (rough @ mix).reshape(-1, 2, self.size)
                unit = dense.phases(parts[:, 0] + 1j * parts[:, 1])
                mix = rough.T @ np.stack([unit.real, unit.imag], axis=1).ravel()
            phi = basis @ mix
            if dense.squared_norm(phi):
                yield phi / dense.squared_norm(phi) ** 0.5

    def solve(self, max_condition: float) -> tuple[np.ndarray, Any]:
        """The φ of least cost that keeps Φ and K invertible, and the least cost of all.

        If the first eigenvector of P does not, more are mixed in, those of equal cost first.
        """
        values, vectors = dense.eigh(self.P)
        noise = 1e3 * dense.epsilon(self.P) * abs(values).max()
        for count in range(1, len(values) + 1):
            if count < len(values) and values[count] - values[count - 1] <= noise:
                continue
            found = self._balanced(vectors[:, :count]) if count > 1 else [vectors[:, 0]]
            phi = min(found, key=lambda x: round(self._condition(x), 6))
            if self._condition(phi) <= max_condition:
                return phi, max(values[0], 0)
        raise UndecidedError(
            f"no precompensator was found with a condition number below {max_condition:g}; "
            "raise max_condition, or use fewer frequencies"
        )

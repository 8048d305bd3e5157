"""The Basilio–Sahate precompensator: a permutation with one complex entry, at each frequency."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations, product
from typing import Any

import numpy as np

from symctl.core.document import Equation, Math, Report, Sentence, Step, Table
from symctl.core.limits import require_within
from symctl.core.result import Check, result
from symctl.design.precompensation.inputs import read_samples
from symctl.frequency.normality import DELTA
from symctl.frequency.sampled import Sampled, chopped, close, table, where
from symctl.numeric.frames import departure

_LARGEST = 5
_LEAST_MODULUS = 0.01


def _best_at(matrix: np.ndarray) -> np.ndarray:
    from scipy.optimize import minimize

    size = len(matrix)
    identity = np.eye(size)

    def candidate(shape: tuple[Any, int], modulus: Any, angle: Any) -> np.ndarray:
        order, column = shape
        entry = np.asarray(modulus * np.exp(1j * angle))[..., None, None]
        return identity[:, order] * (1 + (entry - 1) * identity[column])

    moduli, angles = np.meshgrid(np.geomspace(1, _LEAST_MODULUS, 16), np.arange(36) * np.pi / 18)
    starts = []
    for shape in product(permutations(range(size)), range(size)):
        values = departure(matrix @ candidate(shape, moduli, angles))
        k = np.argmin(values.round(14))
        starts.append((round(values.flat[k], 14), shape, (moduli.flat[k], angles.flat[k])))
    found = []
    for _, shape, start in sorted(starts, key=lambda entry: entry[0])[:4]:
        best = minimize(
            lambda x, shape=shape: departure(matrix @ candidate(shape, *x)),
            start,
            method="L-BFGS-B",
            bounds=[(_LEAST_MODULUS, 1), (None, None)],
            options={"ftol": 1e-15, "gtol": 1e-10},
        )
        found.append((round(best.fun, 14), candidate(shape, *best.x)))
    return min(found, key=lambda pair: pair[0])[1]


@result
class BasilioSahate(Sampled):
    """The result of `basilio_sahate`.

    Attributes:
        values: The plant at each frequency.
        K: The complex precompensator at each frequency.
        costs: δ(G K) at each frequency.
    """

    omega: np.ndarray
    values: np.ndarray
    K: np.ndarray
    costs: np.ndarray

    _fields = ("omega", "K", "cost", "costs")

    @property
    def cost(self) -> float:
        """The mean of `costs`."""
        return float(self.costs.mean())

    def _checks(self) -> Iterator[Check]:
        used, changed = self.K != 0, (self.K != 0) & (self.K != 1)
        pattern = all((used.sum(axis) == 1).all() for axis in (1, 2))
        limited = (changed.sum((1, 2)) <= 1).all() and (abs(self.K) <= 1 + 1e-12).all()
        yield (
            "each K is a permutation with one entry of modulus at most 1",
            bool(pattern and limited),
        )
        yield "the costs are δ(G K)", close(self.costs, departure(self.values @ self.K), 1)
        yield "no cost is above δ(G)", (self.costs <= departure(self.values) + 1e-12).all()

    def _table(self) -> Table:
        columns = (departure(self.values), self.costs, departure(self.K @ self.values))
        return table(
            self.omega, [Math(f"δ({name})") for name in ("G", "GK", "KG")], *chopped(columns, 1)
        )

    def _derive(self) -> Iterator[Step]:
        yield Step(
            Sentence(
                "In each permutation matrix replace one entry by {} with {}, and search for the "
                f"least departure {{}} of the product from normal, {where(self.omega)}.",
                Math("r exp(jφ)", r"r e^{j\varphi}"),
                Math("r ≤ 1"),
                DELTA,
            ),
            *self._report().blocks,
            K=self.K,
            costs=self.costs,
        )

    def _report(self) -> Report:
        verdict = f"The precompensator leaves a mean departure of {chopped(self.cost, 1):.4g}."
        single = [Equation("K", chopped(self.K[0]), relation="≈")] * (len(self.K) == 1)
        return Report("Basilio–Sahate precompensator", verdict, [*single, self._table()])


def basilio_sahate(G: Any, omega: Any = None) -> BasilioSahate:
    """At each frequency, the permutation with one entry r·exp(jφ) that makes δ(G K) least.

    It is a baseline for the other precompensators: it ignores K G, and is no transfer matrix.
    The search is over a grid with 0.01 ≤ r ≤ 1 and is then refined, in double precision.

    Args:
        G: A square system of size at most 5, or a constant complex matrix.
        omega: Frequencies in rad/s.

    >>> import symctl as sc
    >>> sc.basilio_sahate("[-47s+2, 56s; -42s, 50s+2]/((s+1)(s+2))", 1).cost < 1e-3
    True
    """
    omega, values = read_samples(G, omega, None, "a precompensator")
    require_within("the size of the plant", values.shape[1], _LARGEST)
    K = np.array([_best_at(matrix) for matrix in values])
    return BasilioSahate(omega, values, K, departure(values @ K))

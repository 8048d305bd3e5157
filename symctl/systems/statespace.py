"""`StateSpace` and its constructor."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import sympy

from symctl.algebra import Field, Matrix, unify
from symctl.core.document import Listing
from symctl.core.errors import InputError
from symctl.core.symbols import default_variable
from symctl.polymatrix.base import Immutable, listing
from symctl.reading import (
    FunctionData,
    Parameters,
    StateData,
    read_dt,
    read_problem,
    read_state_space,
    read_substitution,
)
from symctl.systems.reduction import minimal_realisation
from symctl.systems.resolvent import transfer_of
from symctl.systems.transfer import TransferMatrix


class StateSpace(Immutable):
    """The model x' = A x + B u, y = C x + D u, with its hidden modes. Build it with `ss`.

    >>> import symctl as sc
    >>> S = sc.ss("[-1, 0; 0, 2]", "[1; 0]", "[1, 1]")
    >>> S.nstates, sc.tf(S).to_sympy()
    (2, Matrix([[1/(s + 1)]]))
    """

    _A: Matrix
    _B: Matrix
    _C: Matrix
    _D: Matrix
    dt: Any

    def __init__(self, A: Any, B: Any = None, C: Any = None, D: Any = None, dt: Any = 0) -> None:
        self.__dict__.update(ss(A, B, C, D, dt).__dict__)

    @classmethod
    def _of(cls, A: Matrix, B: Matrix, C: Matrix, D: Matrix, dt: Any) -> StateSpace:
        """Wrap kernel matrices of matching sizes."""
        wrapped = cls.__new__(cls)
        wrapped.__dict__.update(
            zip(("_A", "_B", "_C", "_D"), unify(A, B, C, D), strict=True), dt=dt
        )
        return wrapped

    def _exact_(self) -> StateData:
        return StateData(self._A, self._B, self._C, self._D, self.dt)

    @property
    def _field(self) -> Field:
        return self._A.field

    @cached_property
    def _transfer(self) -> TransferMatrix:
        return TransferMatrix._of(transfer_of(self._exact_()), self.var, self.dt)

    @cached_property
    def A(self) -> sympy.ImmutableMatrix:
        """The state matrix."""
        return self._A.to_sympy()

    @cached_property
    def B(self) -> sympy.ImmutableMatrix:
        """The input matrix."""
        return self._B.to_sympy()

    @cached_property
    def C(self) -> sympy.ImmutableMatrix:
        """The output matrix."""
        return self._C.to_sympy()

    @cached_property
    def D(self) -> sympy.ImmutableMatrix:
        """The feedthrough matrix."""
        return self._D.to_sympy()

    @property
    def nstates(self) -> int:
        """The number of states."""
        return self._A.nrows

    @property
    def ninputs(self) -> int:
        """The number of inputs."""
        return self._B.ncols

    @property
    def noutputs(self) -> int:
        """The number of outputs."""
        return self._C.nrows

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of outputs and of inputs."""
        return self._D.shape

    @property
    def var(self) -> sympy.Symbol:
        """`s`, or `z` in discrete time."""
        return default_variable(self.dt)

    @property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        """The symbols that occur in the matrices."""
        used = set().union(*(m.free_symbols for m in (self.A, self.B, self.C, self.D)))
        return tuple(symbol for symbol in self._field.parameters if symbol in used)

    def subs(self, *arguments: Any, **values: Any) -> StateSpace:
        """Give parameters values: `subs({"k": 2})`, `subs(k, 2)` or `subs(k=2)`."""
        found = read_substitution(self._field.parameters, *arguments, **values)
        A, B, C, D = (m.subs(found) for m in (self._A, self._B, self._C, self._D))
        return self._of(A, B, C, D, self.dt)

    def __call__(self, point: Any) -> sympy.ImmutableMatrix:
        """The exact value of the transfer matrix at a point."""
        return self._transfer(point)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, StateSpace) and self._exact_() == other._exact_()

    def __hash__(self) -> int:
        return hash(self._A)

    def _display_(self) -> Listing:
        parts = [("A", self.A), ("B", self.B), ("C", self.C), ("D", self.D)]
        return listing(parts, self._field.parameters, self.var, self.dt)


def ss(
    A: Any,
    B: Any = None,
    C: Any = None,
    D: Any = None,
    dt: Any = 0,
    *,
    parameters: Parameters = (),
) -> StateSpace:
    """A state-space model from its matrices, or from one system of any kind.

    Matrices keep their hidden modes. A transfer matrix, which must be proper, gets a minimal
    realisation. C defaults to the identity and D to zero.

    >>> import symctl as sc
    >>> sc.ss("[1/(s+1), 1/(s+1); 1/(s+1), 1/(s+1)]").nstates
    1
    """
    if not (B is None and C is None and D is None):
        data = read_state_space(A, B, C, D, parameters=parameters)
        return StateSpace._of(data.A, data.B, data.C, data.D, read_dt(dt))
    if isinstance(A, StateSpace) and not dt:
        return A
    problem = read_problem(A, dt=dt, parameters=parameters, system=True)
    exact = problem._exact_()
    if isinstance(exact, FunctionData):
        if not exact.matrix.is_proper:
            raise InputError("an improper transfer matrix has no state-space realisation")
        exact = minimal_realisation(exact.matrix)[0]
    return StateSpace._of(exact.A, exact.B, exact.C, exact.D, problem.dt)

"""Linear time-varying models, and Φ(t, t0) for the classes in which it has a closed form."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import combinations
from typing import Any

import sympy
from sympy import ImmutableMatrix

from symctl.algebra import Matrix
from symctl.core.document import Equation, Math, Report
from symctl.core.errors import InputError, UndecidedError
from symctl.polymatrix.base import Immutable
from symctl.reading import Parameters, read_problem, read_substitution, read_symbol, read_symbols
from symctl.reading.objects import own_symbols
from symctl.reading.time_functions import read_time_matrix
from symctl.systems.lyapunov import is_whole_problem
from symctl.systems.statespace import ss
from symctl.systems.time.expressions import integral, tidy
from symctl.systems.time.motion import Motion

#: Real stand-ins for the two arguments of Φ.
NOW, THEN = sympy.Dummy("t", real=True), sympy.Dummy("tau", real=True)


class TimeVarying(Immutable):
    """The model x' = A(t) x + B(t) u, y = C(t) x + D(t) u. Build it with `ltv`.

    Attributes:
        A: The state matrix, and likewise `B`, `C` and `D`.
        t: The symbol for time.
    """

    A: ImmutableMatrix
    B: ImmutableMatrix
    C: ImmutableMatrix
    D: ImmutableMatrix
    t: sympy.Symbol

    def __init__(self, A: Any, B: Any = None, C: Any = None, D: Any = None, **options: Any) -> None:
        self.__dict__.update(ltv(A, B, C, D, **options).__dict__)

    @classmethod
    def _of(cls, matrices: Iterable[Any], t: sympy.Symbol) -> TimeVarying:
        model = cls.__new__(cls)
        model.__dict__.update(zip("ABCD", map(ImmutableMatrix, matrices), strict=True), t=t)
        return model

    def _exact_(self) -> Any:
        raise InputError("a time-invariant system is needed here, not a time-varying one")

    @property
    def _matrices(self) -> tuple[ImmutableMatrix, ...]:
        return self.A, self.B, self.C, self.D

    @property
    def nstates(self) -> int:
        """The number of states."""
        return self.A.rows

    @property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        """The symbols that occur, other than time."""
        symbols = set().union(*(matrix.free_symbols for matrix in self._matrices))
        return tuple(sorted(symbols - {self.t}, key=str))

    def subs(self, *arguments: Any, **values: Any) -> TimeVarying:
        """Give parameters values: `subs({"k": 2})`, `subs(k, 2)` or `subs(k=2)`."""
        found = read_substitution(self.parameters, *arguments, **values)
        return ltv(*(matrix.xreplace(found) for matrix in self._matrices), t=self.t)

    def _at(self, matrix: ImmutableMatrix, time: sympy.Expr) -> ImmutableMatrix:
        return matrix.xreplace({self.t: time})

    @cached_property
    def _solution(self) -> tuple[str, ImmutableMatrix]:
        return solve_transition(self._at(self.A, NOW))

    def _flow(self, time: sympy.Expr, start: sympy.Expr) -> ImmutableMatrix:
        """Φ(time, start)."""
        return self._solution[1].xreplace({NOW: time, THEN: start}).applyfunc(tidy)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TimeVarying) and (self._matrices, self.t) == (
            other._matrices,
            other.t,
        )

    def __hash__(self) -> int:
        return hash(self.A)

    def _equations(self) -> list[Equation]:
        pairs = zip("ABCD"[: 4 if self.B.cols else 1], self._matrices, strict=False)
        return [Equation(Math(f"{name}({self.t})"), matrix) for name, matrix in pairs]

    def _display_(self) -> Report:
        return Report("Time-varying model", None, self._equations())


def ltv(
    A: Any,
    B: Any = None,
    C: Any = None,
    D: Any = None,
    *,
    t: Any = "t",
    parameters: Parameters = (),
) -> TimeVarying:
    """A continuous-time model whose matrices are functions of `t`.

    Text may use exp, log, sqrt, sin, cos, tan, sinh, cosh, tanh and atan. C defaults to the
    identity, D to zero, and B to no inputs.

    >>> import symctl as sc
    >>> sc.ltv("[-1, exp(2t); 0, -1]").A
    Matrix([
    [-1, exp(2*t)],
    [ 0,       -1]])
    """
    if B is None and C is None and D is None:
        if isinstance(A, TimeVarying):
            return A
        if is_whole_problem(A):
            problem = read_problem(A)
            if problem.dt:
                raise InputError("time-varying models are in continuous time only")
            model = (
                ss(problem.value, problem.value[:, :0]) if problem.kind == "matrix" else ss(problem)
            )
            matrices = (model.A, model.B, model.C, model.D)
            return TimeVarying._of(matrices, read_symbol(t, model.parameters))
    known = [*read_symbols(parameters), *own_symbols([A, B, C, D])]
    time = read_symbol(t, known)

    def read(name: str, data: Any, default: Any = None) -> ImmutableMatrix:
        try:
            return default if data is None else read_time_matrix(data, time, known)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    a = read("A", A)
    if a is None or not a.is_square:
        raise InputError("A must be square" + ("" if a is None else f", but it is {_size(a)}"))
    n = a.rows
    b, c = read("B", B, sympy.zeros(n, 0)), read("C", C, sympy.eye(n))
    b = sympy.zeros(n, 0) if not len(b) else b.T if b.shape == (1, n) and n > 1 else b
    if b.rows != n:
        raise InputError(f"B is {_size(b)} but A is {_size(a)}: B needs {n} rows")
    if c.cols != n:
        raise InputError(f"C is {_size(c)} but A is {_size(a)}: C needs {n} columns")
    d = read("D", D, sympy.zeros(1, 1))
    d = sympy.zeros(c.rows, b.cols) if len(d) < 2 and d.is_zero_matrix else d
    if d.shape != (c.rows, b.cols):
        raise InputError(f"D is {_size(d)}, but C is {_size(c)} and B is {_size(b)}")
    return TimeVarying._of((a, b, c, d), time)


def _size(matrix: sympy.MatrixBase) -> str:
    return f"{matrix.rows}×{matrix.cols}"


def commuting_parts(A: ImmutableMatrix) -> dict[sympy.Expr, Matrix] | None:
    """A as a sum of functions of time times constant matrices, if these commute."""
    parts: dict[sympy.Expr, sympy.Matrix] = {}
    for position, entry in enumerate(A.flat()):
        for term in sympy.Add.make_args(tidy(entry)):
            weight, function = term.as_independent(NOW, as_Add=False)
            if weight != 0:
                parts.setdefault(function, sympy.zeros(*A.shape))[position] += weight
    try:
        constants = {function: Matrix.from_sympy(part) for function, part in parts.items()}
        if all(M @ N == N @ M for M, N in combinations(constants.values(), 2)):
            return constants
    except InputError:  # A constant such as sin(1), with which equality cannot be decided.
        pass
    return None


def _commuting_flow(A: ImmutableMatrix) -> ImmutableMatrix | None:
    def area(function: sympy.Expr) -> sympy.Expr:
        moment = sympy.Dummy("sigma", real=True)
        return integral(function.xreplace({NOW: moment}), moment, THEN, NOW)

    if A.shape == (1, 1):
        return ImmutableMatrix([[sympy.exp(area(A[0]))]])
    parts = commuting_parts(A)
    if parts is None:
        return None
    # Functions that share a matrix share an exponential, which keeps the form short.
    exponents: dict[Matrix, sympy.Expr] = {}
    for function, M in parts.items():
        scale = M.field.as_rational(next(filter(None, M.entries()), M.field.one)) or 1
        unit = M / scale
        exponents[unit] = exponents.get(unit, 0) + area(function) * sympy.Rational(str(scale))
    flow = ImmutableMatrix(sympy.eye(A.rows))
    for M, exponent in exponents.items():
        flow *= Motion(M, M**0, M**0).at(exponent)
    return flow


def solve_transition(A: ImmutableMatrix) -> tuple[str, ImmutableMatrix]:
    """The class of A(NOW), "commuting" or "triangular", and Φ(NOW, THEN)."""
    groups = A.strongly_connected_components()
    whole = _commuting_flow(A)
    if whole is not None:
        return "commuting", whole
    flow = sympy.zeros(A.rows, A.rows)
    solved: list[int] = []
    for group in groups:  # Each group of states is driven only by those already solved.
        own = _commuting_flow(A[group, group]) if len(groups) > 1 else None
        if own is None:
            raise UndecidedError(
                "symctl has a closed form for the transition matrix only when the values of A(t) "
                "commute, or when A(t) is block triangular with such blocks; "
                "transition_matrix(A, t, t0, digits=15) integrates it numerically"
            )
        rows = own * sympy.eye(A.rows)[group, :]
        if solved:
            moment = sympy.Dummy("sigma", real=True)
            drive = (A[group, solved] * flow[solved, :]).xreplace({NOW: moment})
            integrands = own.xreplace({THEN: moment}) * drive
            rows += integrands.applyfunc(lambda x, v=moment: integral(x, v, THEN, NOW))
        for k, i in enumerate(group):
            flow[i, :] = rows[k, :]
        solved += group
    return "triangular", flow.as_immutable()


def is_continuous(
    matrices: Iterable[sympy.MatrixBase], t: sympy.Symbol, lower: sympy.Expr, upper: sympy.Expr
) -> bool:
    """Whether every entry is real and continuous from `lower` to `upper`, which may be infinite."""
    from sympy.calculus.util import continuous_domain

    interval = sympy.Interval(sympy.Min(lower, upper), sympy.Max(lower, upper))
    for entry in {entry.xreplace({t: NOW}) for matrix in matrices for entry in matrix.flat()}:
        if entry.has(sympy.Piecewise, sympy.Heaviside, sympy.sign, sympy.floor, sympy.DiracDelta):
            raise UndecidedError(f"symctl cannot work with the jumps of {entry.xreplace({NOW: t})}")
        if _is_plainly_continuous(entry, interval):
            continue
        try:
            missing = interval - continuous_domain(entry, NOW, interval)
            known = None if entry.free_symbols - {NOW} else missing.is_empty
        except (NotImplementedError, TypeError, ValueError):
            known = None
        if known is None:
            raise UndecidedError(
                f"symctl could not decide whether {entry.xreplace({NOW: t})} is continuous "
                f"from {lower} to {upper}"
            )
        if not known:
            return False
    return True


def _is_plainly_continuous(entry: sympy.Expr, interval: sympy.Set) -> bool:
    """True if each denominator, radicand and logarithm has an argument of one strict sign."""
    risky = [p.base for p in entry.atoms(sympy.Pow) if not (p.exp.is_Integer and p.exp > 0)]
    entire = (
        sympy.exp,
        sympy.sin,
        sympy.cos,
        sympy.sinh,
        sympy.cosh,
        sympy.tanh,
        sympy.atan,
        sympy.erf,
        sympy.erfi,
        sympy.Abs,
    )
    for call in entry.atoms(sympy.Function):
        if isinstance(call, sympy.log):
            risky.append(call.args[0])
        elif call.has(NOW) and not isinstance(call, entire):
            return False
    later = {NOW: interval.inf + sympy.Dummy(nonnegative=True)}
    return all(not x.has(NOW) or lower_bound(x).xreplace(later).is_positive for x in risky)


def lower_bound(expression: sympy.Expr) -> sympy.Expr:
    """The sum, with each multiple of a sine or a cosine replaced by its least value."""
    terms = []
    for term in sympy.Add.make_args(expression):
        weight, core = term.as_independent(NOW, as_Add=False)
        waves = isinstance(core, sympy.sin | sympy.cos) and core.args[0].is_real
        terms.append(-abs(weight) if waves and weight.is_real else term)
    return sympy.Add(*terms)


def require_continuous(
    matrices: Iterable[sympy.MatrixBase], t: sympy.Symbol, lower: sympy.Expr, upper: sympy.Expr
) -> None:
    """Refuse an interval with numeric ends on which the model is not continuous."""
    ends = [end for end in (lower, upper) if end.is_number]
    if len(ends) == 1:  # Where an entry with parameters is defined is a matter of conditions.
        entries = (x for matrix in matrices for x in matrix.flat() if x.free_symbols <= {t})
        matrices = [sympy.Matrix(list(entries))]
    if ends and not is_continuous(matrices, t, ends[0], ends[-1]):
        where = f"from {lower} to {upper}" if len(ends) == 2 else f"at {ends[0]}"
        raise InputError(f"the model is not continuous {where}; choose other times")

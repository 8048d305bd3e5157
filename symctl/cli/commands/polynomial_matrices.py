"""The commands for polynomial matrices, other than `symctl smith`."""

from typing import Annotated, Any

import typer

from symctl.cli.frame import command, read_input

_GROUP = "Polynomial matrices"
Tol = Annotated[
    float | None,
    typer.Option(help="Use the numeric fallback with this relative tolerance, for rounded data."),
]
Digits = Annotated[int | None, typer.Option(help="With --tol, compute with this many digits.")]
Columns = Annotated[bool, typer.Option("--columns", help="Work by columns instead of rows.")]
Left = Annotated[bool, typer.Option("--left", help="Take the left one instead of the right.")]
Cases = Annotated[
    bool, typer.Option("--cases", help="With one parameter, treat its special values too.")
]


def _call(name: str, split: bool, *inputs: Any, **options: Any) -> Any:
    import symctl as sc

    function = getattr(sc, name)
    return sc.cases(function, *inputs, **options) if split else function(*inputs, **options)


def _operands(problem: Any, texts: list[str]) -> list[Any]:
    """The further matrices, in the variable and with the parameters of the first."""
    var, known = problem.var.name, problem.parameters
    return [read_input(text, problem.dt, var, known, system=True) for text in texts]


@command(group=_GROUP, system=True)
def bezout(problem: Any, tol: Tol = None, digits: Digits = None, cases: Cases = False) -> Any:
    """The eight polynomial matrices of the generalised Bezout identity."""
    return _call("bezout", cases, problem, tol=tol, digits=digits)


@command(group=_GROUP, system=True)
def mfd(
    problem: Any, left: Left = False, tol: Tol = None, digits: Digits = None, cases: Cases = False
) -> Any:
    """A coprime matrix fraction of a system."""
    return _call("left_mfd" if left else "right_mfd", cases, problem, tol=tol, digits=digits)


@command(group=_GROUP, system=True)
def hermite(problem: Any, columns: Columns = False, cases: Cases = False) -> Any:
    """The Hermite form of a polynomial matrix."""
    return _call("hermite", cases, problem, side="column" if columns else "row")


@command(group=_GROUP, system=True)
def popov(
    problem: Any,
    columns: Columns = False,
    shifts: Annotated[str | None, typer.Option(help="Integer shifts, such as 0,2,1.")] = None,
    cases: Cases = False,
) -> Any:
    """The Popov form of a polynomial matrix, which is also a reduced form."""
    from symctl.core.errors import InputError

    try:
        values = None if shifts is None else [int(x) for x in shifts.strip("[]").split(",")]
    except ValueError:
        raise InputError(f"--shifts takes integers and commas, not {shifts!r}") from None
    return _call("popov", cases, problem, side="column" if columns else "row", shifts=values)


@command(group=_GROUP, system=True)
def nullspace(
    problem: Any, left: Left = False, tol: Tol = None, digits: Digits = None, cases: Cases = False
) -> Any:
    """A minimal polynomial basis of the null space."""
    side = "left" if left else "right"
    return _call("minimal_basis", cases, problem, side=side, tol=tol, digits=digits)


@command(group=_GROUP, system=True)
def structure(problem: Any, cases: Cases = False) -> Any:
    """The rank, the minimal indices, and the poles and zeros, finite and infinite."""
    return _call("structure", cases, problem)


@command(group=_GROUP, system=True)
def gcd(
    problem: Any,
    others: Annotated[list[str], typer.Argument(help="The other matrices.", metavar="Q...")],
    left: Left = False,
    cases: Cases = False,
) -> Any:
    """A greatest common right divisor of polynomial matrices."""
    return _call("gcld" if left else "gcrd", cases, problem, *_operands(problem, others))


@command(group=_GROUP, system=True)
def diophantine(
    problem: Any,
    others: Annotated[
        list[str], typer.Argument(help="The other coefficients, then C.", metavar="B... C")
    ],
    left: Annotated[bool, typer.Option("--left", help="Solve X A + Y B = C.")] = False,
    least: Annotated[str | None, typer.Option(help="X or Y: make that degree least.")] = None,
    cases: Cases = False,
) -> Any:
    """Solve A X + B Y = C for polynomial X and Y, where INPUT is A."""
    inputs = problem, *_operands(problem, others)
    return _call("diophantine", cases, *inputs, side="left" if left else "right", least=least)

"""Claims about poles, zeros, modes and normal forms."""

from __future__ import annotations

from symctl.algebra import PolynomialMatrix
from symctl.checking.claims import Given, Outcome, Problem, claim
from symctl.core.errors import InputError
from symctl.polymatrix.model import PolyMatrix
from symctl.polymatrix.smith import smith
from symctl.systems.fixed_modes import fixed_modes
from symctl.systems.smith_mcmillan import smith_mcmillan
from symctl.systems.spectrum import mcmillan_degree, modes, poles, zeros
from symctl.systems.transfer import tf


def _system(problem: Problem) -> Problem:
    """Taken as a static gain, A alone would silently have no poles or zeros."""
    if problem.kind == "matrix":
        raise InputError("it needs a system; give B and C too, or claim the modes of A")
    return problem


@claim("poles", "The poles of the transfer matrix, with their McMillan multiplicities.")
def _poles(problem: Problem, given: Given) -> Outcome:
    if problem.kind == "polynomial":
        raise InputError("poles belong to a system; claim zeros for the roots of p")
    return given.same_roots(poles(_system(problem)))


@claim("zeros", "The transmission zeros, or the roots of `p`.")
def _zeros(problem: Problem, given: Given) -> Outcome:
    return given.same_roots(zeros(_system(problem)))


@claim("modes", "The eigenvalues of `A`, hidden modes included.")
def _modes(problem: Problem, given: Given) -> Outcome:
    return given.same_roots(modes(problem))


@claim("fixed_modes", "The modes that no feedback u = -k y moves.")
def _fixed_modes(problem: Problem, given: Given) -> Outcome:
    return given.same_roots(fixed_modes(_system(problem)))


@claim("mcmillan_degree", "The McMillan degree.")
def _mcmillan_degree(problem: Problem, given: Given) -> Outcome:
    return given.same_integer(mcmillan_degree(_system(problem))).derived_from(poles(problem))


@claim("transfer_matrix", "The transfer matrix, in any equivalent form.")
def _transfer_matrix(problem: Problem, given: Given) -> Outcome:
    return given.same_matrix(tf(_system(problem))._matrix)


@claim("smith", "The Smith form of `P`, or of sI - A: its diagonal, or the whole matrix.")
def _smith(problem: Problem, given: Given) -> Outcome:
    if problem.kind in ("matrix", "state_space"):
        A = problem.value if problem.kind == "matrix" else problem.value.A
        form = smith(PolyMatrix._of(PolynomialMatrix.characteristic(A), problem.var))
    else:
        form = smith(problem)
    return given.same_diagonal(form._invariants, form.P.shape).derived_from(form)


@claim("smith_mcmillan", "The Smith–McMillan form: its diagonal, or the whole matrix.")
def _smith_mcmillan(problem: Problem, given: Given) -> Outcome:
    form = smith_mcmillan(_system(problem))
    return given.same_diagonal(form._diagonal, form.G.shape).derived_from(form)

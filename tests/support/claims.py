"""Judging claims that are written in a test."""

from symctl.checking.check import check_problem
from symctl.reading.problems import problem_from_toml


def judge_all(system, claims):
    """The result for the bodies of a [system] and a [claims] table."""
    return check_problem(problem_from_toml(f"[system]\n{system}\n[claims]\n{claims}"))


def judge(system, claim):
    """The one claim that the text makes."""
    (judged,) = judge_all(system, claim).claims
    return judged

"""The benchmark: `python -m tests.benchmarks.run`. It prints Markdown tables."""

import argparse
import compileall
import sys
from collections import defaultdict
from pathlib import Path

from tests.benchmarks import cases
from tests.benchmarks.measuring import ROOT, measure, peer_python, require_agreement, start_up

NAMES = {"pari": "PARI", "sage": "Sage", "sympy": "SymPy", "tbcontrol": "tbcontrol"}
SUITES = ("peers", "cliffs", "growth", "startup")


def duration(seconds):
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


class Benchmark:
    def __init__(self, options):
        self.options = options

    def run(self, case, data, tool="symctl", python=sys.executable):
        options = self.options
        repeats = options.repeats if tool == "symctl" else options.peer_repeats
        settings = {"repeats": repeats, "limit": options.limit, "clock": options.clock}
        return measure(python, tool, case.job, data, **settings)

    def cell(self, found):
        if found.seconds is None:
            return f"over {self.options.limit:g} s"
        digits = f", {found.digits:,} digits" if found.digits else ""
        return f"{duration(found.seconds)} ({found.megabytes:.0f} MB{digits})"

    def peers(self):
        python = peer_python(self.options.peers)
        header("Job", "symctl", "Peers", "Ratio to the fastest", "Target")
        for case in cases.HEADLINE:
            data = case.build()
            own = self.run(case, data)
            others = {tool: self.run(case, data, tool, python) for tool in case.peers}
            require_agreement(case.title, {"symctl": own, **others})
            finished = [found.seconds for found in others.values() if found.seconds]
            ratio = min(finished, default=self.options.limit) / (own.seconds or float("inf"))
            row(
                case.title,
                self.cell(own),
                "; ".join(f"{NAMES[tool]} {self.cell(found)}" for tool, found in others.items()),
                ("" if finished else "over ") + f"{ratio:,.{int(ratio < 10)}f}×",
                f"{case.target:,}×" + ("" if ratio >= case.target else ", **missed**"),
            )

    def alone(self, selected):
        header("Job", "symctl")
        for case in selected:
            row(case.title, self.cell(self.run(case, case.build())))

    def cliffs(self):
        self.alone(cases.CLIFFS)

    def growth(self):
        curves = defaultdict(lambda: defaultdict(list))
        header("Job", "symctl")
        for axis, size, job, case in cases.growth():
            found = self.run(case, case.build())
            row(case.title, self.cell(found))
            if found.seconds:
                curves[axis][job].append((size, found.seconds))
        if self.options.plot:
            plot_growth(curves, self.options.plot)

    def startup(self):
        compileall.compile_dir(ROOT / "symctl", quiet=1)  # As an installed package is.
        header("New interpreter", "Time")
        for arguments in (
            ("-c", "import sympy"),
            ("-c", "import symctl"),
            ("-c", "import symctl; symctl.smith"),
            ("-m", "symctl", "--help"),
        ):
            row(f"`{' '.join(arguments)}`", duration(start_up(*arguments)))


def plot_growth(curves, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 3.4), layout="constrained")
    panels = figure.subplots(1, len(curves), sharey=True)
    for axes, (axis, lines) in zip(panels, curves.items(), strict=True):
        for job, points in lines.items():
            sizes, seconds = zip(*points, strict=True)
            axes.loglog(sizes, seconds, marker="o", label=job)
            axes.set_xticks(sizes, map(str, sizes))
        axes.set_xticks([], minor=True)
        axes.set_xlabel(axis)
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("seconds")
    panels[-1].legend()
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", action="append", choices=SUITES, help="default: all of them")
    parser.add_argument("--problems", type=Path, help="time `analyze` on a folder of problem files")
    parser.add_argument("--limit", type=float, default=45, help="seconds allowed for one process")
    parser.add_argument("--repeats", type=int, default=5, help="runs of symctl on each case")
    parser.add_argument("--peer-repeats", type=int, default=3, help="runs of each peer")
    parser.add_argument("--clock", choices=("wall", "cpu"), default="wall")
    parser.add_argument(
        "--peers", type=Path, default=ROOT / ".venv-peers", help="their environment"
    )
    parser.add_argument("--plot", type=Path, help="where to save the growth plot")
    options = parser.parse_args()
    benchmark = Benchmark(options)
    for suite in options.suite or (() if options.problems else SUITES):
        getattr(benchmark, suite)()
    if options.problems:
        benchmark.alone(cases.problems(options.problems))


if __name__ == "__main__":
    main()

"""Documents in LaTeX, in Markdown with LaTeX formulas, and as one formula for a notebook."""

from __future__ import annotations

import re
from collections.abc import Sequence

from symctl.core.printing.breaking import wrap
from symctl.core.printing.characters import latex_prose, markdown_prose
from symctl.core.printing.latex_notation import LatexNotation, measure, row_break
from symctl.core.printing.notation import BREAK, WEAK, unmarked
from symctl.core.printing.writer import Cells, Writer

# In ems: the text of the article class at 10 pt, and that of the standalone page.
FRAGMENT_WIDTH, PAGE_WIDTH = 34.0, 41.0
PREAMBLE = r"""\documentclass[11pt,a4paper]{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,amssymb,graphicx}
\allowdisplaybreaks
\raggedbottom
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5\baselineskip}
\setlength{\emergencystretch}{0.5\textwidth}
"""
_TABLE_ROWS = 14
_MATH = r"\\\((.*?)\\\)"


def _stacked(lines: Sequence[str]) -> str:
    """The lines of one formula, for an alignment."""
    return " \\\\\n".join(rf"&\qquad {{}}{x}" if k else f"&{x}" for k, x in enumerate(lines))


class _FormulaWriter(Writer):
    """What the formats with LaTeX formulas share."""

    gap, narrow = 1.1, 4.0

    def __init__(self, full: bool = False, width: float = PAGE_WIDTH) -> None:
        notation = LatexNotation(full)
        notation.room = width - 9
        super().__init__(notation)
        self.room = width
        self._last: tuple[int, str] = -1, ""

    def _joined(self, lines: Sequence[str]) -> Sequence[str]:
        """Short equations that follow each other share a line, in place of the earlier one."""
        at, earlier = self._last
        short = len(lines) == 1 and re.match(r"[^&\n]{1,30}? [=<>]", lines[0])
        if short and at == len(self.parts):
            both = rf"{earlier}, \qquad {lines[0]}"
            if measure(both) <= 0.9 * self.room:
                self.parts.pop()
                lines = [both]
        self._last = (len(self.parts) + 1, lines[0]) if short else (-1, "")
        return lines

    def cell_width(self, cell: str) -> float:
        prose = re.sub(_MATH, "", cell)
        formulas = sum(map(measure, re.findall(_MATH, cell)))
        return formulas + 0.5 * len(prose) + 0.3 * len(re.findall("[A-Zmw]", prose))


class LatexWriter(_FormulaWriter):
    """LaTeX that needs only amsmath and amssymb."""

    def text(self) -> str:
        # A display belongs to the paragraph before it; a blank line would add a gap.
        text = (
            "\n\n".join(self.parts)
            .replace("\n\n\\[", "\n\\[")
            .replace("\n\n\\begin{al", "\n\\begin{al")
        )
        text = text.replace("\n\n\\noindent where\n", "\nwhere\n")
        return re.sub(_MATH, r"$\1$", text.replace(r"\)\(", r"{}"))

    def escape(self, text: str) -> str:
        return latex_prose(text)

    def inline(self, formula: str) -> str:
        if measure(formula) > self.room / 3:
            formula = re.sub(f"[{BREAK}{WEAK}](?![-+=<>] )", BREAK + r"\\allowbreak ", formula)
        return rf"\({formula}\)"

    def _running(self, text: str) -> str:
        return unmarked(text).replace(r"\dfrac", r"\frac")

    def heading(self, text: str, level: int) -> None:
        self.parts.append(rf"\{'sub' * min(level, 2)}section*{{{self._running(text)}}}")

    def paragraph(self, text: str, label: str = "") -> None:
        lead = rf"\textbf{{{self._running(label)}}} " if label else ""
        self.parts.append(rf"\noindent {lead}{self._running(text)}".rstrip())

    def display(self, lines: Sequence[str]) -> None:
        if len(lines := self._joined(lines)) == 1:
            self.parts.append(f"\\[\n{lines[0]}\n\\]")
        else:
            self.parts.append(f"\\begin{{align*}}\n{_stacked(lines)}\n\\end{{align*}}")

    def tabulate(self, header: Sequence[str], rows: Cells, labelled: bool) -> None:
        columns = list(zip(*filter(None, [header, *rows]), strict=True))
        widths = [max(map(self.cell_width, column)) for column in columns]
        # A column can wrap down to its widest word or formula.
        least = [
            max(
                self.cell_width(x[0])
                for cell in column
                for x in re.finditer(rf"(?:{_MATH}|\S)*", cell)
            )
            for column in columns
        ]
        least = [min(x, self.room / 2) for x in least]
        kinds = [
            "l" if not labelled or any(re.sub(_MATH, "", x) for x in column) else "c"
            for column in columns
        ]
        while sum(widths) + 1.2 * len(widths) > self.room:
            j = max(range(len(widths)), key=lambda j: widths[j] - least[j])
            if widths[j] <= least[j]:
                break
            widths[j] -= 0.5
            kinds[j] = f"p{{{widths[j]:.1f}em}}"

        def line(row: Sequence[str]) -> str:
            cells = (
                rf"\raggedright {x}" if len(k) > 1 else x for x, k in zip(row, kinds, strict=True)
            )
            text = unmarked(" & ".join(cells))
            return "{}" + text if text.startswith(("[", "*")) else text

        layout = kinds[0] + "|" * labelled + "".join(kinds[1:])
        end = row_break([x for row in rows for x in row]).rstrip()
        if "p" in layout:
            end = end.replace("\\\\", r"\tabularnewline")
        top = f"{line(header)}{end.partition('[')[0]} \\hline\n" if header else ""
        strut = r"\rule{0pt}{4ex}" if "2.5ex" in end else r"\rule{0pt}{2.6ex}"
        pieces = -(-len(rows) // _TABLE_ROWS) if len(rows) > 24 or "2.5ex" in end else 1
        size = -(-len(rows) // pieces)
        for start in range(0, len(rows), size):
            body = f"{end}\n".join(map(line, rows[start : start + size]))
            body = top + strut * bool(header) + body
            self.display([f"\\begin{{tabular}}{{{layout}}}\n{body}\n\\end{{tabular}}"])


class MarkdownWriter(_FormulaWriter):
    """Markdown with formulas between dollar signs, as GitHub, Jupyter and Pandoc read it."""

    def text(self) -> str:
        return "\n\n".join(self.parts)

    def escape(self, text: str) -> str:
        return markdown_prose(text)

    def inline(self, formula: str) -> str:
        formula = unmarked(formula).replace(r"\dfrac", r"\frac").replace(r"\|", r"\Vert ")
        return "$" + formula.replace("|", r"\vert ").strip() + "$"

    def heading(self, text: str, level: int) -> None:
        self.parts.append("#" * min(level + 2, 6) + " " + text)

    def paragraph(self, text: str, label: str = "") -> None:
        self.parts.append(f"**{label}** {text}".rstrip() if label else text)

    def display(self, lines: Sequence[str]) -> None:
        lines = self._joined(lines)
        body = f"\\begin{{aligned}}\n{_stacked(lines)}\n\\end{{aligned}}" if lines[1:] else lines[0]
        self.parts.append(f"$$\n{body}\n$$")

    def tabulate(self, header: Sequence[str], rows: Cells, labelled: bool) -> None:
        table = [header or [""] * len(rows[0]), ["---"] * len(rows[0]), *rows]
        self.parts.append("\n".join("| " + " | ".join(row) + " |" for row in table))


class NotebookWriter(_FormulaWriter):
    """A document as one formula, which is all that a notebook renders of LaTeX."""

    def text(self) -> str:
        return (
            "$\\displaystyle \\begin{array}{l}\n"
            + " \\\\[1ex]\n".join(self.parts)
            + "\n\\end{array}$"
        )

    def escape(self, text: str) -> str:
        return self.notation.words(text)

    def inline(self, formula: str) -> str:
        return formula

    def cell_width(self, cell: str) -> float:
        return measure(cell)

    def heading(self, text: str, level: int) -> None:
        self.parts.append(unmarked(text).replace(r"\text{", r"\textbf{"))

    def paragraph(self, text: str, label: str = "") -> None:
        lead = label.replace(r"\text{", r"\textbf{") + r"\ " if label else ""
        self.parts.append(r" \\ ".join(wrap(lead + text, self.room, measure)))

    def display(self, lines: Sequence[str]) -> None:
        self.parts += [
            r"\qquad " * (1 + bool(k)) + rf"\displaystyle {x}" for k, x in enumerate(lines)
        ]

    def tabulate(self, header: Sequence[str], rows: Cells, labelled: bool) -> None:
        lines = [unmarked(" & ".join(row)) for row in rows]
        top = unmarked(" & ".join(header)) + r" \\ \hline " if header else ""
        layout = "l" + "|" * labelled + "l" * (len(rows[0]) - 1)
        body = row_break(lines).join(lines)
        self.parts.append(rf"\qquad \begin{{array}}{{{layout}}} {top}{body} \end{{array}}")

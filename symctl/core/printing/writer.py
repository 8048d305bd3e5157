"""Laying a document out within a width. Subclasses give the markup of each format."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import zip_longest
from typing import Any

import sympy

from symctl.core.document import (
    Derivation,
    Equation,
    Fact,
    Math,
    Report,
    Section,
    Sentence,
    Step,
    Table,
    Value,
)
from symctl.core.printing.breaking import wrap
from symctl.core.printing.latex_notation import LatexNotation
from symctl.core.printing.notation import unmarked
from symctl.core.printing.text_notation import TextNotation
from symctl.core.printing.values import (
    Formulas,
    Grid,
    Parts,
    as_where,
    gathered,
    normal,
    sentence_parts,
)
from symctl.core.result import Result, Verification

Cells = list[list[str]]
_MOST_ENTRIES, _MOST_ROWS, _KEPT_ROWS = 400, 120, 10
# The most rows that one unbreakable matrix or table may have on a page.
_PAGE_ROWS = 20


class Writer:
    """Walks a document, and collects its parts in `parts`."""

    #: The width for displayed mathematics, and the gap between columns, in the notation's unit.
    room: float
    gap: float
    #: A matrix entry narrower than this is never replaced by a name.
    narrow: float

    def __init__(self, notation: TextNotation | LatexNotation) -> None:
        self.notation, self.formula = notation, Formulas(notation)
        self.parts: list[str] = []
        self._level, self.in_step = 0, False
        self._named: list[tuple[str, str]] = []
        self._noted: set[sympy.CRootOf] = set()
        self._letters = 0

    def escape(self, text: str) -> str:
        raise NotImplementedError

    def inline(self, formula: str) -> str:
        raise NotImplementedError

    def heading(self, text: str, level: int) -> None:
        raise NotImplementedError

    def paragraph(self, text: str, label: str = "") -> None:
        raise NotImplementedError

    def display(self, lines: Sequence[str]) -> None:
        """One formula, already broken into lines."""
        raise NotImplementedError

    def tabulate(self, header: Sequence[str], rows: Cells, labelled: bool) -> None:
        """Cells of prose."""
        raise NotImplementedError

    def cell_width(self, cell: str) -> float:
        raise NotImplementedError

    def display_matrix(self, before: str, cells: Cells) -> None:
        self.display([unmarked(before + self.notation.matrix(cells))])

    def display_row(self, sides: Sequence[str | Cells], relation: str) -> bool:
        """Set formulas and matrices side by side, if they fit."""
        shown = (x if isinstance(x, str) else self.notation.matrix(x) for x in sides)
        text = unmarked(self.formula.chain(shown, relation))
        if fits := self.notation.measure(text) <= self.room:
            self.display([text])
        return fits

    def prose(self, value: Value) -> str:
        """A value within a line of text."""
        value = normal(value)
        if isinstance(value, str):
            return self.escape(value)
        if isinstance(value, Sentence):
            return "".join(map(self.prose, sentence_parts(value)))
        if (
            isinstance(value, bool)
            or value is None
            or (isinstance(value, list | tuple) and not value)
        ):
            return self.escape("yes" if value is True else "no" if value is False else "none")
        if isinstance(value, list | tuple) and any(isinstance(x, str | Sentence) for x in value):
            return ", ".join(map(self.prose, gathered(value)))
        if isinstance(value, Grid) and value.rows and value.ncols:
            text = self.formula.matrix(value, small=True) if len(value.rows) <= 4 else ""
            if text and self.notation.measure(text) <= 0.7 * self.room:
                return self.inline(text)
            return self.inline(self._name(self.formula(Math(self._letter().upper())), value))
        return self.inline(self.formula(value))

    def write(self, value: Any, steps: bool = False, advice: str = "") -> None:
        """A whole document. The advice says how to get abbreviated values whole."""
        for part in value if isinstance(value, list | tuple) else [value]:
            self.block(part)
            if steps and isinstance(part, Result) and part.steps:
                self._level += 1
                self.block(Section("Derivation", [part.steps]))
                self._level -= 1
        if self.notation.abbreviated:
            self.paragraph(self.escape(f"Values marked with … are abbreviated{advice}."))

    def block(self, block: Any) -> None:
        if isinstance(block, Result):
            block = report_of(block)
        block = normal(block)
        if isinstance(block, Report | Section):
            if block.title:
                self.heading(self.prose(block.title), self._level)
            self._level += 1
            verdict = [block.verdict] if isinstance(block, Report) and block.verdict else []
            self._blocks([*verdict, *block.blocks])
            self._level -= 1
        elif isinstance(block, Derivation):
            self._derivation(block)
        elif isinstance(block, Step):
            self._step(block, "")
        elif isinstance(block, str | Sentence | Verification):
            self.paragraph(self.prose(str(block) if isinstance(block, Verification) else block))
        elif isinstance(block, Fact):
            self._fact(block)
        elif isinstance(block, Table):
            self._table(block)
        elif isinstance(block, Parts):
            self._blocks(block)
        else:
            self._equation(block if isinstance(block, Equation) else Equation(block))
        self._notes()

    def _blocks(self, blocks: Iterable[Any]) -> None:
        for block in blocks:
            self.block(block)

    def _derivation(self, steps: Derivation) -> None:
        topic = None
        for number, step in enumerate(steps, 1):
            if step.data.get("topic", topic) != topic:
                topic = step.data["topic"]
                self.heading(self.prose(topic), self._level)
            self._step(step, self.escape(f"Step {number}.") if len(steps) > 1 else "")

    def _step(self, step: Step, label: str) -> None:
        self.paragraph(self.prose(step.reason), label)
        self._notes()
        self._level += 1
        self.in_step = True
        self._blocks(step.blocks)
        self.in_step = False
        self._level -= 1

    def _fact(self, fact: Fact) -> None:
        value, label = normal(fact.value), self.prose(fact.label) + ":"
        shown = value.sides[-1] if isinstance(value, Equation) else value
        displayed = isinstance(normal(shown), Grid | Parts | Table | Report | Result)
        if not (displayed or isinstance(value, str | Sentence | list | tuple)):
            width = self.notation.measure(self.formula(value))
            displayed = width + self.cell_width(label) > self.room
        self.paragraph("" if displayed else self.prose(value), label)
        if displayed:
            self.block(value)

    def _letter(self) -> str:
        """A letter for entries that have no name of their own."""
        self._letters += 1
        return "tuvy"[(self._letters - 1) % 4]

    def _name(self, name: str, value: Any) -> str:
        self._named.append((name, value))
        return name

    def _notes(self) -> None:
        """Define the names and the roots that the last block used."""
        named, self._named = self._named, []
        if named:
            self.paragraph(self.escape("Here" if self.parts[-1].endswith(".") else "where"))
        for name, value in named:
            if isinstance(value, str):
                self._formula(f"{name} = {value}")
            else:
                self.block(Equation(Math(name, name), value))
        groups: dict[sympy.Poly, list[sympy.CRootOf]] = {}
        for root in self.notation.roots:
            if root not in self._noted:
                groups.setdefault(root.poly, []).append(root)
                self._noted.add(root)
        for poly, roots in groups.items():
            verb = "are roots" if len(roots) > 1 else "is a root"
            self.paragraph(self.prose(Sentence(f"Here {{}} {verb} of {{}}.", roots, poly)))

    def _formula(self, text: str) -> None:
        fits = self.notation.measure(text) <= self.room
        lines = wrap(text, self.room - 2.5 * self.gap, self.notation.measure)
        self.display([unmarked(text)] if fits else lines)

    def _equation(self, equation: Equation) -> None:
        sides = [normal(Math(x) if isinstance(x, str) else x) for x in equation.sides]
        if isinstance(sides[-1], Parts):
            return self._blocks(sides[-1])
        grids = [x for x in sides if isinstance(x, Grid) and x.rows and x.ncols]
        if not grids or as_where(equation):
            return self._formula(self.formula(equation))
        if all(max(len(grid.rows), grid.ncols) <= _PAGE_ROWS for grid in grids):
            row = [self.formula.cells(x) if x in grids else self.formula(x) for x in sides]
            if self.display_row(row, equation.relation):
                return None
        first = equation.sides[0]
        stem = getattr(first, "text", first) if not isinstance(first, sympy.Symbol) else first.name
        letter = stem.lower() if isinstance(stem, str) and re.fullmatch("[A-RT-Y]", stem) else ""
        before: list[str] = []
        for side in sides:
            if side in grids:
                self._matrix(self.formula.chain([*before, ""], equation.relation), side, letter)
                before, letter = [""], ""
            else:
                before.append(self.formula(side))
        if before != [""]:
            self._formula(self.formula.chain(before, equation.relation).lstrip())
        return None

    def _matrix(self, before: str, grid: Grid, letter: str) -> None:
        """A matrix, with names for its wide entries, and in blocks if it is still too large."""
        before = unmarked(before).lstrip()
        if len(grid.rows) * grid.ncols > _MOST_ENTRIES and not self.notation.full:
            self.notation.abbreviated = True
            return self._formula(before + self.formula(f"[… a {grid.size_text} matrix …]"))
        if self.notation.measure(before) > self.room / 2:
            self._formula(before)
            before = ""
        cells, room = self.formula.cells(grid), self.room - self.notation.measure(before)
        groups = self._fit(cells, room - 3 * self.gap, letter)
        if len(groups) == 1 and len(cells) <= _PAGE_ROWS:
            return self.display_matrix(before, cells)
        self._formula(before + self.formula(f"the {grid.size_text} matrix with these entries"))
        for start in range(0, len(cells), _PAGE_ROWS):
            rows = range(start, min(start + _PAGE_ROWS, len(cells)))
            for columns in groups:
                where = [_span("row", rows)] * (len(cells) > _PAGE_ROWS)
                where += [_span("column", columns)] * (len(groups) > 1)
                self.paragraph(self.escape(", ".join(where).capitalize() + ":"))
                self.display_matrix("", [[cells[i][j] for j in columns] for i in rows])
        return None

    def _fit(
        self,
        cells: Cells,
        room: float,
        letter: str,
        fixed: Callable[[int, int], bool] = lambda i, j: False,
    ) -> list[range]:
        """Name the widest entries until the columns fit; the groups of columns that then do."""
        widths = [[self.notation.measure(cell) for cell in row] for row in cells]

        def columns() -> list[float]:
            return [max(column) + self.gap for column in zip_longest(*widths, fillvalue=0.0)]

        places = [(i, j) for i, row in enumerate(cells) for j in range(len(row)) if not fixed(i, j)]
        named = []
        for i, j in sorted(places, key=lambda at: -widths[at[0]][at[1]]):
            # Columns of plain numbers are easier to read in blocks than through names.
            number = widths[i][j] < room / 3 and not re.search("[+(]| - ", cells[i][j])
            if widths[i][j] <= self.narrow or sum(columns()) - self.gap <= room:
                break
            if not number:
                named.append((i, j))
                widths[i][j] = 3 * self.gap
        letter = letter or (self._letter() if named else "")
        comma = "," if max(len(cells), len(columns())) > 9 else ""
        names: dict[str, str] = {}
        for i, j in sorted(named):
            index = f"{i + 1}{comma}{j + 1}"
            name = self.formula(Math(f"{letter}_{index}", f"{letter}_{{{index}}}"))
            if cells[i][j] not in names:
                names[cells[i][j]] = self._name(name, cells[i][j])
            cells[i][j] = names[cells[i][j]]
        groups, used = [range(0)], 0.0
        for j, width in enumerate(columns()):
            if groups[-1] and used + width - self.gap > room:
                groups.append(range(j, j))
                used = 0.0
            groups[-1], used = range(groups[-1].start, j + 1), used + width
        return groups

    def _table(self, table: Table) -> None:
        rows = [[normal(x) for x in row] for row in table.rows]
        if len(rows) > _MOST_ROWS and not self.notation.full:
            self.notation.abbreviated = True
            rows[_KEPT_ROWS:-_KEPT_ROWS] = [["…"]]
        skip = int(table.labelled)
        count = max(map(len, [table.header, *rows]))
        rows = [[*row, *[""] * (count - len(row))] for row in rows]
        header = [*map(self.prose, table.header), *[""] * (count - len(table.header))]
        if not (rows and count):
            return self.paragraph(self.escape("None."))

        def is_prose(i: int, j: int) -> bool:
            return i == len(rows) or isinstance(rows[i][j + skip], str | Sentence | bool | None)

        with self.notation.alike([x for row in rows for x in row]):
            labels = [[self.prose(x) for x in row[:skip]] for row in rows]
            # Prose wraps, so only a little of it counts towards the width of its column.
            cells = [
                [
                    "0" * min(len(self.prose(x)), 14) if is_prose(i, j) else self.formula(x)
                    for j, x in enumerate(row[skip:])
                ]
                for i, row in enumerate(rows)
            ]
            cells.append(["0" * min(len(x), 14) for x in header[skip:]])
            room = self.room - self.gap * (1 + skip)
            room -= min(
                max((self.cell_width(x) for row in labels for x in row), default=0), room / 3
            )
            groups = self._fit(cells, room, "", is_prose)
            body = [
                [
                    self.prose(x) if is_prose(i, j) else self.inline(cells[i][j])
                    for j, x in enumerate(row[skip:])
                ]
                for i, row in enumerate(rows)
            ]
        for number, columns in enumerate(groups):
            if number:
                self.paragraph(self.escape(f"The table goes on with {_span('column', columns)}:"))
            part = [
                [*label, *row[columns.start : columns.stop]]
                for label, row in zip(labels, body, strict=True)
            ]
            top = [*header[:skip], *header[skip:][columns.start : columns.stop]]
            while number and len(part) > 1 and not any(part[-1][skip:]):
                part.pop()
            self.tabulate(top if any(top) else [], part, table.labelled)
        return None


def _span(noun: str, indices: range) -> str:
    first, last = indices.start + 1, indices.stop
    return f"{noun} {first}" if first == last else f"{noun}s {first} to {last}"


def report_of(answer: Result) -> Report:
    """The report of a result, with what every result must own up to."""
    report, notes = answer._report(), []
    if answer.conditions:
        nonzero = list(map(_nonzero, answer.conditions))
        notes.append(Sentence("This holds where " + _listed(len(nonzero)) + ".", *nonzero))
    if not answer.exact:
        notes.append("Floating point decided part of this result, so it is not exact.")
    title = report.title if answer.exact else f"{report.title} (inexact)"
    return Report(title, report.verdict, [*report.blocks, *notes])


def _nonzero(condition: sympy.Expr) -> Equation:
    """As in a ≠ 1, where the condition is linear in one parameter."""
    constant, rest = condition.as_coeff_Add()
    slope, symbol = rest.as_coeff_Mul()
    sides = (symbol, -constant / slope) if symbol.is_Symbol else (condition, 0)
    return Equation(*sides, relation="≠")


def _listed(count: int) -> str:
    return "{}" if count == 1 else ", ".join(["{}"] * (count - 1)) + " and {}"

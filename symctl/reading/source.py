"""Text with its tokens, and errors that point at a place in it."""

from __future__ import annotations

from dataclasses import dataclass

from symctl.core.errors import InputError

_CONTEXT = 36


@dataclass(slots=True)
class Token:
    """`kind` is a terminal of the grammar. `spaced` says that white space came before it."""

    kind: str
    text: str
    start: int
    end: int
    spaced: bool = False


def pointed(text: str, position: int, message: str) -> InputError:
    """An error that quotes the line and puts a caret under the place."""
    start = text.rfind("\n", 0, position) + 1
    line = text[start:].split("\n", 1)[0].rstrip("\r")
    column = position - start
    place = f"column {column + 1}"
    if "\n" in text.strip():
        place = f"line {text.count(chr(10), 0, position) + 1}, {place}"
    before = ("..." if column > _CONTEXT else "") + line[max(column - _CONTEXT, 0) : column]
    after = line[column : column + _CONTEXT] + ("..." if len(line) > column + _CONTEXT else "")
    quoted = "".join(c if c.isprintable() else " " for c in before + after)
    return InputError(f"{message} ({place})\n  {quoted}\n  {' ' * len(before)}^")


def ambiguous(text: str, position: int, written: str, first: str, second: str) -> InputError:
    """An error that shows both readings, each as it should be written."""
    return pointed(text, position, f"{written} is ambiguous: write {first}, or {second}")

"""The errors that a user can cause, and the wording that they share."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence
from typing import Any


class CspError(Exception):
    """A mistake in what was asked. The message names the cause."""


class SpecificationError(CspError):
    """Too many or too few quantities are fixed, or the wrong ones."""

    #: The fixed quantities that compete, and the free ones that nothing determines.
    overdetermined: Sequence[Any] = ()
    underdetermined: Sequence[Any] = ()


class SolveError(CspError):
    """No solution was found. After a run in time, `partial` holds the trajectory up to the failure."""

    partial: Any = None


class LimitError(SolveError):
    """The equations were solved, but the solution is physically impossible."""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> CspError:
    """The error for a name that does not exist, offering the nearest ones."""
    choices = list(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    near = [by_lower_case[match] for match in difflib.get_close_matches(str(name).lower(), by_lower_case, n=2)]
    if near:
        return CspError(f"Unknown {kind} {name!r}. Did you mean {' or '.join(map(repr, near))}?")
    return CspError(f"Unknown {kind} {name!r}. Choose from: {listing(choices, 20)}.")


def listing(names: Iterable[str], most: int = 8) -> str:
    """Names joined by commas, cut short where there are many."""
    items = list(names)
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest

"""Published cases, and what our models give for them.

Each module here is a topic. Its `cases()` yields `Case`s, and its docstring is a title and, in Markdown, the notes
that go with them in the manual. `cspmodels validate`, the tests and the manual's page all come from these.
"""

from __future__ import annotations

import importlib
import inspect
import os
import pkgutil
from dataclasses import dataclass
from pathlib import Path

HEADERS = ["Case", "Published", "Ours", "Difference", "Tolerance", "Verdict"]
PAGE_HEAD = """\
# Validation

`cspmodels validate --markdown` writes this page; the tests run the same cases. A case with no tolerance is given for
comparison. Where no published figure stands, ours is an error: against measurements, or of a balance. Cases on data
that is not ours to distribute need the folder that `CSPMODELS_REFERENCE_DATA` names."""


@dataclass(frozen=True)
class Case:
    """One published figure and ours, which is None where the reference data is not at hand.

    `tolerance` is a share of the published figure if `relative`, and in its unit otherwise. With none, the two are only
    set side by side. Where ours is an error, `published` is 0.
    `known_miss` marks a tolerance that is not met, for a cause that the topic's notes give.
    """

    name: str
    published: float
    ours: float | None
    tolerance: float | None = None
    relative: bool = True
    known_miss: bool = False

    @property
    def difference(self) -> float:
        assert self.ours is not None
        return self.ours / self.published - 1 if self.relative else self.ours - self.published

    @property
    def verdict(self) -> str:
        if self.ours is None:
            return "no data"
        if self.tolerance is None:
            return ""
        return "met" if abs(self.difference) <= self.tolerance else "known miss" if self.known_miss else "FAILED"

    @property
    def failed(self) -> bool:
        return self.verdict == "FAILED"

    def row(self) -> list[str]:
        scale, unit = (100, " %") if self.relative else (1, "")
        tolerance = "" if self.tolerance is None else f"{scale * self.tolerance:g}{unit}"
        published, ours, difference = f"{self.published:.5g}", "", ""
        if self.published == 0:
            published, ours = "", "" if self.ours is None else f"{self.ours:.3g}"
        elif self.ours is not None:
            ours, difference = f"{self.ours:.5g}", f"{round(scale * self.difference, 4) + 0:+.2g}{unit}"
        return [self.name, published, ours, difference, tolerance, self.verdict]


def reference_file(relative_path: str) -> Path | None:
    """A file of the reference data, or None if that is not at hand."""
    folder = os.environ.get("CSPMODELS_REFERENCE_DATA")
    return Path(folder) / relative_path if folder and (Path(folder) / relative_path).is_file() else None


def topics() -> list[str]:
    return [module.name.replace("_", "-") for module in pkgutil.iter_modules(__path__)]


def evaluate(topic: str) -> tuple[str, str, list[Case]]:
    """A topic's title, notes and cases."""
    module = importlib.import_module(f"{__name__}.{topic.replace('-', '_')}")
    title, _, notes = inspect.cleandoc(module.__doc__ or topic).partition("\n\n")
    return title.rstrip("."), notes, list(module.cases())

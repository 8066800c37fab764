"""Set our results beside published ones. The exit status is 1 if any is beyond its tolerance."""

from __future__ import annotations

import argparse

from cspmodels.errors import unknown_name
from cspmodels.flowsheets import validation
from cspmodels.flowsheets.cli import display
from cspmodels.flowsheets.cli.progress import progress


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "topics", nargs="*", metavar="TOPIC", help=f"any of {', '.join(validation.topics())} (default: all)"
    )
    parser.add_argument("--markdown", action="store_true", help="print the manual's validation page")


def execute(options: argparse.Namespace) -> int:
    for name in options.topics:
        if name not in validation.topics():
            raise unknown_name("topic", name, validation.topics())
    if options.markdown and not options.topics:
        print(validation.PAGE_HEAD)
    failed = 0
    names = options.topics or validation.topics()
    for done, name in enumerate(names):
        with progress(f"Validating {name}", counted=True) as update:
            update(completed=done, total=len(names))
            title, notes, cases = validation.evaluate(name)
        rows = [case.row() for case in cases]
        failed += sum(case.failed for case in cases)
        if options.markdown:
            lines = [validation.HEADERS, ["---"] * len(validation.HEADERS), *rows]
            print(f"\n## {title}\n", *(f"| {' | '.join(line)} |" for line in lines), f"\n{notes}", sep="\n")
        else:
            display.say(f"{title}\n")
            display.table(validation.HEADERS, rows)
    return int(failed > 0)

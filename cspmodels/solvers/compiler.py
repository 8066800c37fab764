"""Optional compilation of CasADi functions to machine code. Everything works without it, some times slower."""

from __future__ import annotations

import contextlib
import os
import platform
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import casadi as ca

from cspmodels import cache

#: -O2 takes three times as long on these long straight functions, and gains next to nothing. Inlining CasADi's small
#: helper functions gains much, and needs them hidden.
FLAGS = ("-O1", "-finline-functions", "-fvisibility=hidden", "-DGCC_HASCLASSVISIBILITY", "-fno-math-errno", "-fPIC")
#: The same results as the C library's functions, without a call to it.
PREAMBLE = """\
#include <math.h>
#define fmax(a, b) ((a) > (b) || (b) != (b) ? (a) : (b))
#define fmin(a, b) ((a) < (b) || (b) != (b) ? (a) : (b))
"""
SUFFIX = ".dll" if os.name == "nt" else ".so"

_loaded: dict[str, list[ca.Function]] = {}


def find_compiler() -> list[str] | None:
    """The command of the C compiler: CC, or else the first usual one. None if CSPMODELS_COMPILE is 0."""
    if os.environ.get("CSPMODELS_COMPILE") == "0":
        return None
    candidates = [shlex.split(os.environ.get("CC", "")), ["cc"], ["gcc"], ["clang"]]
    return next((command for command in candidates if command and shutil.which(command[0])), None)


def compiled(functions: Sequence[ca.Function]) -> list[ca.Function]:
    """The same functions as machine code, from the cache if they are there; or as they are, with no compiler."""
    command = find_compiler()
    if command is None:
        return list(functions)
    key = cache.digest(
        *command, *FLAGS, PREAMBLE, platform.machine(), ca.__version__, *(f.serialize() for f in functions)
    )
    if key not in _loaded:
        name = f"code-{key}{SUFFIX}"
        _loaded[key] = _from_cache(name, functions) or _build(name, functions, command) or list(functions)
    return _loaded[key]


def _load(library: Path, functions: Sequence[ca.Function]) -> list[ca.Function]:
    return [ca.external(f.name(), str(library)) for f in functions]


def _from_cache(name: str, functions: Sequence[ca.Function]) -> list[ca.Function] | None:
    library = cache.directory() / name
    with contextlib.suppress(OSError, RuntimeError):
        # Loading a damaged library would crash the process, so its checksum is kept beside it.
        if cache.digest(library.read_bytes()).encode() == library.with_suffix(".sum").read_bytes():
            return _load(library, functions)
    return None


def _build(name: str, functions: Sequence[ca.Function], command: list[str]) -> list[ca.Function] | None:
    failures = (OSError, RuntimeError, subprocess.CalledProcessError)
    with contextlib.suppress(*failures), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        generator = ca.CodeGenerator("code")
        for f in functions:
            generator.add(f)
        source, library = Path(scratch) / "code.c", Path(scratch) / name
        source.write_text(PREAMBLE + generator.dump())
        subprocess.run(
            [*command, *FLAGS, "-shared", str(source), "-o", str(library), "-lm"], check=True, capture_output=True
        )
        code = library.read_bytes()
        cache.store(name, lambda path: path.write_bytes(code))
        cache.store(library.with_suffix(".sum").name, lambda path: path.write_text(cache.digest(code)))
        return _load(library, functions)
    return None

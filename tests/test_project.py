"""The project's own rules: the direction of imports, the public names, and examples that run."""

import ast
import importlib
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


def imports(folder):
    for file in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{file}: relative imports cannot cross the mapped folders"
                yield from (f"{node.module}.{alias.name}" for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)


@pytest.mark.parametrize(
    ("folder", "above"), [("cspmodels", ("components", "flowsheets")), ("components", ("flowsheets",))]
)
def test_imports_run_one_way(folder, above):
    names = list(imports(folder))
    assert names
    assert [name for name in names if name.removeprefix("cspmodels.").startswith(above)] == []


@pytest.mark.parametrize(
    "module", ["", ".components", ".flowsheets", ".media", ".weather", ".correlations", ".economics"]
)
def test_every_public_name_exists_and_is_documented(module):
    package = importlib.import_module(f"cspmodels{module}")
    for name in package.__all__:
        item = getattr(package, name)
        assert item.__doc__ or not (inspect.isclass(item) or inspect.isfunction(item)), name


def test_python_started_in_the_checkout_finds_all_three_folders_and_imports_nothing_slow():
    code = (
        "import sys, cspmodels.components, cspmodels.flowsheets.cli;"
        "print(cspmodels.components.__file__, sorted({'CoolProp', 'pvlib', 'pandas', 'pint'} & set(sys.modules)))"
    )
    printed = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert printed.strip() == f"{ROOT / 'components' / '__init__.py'} []"


PAGES = [
    page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if "```python" in page.read_text("utf-8")
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, tmp_path, monkeypatch):
    """A page's Python blocks run in order, as one script. A block that needs a user's own file is fenced as `py`."""
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), flags=re.DOTALL)
    assert blocks
    exec(compile("\n".join(blocks), page.name, "exec"), {"__name__": "example"})

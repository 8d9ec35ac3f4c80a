"""The rules of docs/developing.md that the linters cannot check."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = ("analytical", "fem", "meshes", "stopelab", "verification")


@pytest.fixture(scope="module")
def nodes():
    """Every node of the packages' syntax trees, after its file."""
    paths = sorted(path.relative_to(ROOT) for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    return [(path, node) for path in paths for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8")))]


def is_packed(node):
    """`a, b = x, y`, unless it is a swap."""
    if not (isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Tuple)):
        return False
    if not isinstance(node.value, ast.Tuple):
        return False
    return set(map(ast.unparse, node.targets[0].elts)) != set(map(ast.unparse, node.value.elts))


def test_no_line_packs_assignments(nodes):
    assert [is_packed(ast.parse(line).body[0]) for line in ("a, b = 1, 2", "a, b = b, a")] == [True, False]
    assert [f"{path}:{node.lineno}" for path, node in nodes if is_packed(node)] == []


def test_no_module_imports_another_folders_private_name(nodes):
    reaching = []
    for path, node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module.startswith(PACKAGES):
            source = Path(*node.module.split("."))
            folder = source if (ROOT / source).is_dir() else source.parent
            names = [*source.parts, *(alias.name for alias in node.names)]
            if folder != path.parent and any(re.match("_[^_]", name) for name in names):
                reaching.append(f"{path}:{node.lineno}")
    assert reaching == []


def test_every_module_that_is_named_in_a_string_has_what_is_asked_of_it(nodes):
    calls = [node for _, node in nodes if isinstance(node, ast.Call) and ast.unparse(node.func) == "on_demand"]
    assert len(calls) > 20
    for call in calls:
        module, name = map(ast.literal_eval, call.args)
        source = (ROOT / Path(*module.split("."))).with_suffix(".py").read_text(encoding="utf-8")
        assert f"\ndef {name}(" in source, (module, name)


def test_every_line_of_the_slow_list_names_a_test():
    sources = {}
    for path in (ROOT / "tests").rglob("test_*.py"):
        sources[path.name] = sources.get(path.name, "") + path.read_text(encoding="utf-8")
    listed = re.findall(r"^(test_\w+\.py)::(\w+)", (ROOT / "tests" / "slow.txt").read_text(), re.MULTILINE)
    assert listed
    assert [(file, name) for file, name in listed if f"\ndef {name}" not in sources.get(file, "")] == []


def test_every_file_that_the_manual_names_is_there():
    text = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "README.md", *ROOT.glob("docs/**/*.md")))
    named = re.findall(rf"`((?:{'|'.join(PACKAGES)}|tests|scripts|benchmarks)/[\w/.]+)`", text)
    assert len(named) > 20
    assert [name for name in named if not (ROOT / name).exists()] == []

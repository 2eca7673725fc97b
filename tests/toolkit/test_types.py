"""What an editor or a type checker sees of the public API."""

import ast
import inspect
from pathlib import Path
from typing import Any, get_args, get_type_hints

import pytest

import formulations
import toolkit

FUNCTIONS = [name for name in toolkit.__all__ if inspect.isfunction(getattr(toolkit, name))]


def holds_any(hint):
    parts = hint if isinstance(hint, list) else get_args(hint)
    return hint is Any or any(map(holds_any, parts))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_has_real_types(name):
    function = getattr(toolkit, name)
    hints = get_type_hints(function)
    assert hints.keys() == {*inspect.signature(function).parameters, "return"}
    assert [key for key, hint in hints.items() if holds_any(hint)] == []


def test_a_type_checker_sees_each_name_where_it_is_loaded_from():
    tree = ast.parse(Path(toolkit.__file__).read_text(encoding="utf-8"))
    imports = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
    seen = {alias.name: node.module for node in imports for alias in node.names}
    assert {*toolkit._LAZY, "__version__"} == set(toolkit.__all__)
    assert toolkit._LAZY.items() <= seen.items()


@pytest.mark.parametrize("package", [toolkit, formulations])
def test_both_packages_declare_their_types(package):
    assert Path(package.__file__).with_name("py.typed").is_file()

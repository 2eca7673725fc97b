"""Reads definitions as the source spells them.

Objects at run time lack the docstrings of attributes and the names of type aliases, and each
version of Python prints their types differently.
"""

import ast
import inspect
import re
import textwrap
from dataclasses import dataclass, replace
from functools import cache
from importlib.util import find_spec
from itertools import zip_longest
from pathlib import Path

PACKAGES = ("toolkit", "formulations")


@dataclass(frozen=True)
class Definition:
    """A function, a class or an assignment, with its docstring."""

    module: str
    name: str
    node: ast.stmt
    doc: str


def find(module: str, name: str) -> Definition | None:
    """What a name stands for in a module, unless that is from outside the project."""
    if found := _definitions(module, _tree(module).body).get(name):
        return found
    for node in ast.walk(_tree(module)):
        match node:
            case ast.ImportFrom(module=str(origin), names=names) if _is_ours(origin):
                if name in (alias.name for alias in names):
                    return find(origin, name)
    return None


def exported(module: str, name: str) -> Definition:
    """The definition of a name that the module must have."""
    if (found := find(module, name)) is None:
        raise LookupError(f"{module} neither defines nor imports {name}")
    return found


def own_members(cls: type) -> dict[str, Definition]:
    """The public attributes and methods that a class defines itself."""
    node = exported(cls.__module__, cls.__name__).node
    assert isinstance(node, ast.ClassDef)
    found = _definitions(cls.__module__, node.body)
    return {name: member for name, member in found.items() if not name.startswith("_")}


def members(cls: type) -> dict[str, Definition]:
    """Its own and its inherited members. One without a docstring keeps that of its base."""
    found: dict[str, Definition] = {}
    for base in reversed(cls.__mro__):
        for name, member in own_members(base).items() if _is_ours(base.__module__) else ():
            found[name] = replace(member, doc=member.doc or found.get(name, member).doc)
    return found


def signature(function: Definition) -> str:
    """A function's header with its line breaks, and without comments or the final colon."""
    node = function.node
    assert isinstance(node, ast.FunctionDef)
    lines = _text(function.module).split("\n")[node.lineno - 1 : node.body[0].lineno - 1]
    header = textwrap.dedent("\n".join(re.sub(r"\s+# .*", "", line) for line in lines))
    return header.rstrip().removesuffix(":")


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] in PACKAGES


@cache
def _text(module: str) -> str:
    """The module's source. It is not imported, since that may load the solvers."""
    spec = find_spec(module)
    assert spec and spec.origin
    return Path(spec.origin).read_text(encoding="utf-8")


@cache
def _tree(module: str) -> ast.Module:
    return ast.parse(_text(module))


def _definitions(module: str, body: list[ast.stmt]) -> dict[str, Definition]:
    found = {}
    for node, following in zip_longest(body, body[1:]):
        match node:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                found[name] = Definition(module, name, node, ast.get_docstring(node) or "")
            case ast.AnnAssign(target=ast.Name(id=name)) | ast.Assign(targets=[ast.Name(id=name)]):
                found[name] = Definition(module, name, node, _docstring(following))
            case ast.If():  # of two definitions, the one that type checkers see
                found |= _definitions(module, node.orelse) | _definitions(module, node.body)
    return found


def _docstring(node: ast.stmt | None) -> str:
    match node:
        case ast.Expr(value=ast.Constant(value=str(text))):
            return inspect.cleandoc(text)
    return ""

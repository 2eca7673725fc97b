"""The public functions, classes and options of the Python API."""

import ast
import re
from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any, Literal, get_origin

from markup import blocks, bullets, code, codes, line, listing, paragraphs, table
from source import Definition, exported, find, members, own_members, signature

import formulations.auction
import formulations.traffic
import toolkit
from toolkit.api.instances import DOMAINS
from toolkit.files.networks.settings import GmnsSettings, NetworkSettings, TntpSettings
from toolkit.runtime.options import Options, SheetOptions, declared, option_types
from toolkit.traffic.options import PolicyOptions

PUBLIC = {
    "toolkit": toolkit.__all__,
    "formulations.auction": formulations.auction.__all__,
    "formulations.traffic": formulations.traffic.__all__,
    "formulations.rules": ["Rule", "Ids", "Signed"],
}
OPTIONS: dict[str, type[Options]] = {
    "Any instance": Options,
    "A sheet that an option names": SheetOptions,
    "Auctions": DOMAINS["auction"].options,
    "Traffic": DOMAINS["traffic"].options,
    "`policy`": PolicyOptions,
    "`import_tntp` and `import_gmns`": NetworkSettings,
    "`import_tntp`": TntpSettings,
    "`import_gmns`": GmnsSettings,
}
_PUBLIC_NAMES = {name for names in PUBLIC.values() for name in names}
_KEYWORD_TYPES: dict[Any, type] = {Literal: str, tuple: list, Mapping: dict}


def parts() -> dict[str, str]:
    found = {
        package: [exported(package, name) for name in names] for package, names in PUBLIC.items()
    }
    top = found.pop("toolkit")
    functions = [entry for entry in top if isinstance(entry.node, ast.FunctionDef)]
    functions.sort(key=lambda entry: entry.name)
    result = exported("toolkit", "Result")
    methods = members(toolkit.Result).values()
    return {
        "functions": blocks(*map(_function, functions)),
        "result": blocks(*paragraphs(result.doc), *map(_function, methods)),
        "other-names": blocks(*(_brief(e) for e in top if e not in (result, *functions))),
        "types": bullets(map(_type, _types_in(functions))),
        "options": table(("For", "Keywords"), ((k, _keywords(v)) for k, v in OPTIONS.items())),
        **{package.partition(".")[2]: blocks(*map(_brief, own)) for package, own in found.items()},
    }


def _function(function: Definition) -> str:
    return blocks(f"### {function.name}", listing(signature(function)), *paragraphs(function.doc))


def _brief(entry: Definition) -> str:
    """A name and its docstring. A class adds its fields, and the members that have docstrings."""
    first, *rest = paragraphs(entry.doc)
    opening = f"**{code(_call(entry))}**: {first}"
    if not isinstance(entry.node, ast.ClassDef):
        return blocks(opening, *rest)
    cls = getattr(import_module(entry.module), entry.name)
    if any(cls in domain.rules for domain in DOMAINS.values()):
        return f"{opening} It is the [rule](rules.md) {code(cls.name)}."
    declared = [text for member in members(cls).values() if (text := _field(member))]
    described = (member for member in own_members(cls).values() if member.doc)
    return blocks(
        opening,
        *rest,
        f"Fields: {codes(declared)}." if declared else "",
        bullets(f"{code(_call(member))}: {line(member.doc)}" for member in described),
    )


def _call(entry: Definition) -> str:
    """The name, with the arguments of a function or the public bases of a class."""
    node = entry.node
    if isinstance(node, ast.ClassDef):
        cls = getattr(import_module(entry.module), entry.name)
        bases = (b.__name__ for b in cls.__mro__[1:] if b.__name__ in _PUBLIC_NAMES or _is_error(b))
        return f"{entry.name}({base})" if (base := next(bases, None)) else entry.name
    if not isinstance(node, ast.FunctionDef):
        return entry.name
    if any(ast.unparse(decorator).endswith("property") for decorator in node.decorator_list):
        return entry.name
    arguments = (a.arg for a in (*node.args.args, *node.args.kwonlyargs) if a.arg != "self")
    return f"{entry.name}({', '.join(arguments)})"


def _is_error(cls: type) -> bool:
    return issubclass(cls, Exception)


def _field(member: Definition) -> str | None:
    """``name: type = default``, if the member is a field that a user would give."""
    node = member.node
    if not isinstance(node, ast.AnnAssign) or member.name == "line":
        return None
    if (hint := _plain_type(node.annotation, member.module)).startswith("ClassVar"):
        return None
    default = node.value
    if isinstance(default, ast.Call):  # field(default=...), or one whose default is a new mapping
        default = next((k.value for k in default.keywords if k.arg == "default"), ast.Dict([], []))
    return f"{member.name}: {hint}" + (f" = {ast.unparse(default)}" if default else "")


def _plain_type(hint: ast.expr, module: str) -> str:
    """A field's type without its limits, which the page on instances gives."""

    def plain(name: re.Match[str]) -> str:
        alias = find(module, name[0])
        text = ast.unparse(alias.node) if alias else ""
        limited = re.match(r"\w+ = Annotated\[(str|int|float),", text)
        return limited[1] if limited else name[0]

    text = re.sub(r"^Annotated\[(.*), NotEmpty\(\)\]$", r"\1", ast.unparse(hint))
    return re.sub(r"\w+", plain, text)


def _types_in(functions: list[Definition]) -> list[Definition]:
    """The project's own types that the signatures name, and that have no entry elsewhere."""
    found: dict[str, Definition] = {}
    waiting = list(functions)
    while waiting:
        entry = waiting.pop()
        for name in _names_in_types(entry.node):
            if name not in (*_PUBLIC_NAMES, *found) and (used := find(entry.module, name)):
                found[name] = used
                waiting.append(used)
    return [found[name] for name in sorted(found)]


def _names_in_types(node: ast.stmt) -> Iterator[str]:
    hints: list[ast.expr | None] = []
    if isinstance(node, ast.FunctionDef):
        hints = [a.annotation for a in ast.walk(node.args) if isinstance(a, ast.arg)]
        hints.append(node.returns)
    elif isinstance(node, ast.Assign | ast.AnnAssign):
        hints = [node.value]
    return (n.id for hint in hints if hint for n in ast.walk(hint) if isinstance(n, ast.Name))


def _type(entry: Definition) -> str:
    if isinstance(entry.node, ast.ClassDef):
        return f"{code(entry.name)}: {paragraphs(entry.doc)[0]}"
    alias = code(ast.unparse(entry.node))
    return f"{alias}: {line(entry.doc)}" if entry.doc else alias


def _keywords(options: type[Options]) -> str:
    """The options of the class, without those that an earlier row of the table lists."""
    shared = (kind for kind in (Options, SheetOptions) if kind is not options)
    inherited = {name for kind in shared for name in declared(kind)}
    types, found = option_types(options), []
    for item in (item for item in declared(options).values() if item.name not in inherited):
        kind = get_origin(types[item.name]) or types[item.name]
        keyword = code(f"{item.name}: {_KEYWORD_TYPES.get(kind, kind).__name__}")
        found.append(f"{keyword} ({code(flag)})" if (flag := item.metadata["flag"]) else keyword)
    return ", ".join(found)

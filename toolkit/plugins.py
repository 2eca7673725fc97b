"""Loads the rules that users write in their own files."""

import hashlib
import inspect
import sys
import traceback
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Literal, get_origin

from formulations.errors import InputError, Problem, refuse
from formulations.rules import STAGES, Rule, parameters
from toolkit.domain import Domain

Plugin = str | Path | type[Rule]


def load_rules(domain: Domain, plugins: Plugin | Iterable[Plugin]) -> dict[str, type[Rule]]:
    """The rules that a file of this half may name: the built-in ones, then the plug-ins'."""
    rules = {rule.name: rule for rule in domain.rules}
    for plugin in [plugins] if isinstance(plugins, str | Path | type) else plugins:
        file = None if isinstance(plugin, type) else str(plugin)
        for rule in [plugin] if isinstance(plugin, type) else _rules_in(Path(plugin)):
            refuse(Problem(f"{rule.__name__}: {fault}", file=file) for fault in _faults(rule))
            if rule.stage in STAGES[domain.kind] and rules.setdefault(rule.name, rule) is not rule:
                message = f'there is already a rule named "{rule.name}"'
                raise InputError(Problem(message, "Give yours another name.", file))
    return rules


def _faults(rule: type[Rule]) -> Iterator[str]:
    stages = [stage for half in STAGES.values() for stage in half]
    if not isinstance(getattr(rule, "name", None), str):
        yield 'it has no name. Set name = "my-rule" in the class'
    if getattr(rule, "stage", None) not in stages:
        yield f"it must declare its stage, as one of: {', '.join(stages)}"
    try:
        declared = parameters(rule)
    except NameError as error:
        yield f"its annotations cannot be read ({error})"
        return
    for parameter in declared:
        plain = parameter.type in (int, float, bool, str) or get_origin(parameter.type) is Literal
        if not plain:
            yield f"{parameter.name} must be an int, float, bool, str or Literal, or a tuple of one"


def _rules_in(path: Path) -> list[type[Rule]]:
    module = _import(path)
    classes = [
        value
        for value in vars(module).values()
        if isinstance(value, type)
        and issubclass(value, Rule)
        and value.__module__ == module.__name__
    ]
    # A class without a name that others extend is a base class, not a forgotten name.
    rules = [rule for rule in classes if hasattr(rule, "name") or not rule.__subclasses__()]
    if not rules:
        remedy = "Define a subclass of AuctionRule or Rule in it; see docs/rules.md."
        raise InputError(Problem("this plug-in defines no rule", remedy, str(path)))
    return rules


def _import(path: Path) -> ModuleType:
    import cloudpickle

    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(Problem(f"cannot read it: {error.strerror}", file=str(path))) from error
    name = f"freightopt_plugin_{hashlib.sha256(source).hexdigest()[:16]}"
    if name in sys.modules:
        return sys.modules[name]
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except Exception as error:
        del sys.modules[name]
        lines = [
            f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)
        ]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        message = f"the plug-in failed to load ({type(error).__name__}: {error})"
        raise InputError(Problem(message, "Mend that line.", str(path), line)) from error
    # Workers need no copy of the file.
    cloudpickle.register_pickle_by_value(module)
    return module


def fingerprint(plugin: Plugin) -> str:
    """Text that changes when a plug-in's code does."""
    if not isinstance(plugin, type):
        return _import(Path(plugin)).__name__
    try:
        return inspect.getsource(plugin)
    except (OSError, TypeError):  # typed at a prompt
        return plugin.name

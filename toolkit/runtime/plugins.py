"""Loads what users define in their own files: rules, variants, sets, link models, penalties."""

import hashlib
import inspect
import sys
import traceback
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from formulations.auction.forms import Form
from formulations.auction.uncertainty import SETS, Polytope
from formulations.auction.variants import VARIANTS, Variant
from formulations.errors import InputError, Problem, refuse
from formulations.rules import HOOKS, STAGES, Rule, parameters
from formulations.traffic.link_models import LINK_MODELS, LinkModel
from formulations.traffic.penalties import PENALTIES, ArrivalPenalty
from toolkit.runtime.catalog import Domain

Plugin = str | Path | type[Rule] | type[Polytope] | type[LinkModel] | type[ArrivalPenalty] | Variant
"""A Python file, or what one defines: a variant, or the class of a rule, a set or a function."""
_KINDS: dict[type, str] = {
    Rule: "rule",
    Polytope: "set",
    LinkModel: "link model",
    ArrivalPenalty: "penalty",
}
_DOMAINS = {"model": "auction", "set": "auction", "link model": "traffic", "penalty": "traffic"}


def listed(plugins: Plugin | Iterable[Plugin]) -> list[Plugin]:
    return [plugins] if isinstance(plugins, str | Path | type | Variant) else list(plugins)


def load(
    domain: Domain, plugins: Iterable[Plugin]
) -> tuple[dict[str, type[Rule]], tuple[Any, ...]]:
    """The rules that a file may name, built-in ones included; and all else that is added."""
    rules = {rule.name: rule for rule in domain.rules}
    known: dict[str, dict[str, Any]] = {
        "rule": rules,
        "model": {model.name: model for model in domain.models},
        "set": {kind.name: kind for kind in SETS},
        "link model": dict(LINK_MODELS),
        "penalty": {kind.name: kind for kind in PENALTIES},
    }
    extensions = []
    for plugin in plugins:
        file = str(plugin) if isinstance(plugin, str | Path) else None
        for part in parts_of(plugin):
            kind, faults = _kind_and_faults(part)
            title = getattr(part, "__name__", None) or part.name
            refuse(Problem(f"{title}: {fault}", file=file) for fault in faults)
            if not (
                part.stage in STAGES[domain.kind]
                if kind == "rule"
                else _DOMAINS[kind] == domain.kind
            ):
                continue
            if known[kind].setdefault(part.name, part) is not part:
                message = f'there is already a {kind} named "{part.name}"'
                raise InputError(Problem(message, "Give yours another name.", file))
            extensions += [] if kind == "rule" else [part]
    return rules, tuple(extensions)


def warn_if_unused(plugins: Iterable[Plugin], instance: Any) -> None:
    """A rule acts only where the instance names it, which a newcomer may not expect."""
    used = {*map(type, instance.rules)}
    for plugin in plugins:
        parts = parts_of(plugin)
        if not any(part in used or part in getattr(instance, "extensions", ()) for part in parts):
            remedy = f'A rule is named in the file, as <rule name="{parts[0].name}"/>.'
            warnings.warn(f"{instance.source} uses nothing of {plugin}. {remedy}", stacklevel=4)


def _kind_and_faults(part: Any) -> tuple[str, Iterable[str]]:
    if isinstance(part, Variant):
        return "model", _variant_faults(part)
    if not isinstance(part, type) or not issubclass(part, tuple(_KINDS)):
        kinds = ", ".join(base.__name__ for base in _KINDS)
        raise InputError(f"a plug-in is a file, a Variant, or a subclass of {kinds}: {part!r}")
    kind = next(name for base, name in _KINDS.items() if issubclass(part, base))
    if not isinstance(getattr(part, "name", None), str):
        return kind, [f'it has no name. Set name = "my-{kind}" in the class']
    if issubclass(part, LinkModel | ArrivalPenalty):
        faults = [f"it has no method {name}" for name in sorted(part.__abstractmethods__)]
        needs = [p for p in inspect.signature(part).parameters.values() if p.default is p.empty]
        return kind, faults + [
            f"a file cannot set its {p.name}, so give that a default" for p in needs
        ]
    return kind, _rule_faults(part) if issubclass(part, Rule) else _overrides(part, ("vertices",))


def _rule_faults(rule: type[Rule]) -> Iterator[str]:
    if getattr(rule, "stage", None) not in HOOKS:
        yield f"it must declare its stage, as one of: {', '.join(HOOKS)}"
    try:
        declared = parameters(rule)
    except NameError as error:
        yield f"its annotations cannot be read ({error})"
        return
    for parameter in declared:
        if not parameter.is_plain:
            yield f"{parameter.name} must be an int, float, bool, str or Literal, or a tuple of one"


def _variant_faults(variant: Variant) -> Iterator[str]:
    if not isinstance(variant.form, Form):
        yield "its form must be an object such as LaneShortage() or BidShortage()"
    else:
        yield from _overrides(type(variant.form), variant.form.hooks)
    if not isinstance(variant.rules, tuple) or not all(isinstance(r, Rule) for r in variant.rules):
        yield "its rules must be a tuple of objects, such as (Xor(),)"


def _overrides(kind: type, hooks: tuple[str, ...]) -> Iterator[str]:
    """Only the ``hooks`` may be overridden: the fast methods assume the built-in remainder."""
    ours = next(base for base in kind.__mro__ if base.__module__.startswith("formulations."))
    if ours in SETS:
        yield "derive it from Polytope"
    free = (*hooks, "needs", "default_gamma", "warning")
    for name in dir(ours):
        fixed = not name.startswith("_") and name not in free
        if fixed and getattr(kind, name) is not getattr(ours, name):
            yield f"it overrides {name}, and may only override: {', '.join(hooks) or 'nothing'}"


def parts_of(plugin: Plugin) -> list[Any]:
    """What a plug-in defines."""
    if not isinstance(plugin, str | Path):
        return [plugin]
    module = _import(Path(plugin))
    parts = [
        part
        for part in _classes(module)
        # A class without a name that others extend is a base class, not a forgotten name.
        if issubclass(part, tuple(_KINDS)) and (hasattr(part, "name") or not part.__subclasses__())
    ]
    parts += [v for v in vars(module).values() if isinstance(v, Variant) and v not in VARIANTS]
    if not parts:
        remedy = (
            "Define a Variant, or subclass one such as AuctionRule. See docs/how-to/extending.md."
        )
        raise InputError(
            Problem("this plug-in defines no rule, set or variant", remedy, str(plugin))
        )
    return parts


def _classes(module: ModuleType) -> list[Any]:
    values = vars(module).values()
    return [v for v in values if isinstance(v, type) and v.__module__ == module.__name__]


def _warn_of_dead_methods(module: ModuleType, code: CodeType) -> None:
    """A method that is no part of the contract, and that nothing calls, is most likely misspelt."""
    called = {name for names in HOOKS.values() for name in names}
    waiting = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    while waiting:
        inner = waiting.pop()
        called.update(inner.co_names if inner.co_flags & inspect.CO_OPTIMIZED else ())
        waiting += [constant for constant in inner.co_consts if isinstance(constant, CodeType)]
    for kind in (kind for kind in _classes(module) if issubclass(kind, (*_KINDS, Form))):
        for name, value in vars(kind).items():
            known = name in called or any(hasattr(base, name) for base in kind.__bases__)
            if inspect.isfunction(value) and not known and not name.startswith("_"):
                message = (
                    f"{module.__file__}: nothing calls {kind.__name__}.{name}. Is it misspelt?"
                )
                warnings.warn(message, stacklevel=1)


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
        exec(code := compile(source, str(path), "exec"), vars(module))
    except Exception as error:
        del sys.modules[name]
        lines = [
            f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)
        ]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        message = f"the plug-in failed to load ({type(error).__name__}: {error})"
        raise InputError(Problem(message, "Mend that line.", str(path), line)) from error
    _warn_of_dead_methods(module, code)
    # Workers need no copy of the file.
    cloudpickle.register_pickle_by_value(module)
    return module


def fingerprint(plugin: Plugin) -> str:
    """Text that changes when a plug-in's code does."""
    if isinstance(plugin, str | Path):
        return _import(Path(plugin)).__name__
    if isinstance(plugin, Variant):
        kinds: Any = map(type, (plugin.form, *plugin.rules))
        return " ".join([plugin.name, *map(str, plugin.rules), *map(fingerprint, kinds)])
    try:
        return inspect.getsource(plugin)
    except (OSError, TypeError):  # typed at a prompt
        return plugin.__name__

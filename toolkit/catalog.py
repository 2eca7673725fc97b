"""What each half of the toolkit offers. Nothing here loads a solver."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType
from typing import Any

from formulations.errors import Problem
from formulations.rules import Rule
from toolkit.options import Options

KINDS = ("auction", "traffic")


@dataclass(frozen=True)
class Model:
    """A value of ``--model``, with a line on each of its methods. The first is the default."""

    name: str
    summary: str
    methods: Mapping[str, str]


@dataclass(frozen=True)
class Half:
    """Auctions or traffic. ``toolkit.<kind>.catalog`` defines one as ``HALF``."""

    kind: str
    models: tuple[Model, ...]
    default_model: str
    rules: tuple[type[Rule], ...]
    options: type[Options]
    describe: Callable[[Any], Mapping[str, object]]
    """Facts about an instance, for ``check``."""
    problems: Callable[[Any, Any], Iterable[Problem]]
    """Why an instance cannot run under the given options, such as a missing attribute."""
    cannot_export: Mapping[str, str] = field(default_factory=dict)
    """File endings that cannot hold these models, each with the reason."""

    @property
    def api(self) -> ModuleType:
        """The module with ``build``, ``solve``, ``solve_model`` and ``exportable``."""
        return import_module(f"toolkit.{self.kind}.api")

    @property
    def xml(self) -> ModuleType:
        """The module with ``from_xml`` and ``to_xml``."""
        return import_module(f"toolkit.files.{self.kind}_xml")


def half(kind: str) -> Half:
    return import_module(f"toolkit.{kind}.catalog").HALF

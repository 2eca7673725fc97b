"""How a sheet is to be read, and the check of an importer's arguments."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from formulations.errors import InputError
from toolkit.runtime.options import Settings, SheetSettings
from toolkit.runtime.values import Unwanted, checked, shown


@dataclass(frozen=True, kw_only=True)
class Reading(SheetSettings):
    """What the user says about a file, to settle what it leaves open.

    ``sheets`` and ``columns`` are ``None`` for a command without those flags.
    """

    def __post_init__(self) -> None:
        """Users make one without ``of``, so it checks itself."""
        vars(self).update(vars(SheetSettings.of(vars(self))))

    @classmethod
    def of(cls, given: Mapping[str, Any] | Settings) -> Self:
        """From keywords, or from wider settings that hold these among others."""
        if isinstance(given, Settings):
            own = {item.name: getattr(given, item.name) for item in fields(cls)}
            given = own | {"sheets": own["sheets"] or (), "columns": own["columns"] or {}}
        return super().of(given)


def argument(name: str, value: Any, hint: Any) -> Any:
    """An argument that is no flag, such as the path of the file to import, as that type."""
    try:
        return checked(value, hint)
    except Unwanted as wanted:
        raise InputError(f"{name} must be {wanted}, not {shown(value)}") from None

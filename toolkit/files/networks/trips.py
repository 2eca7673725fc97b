"""Trip tables, and which of a file's columns or matrices hold cars and which hold trucks."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from formulations.errors import InputError, Problem, some, suggest
from formulations.traffic.data import VehicleClass
from toolkit.files.account import Account
from toolkit.files.networks.modes import is_plain, mode_of, of_mode
from toolkit.files.sheets import Reading

MAX_VOLUME = 1e12
"""The most trips in one entry. It keeps their sums within what an instance file can hold."""

Entry = tuple[str, str, float, int | None]
"""The origin, the destination, a number of trips above 0, and the line in the file."""


@dataclass
class Trips:
    """The trips of one class in one file."""

    file: str
    vehicles: VehicleClass
    entries: list[Entry] = field(default_factory=list)


@dataclass(frozen=True)
class TripFile:
    """A file to read. ``vehicles`` is the class of the trips whose mode it does not name.

    A file of trucks gives only trucks. ``matrix`` has the names that the user chose.
    """

    path: Path
    vehicles: VehicleClass
    zones: Collection[str]
    account: Account
    matrix: str | None = None
    reading: Reading | None = None

    def by_class(self, names: Sequence[str]) -> dict[str, VehicleClass]:
        """Those of the file's columns or matrices that are to be read, going by their names."""
        own = of_mode(names, self.vehicles)
        if self.matrix is not None:
            own = [self.matrix] if self.matrix in names else self.matrix.split(",")
        for name in (name for name in own if name not in names):
            message = f'there is no column or matrix "{name}"'
            raise InputError(Problem(message, suggest(name, names), str(self.path)))
        found: dict[str, VehicleClass] = dict.fromkeys(own, self.vehicles)
        if self.vehicles == "cars":
            found |= {name: "trucks" for name in of_mode(names, "trucks") if name not in own}
        return found

    def passes_over(self, name: str) -> bool:
        """Whether a column or matrix needs no warning: the cars, where only trucks are sought."""
        return self.vehicles == "trucks" and (mode_of(name) in ("cars", "other") or is_plain(name))

    def unclear(self, names: Sequence[str]) -> InputError:
        """The error for a file in which no name tells where the trips are."""
        flag = "--matrix" if self.vehicles == "cars" else "--truck-matrix"
        found = some([f'"{name}"' for name in names], 15) or "nothing that could hold them"
        message = f"it does not say where the trips of {self.vehicles} are: it has {found}"
        remedy = f"Call the column volume or {self.vehicles}, or choose some with {flag} A,B."
        return InputError(Problem(message, remedy, str(self.path)))

    def zone(self, label: str) -> str:
        """The zone of a label, which a matrix may write as ``Zone 7``, ``X7`` or ``007``."""
        if label in self.zones:
            return label
        bare = label.lower()
        for prefix in ("zone", "taz", "z", "x", "_"):
            bare = bare.removeprefix(prefix)
        return next((zone for zone in (bare, bare.lstrip("0")) if zone in self.zones), label)

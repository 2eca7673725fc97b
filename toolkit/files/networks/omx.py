"""Reads trips from an Open Matrix (OMX) file: HDF5, with matrices in data and zones in lookup."""

from typing import Any

import numpy as np

from formulations.errors import InputError, Problem, some
from toolkit.files.networks.cells import plain_id
from toolkit.files.networks.limits import MAX_PAIRS, check_size
from toolkit.files.networks.trips import MAX_VOLUME, TripFile, Trips

MAX_ZONES = 10_000
"""A matrix is read whole, and one of this size takes 800 MB. The number is a judgement."""


def read_omx(file: TripFile) -> list[Trips]:
    try:
        import h5py
    except ImportError as error:
        remedy = (
            'Install the extra: pip install ".[omx]" in the project\'s folder. '
            "Or export the matrix as CSV."
        )
        raise InputError(Problem("OMX files need h5py", remedy, str(file.path))) from error

    def datasets(group: Any, dimensions: int) -> dict[str, Any]:
        found = group.items() if isinstance(group, h5py.Group) else ()
        return {k: v for k, v in found if isinstance(v, h5py.Dataset) and v.ndim == dimensions}

    try:
        with h5py.File(file.path, "r") as omx:
            return _read(file, datasets(omx.get("data"), 2), datasets(omx.get("lookup"), 1))
    except (OSError, KeyError, RuntimeError, TypeError) as error:
        remedy = "Check that it is whole, and compressed with zlib if at all."
        problem = Problem(f"cannot read it as OMX ({error})", remedy, str(file.path))
        raise InputError(problem) from error


def _read(file: TripFile, matrices: dict[str, Any], lookups: dict[str, Any]) -> list[Trips]:
    names = list(matrices)
    chosen = file.by_class(names) or dict.fromkeys(names[: len(names) == 1], file.vehicles)
    if not chosen or (file.vehicles not in chosen.values() and len(chosen) < len(names)):
        raise file.unclear(names)
    unused = (f'"{name}"' for name in names if name not in chosen and not file.passes_over(name))
    file.account.warn(f"{file.path}: matrices that are not used", unused)
    tables = []
    for name, vehicles in chosen.items():
        file.account.note(f'{file.path}: the matrix "{name}" holds {vehicles}, origins in rows.')
        volumes = _volumes(file, name, matrices[name])
        zones = np.array(_zones(file, lookups, len(volumes)), object)
        rows, columns = np.nonzero(volumes)
        lists = zones[rows].tolist(), zones[columns].tolist(), volumes[rows, columns].tolist()
        entries = zip(*lists, [None] * len(rows), strict=True)
        tables.append(Trips(str(file.path), vehicles, list(entries)))
    return tables


def _volumes(file: TripFile, name: str, matrix: Any) -> Any:
    place = f"{file.path}[{name}]"
    check_size(max(matrix.shape), MAX_ZONES, "zones", place)
    if matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "iuf":
        raise InputError(Problem("this is no square matrix of numbers", "Choose another.", place))
    volumes = matrix[()].astype(float)
    missing = np.isnan(volumes) | np.isin(volumes, matrix.attrs.get("NA", ()))
    if count := np.count_nonzero(missing & (volumes != 0)):
        file.account.warn(f"{place}: cells without a value count as no trips: {count:,}.")
    volumes[missing] = 0
    if len(wrong := np.argwhere((volumes < 0) | (volumes >= MAX_VOLUME))):
        row, column = wrong[0] + 1
        message = f"{len(wrong):,} cells are negative or too large, the first at {row}, {column}"
        raise InputError(Problem(message, "Correct them.", place))
    check_size(int(np.count_nonzero(volumes)), MAX_PAIRS, "pairs", place)
    return volumes


def _zones(file: TripFile, lookups: dict[str, Any], size: int) -> list[str]:
    """The zone of each row and column: by the one lookup that can name zones, else by position."""
    labels = {
        name: tuple(file.zone(_label(value)) for value in lookup[()].tolist())
        for name, lookup in lookups.items()
        if len(lookup) == size
    }
    distinct = {name: zones for name, zones in labels.items() if len(set(zones)) == size}
    known = {name: sum(zone in file.zones for zone in zones) for name, zones in distinct.items()}
    best = [name for name in distinct if known[name] == max(known.values())]
    if len({distinct[name] for name in best}) > 1:
        message = f"the lookups {some(best)} could each name the zones"
        raise InputError(Problem(message, "Keep one of them.", str(file.path)))
    if not best:
        file.account.warn(f"{file.path}: no lookup names the zones, so they are 1 to {size}.")
        return [str(number + 1) for number in range(size)]
    file.account.note(f'{file.path}: the zones are those of the lookup "{best[0]}".')
    return list(distinct[best[0]])


def _label(value: Any) -> str:
    return plain_id(value.decode(errors="replace") if isinstance(value, bytes) else str(value))

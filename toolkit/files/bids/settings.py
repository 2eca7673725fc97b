"""What the user says about an import. Each field is a keyword of ``import_bids``."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from formulations.errors import InputError
from toolkit.files.bids.columns import PERIODS


@dataclass(frozen=True, kw_only=True)
class TenderSettings:
    name: str = ""
    period: str | None = None
    spot_markup: float | None = None
    variation: float | None = None
    split_lanes: bool | None = None
    packages: Literal["equal", "by-lane"] | None = None
    currency: str | None = None
    exchange: Mapping[str, float | str] = field(default_factory=dict)
    keep: tuple[str, ...] = ()
    charges: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    carrier_columns: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.period not in (None, *PERIODS):
            raise InputError(f"--period must be one of {', '.join(PERIODS)}, not {self.period!r}")
        if self.packages not in (None, "equal", "by-lane"):
            raise InputError(f"--packages must be equal or by-lane, not {self.packages!r}")
        for flag, value in (("--spot-markup", self.spot_markup), ("--variation", self.variation)):
            if value is not None and not 0 <= value < 10:
                raise InputError(f"{flag} must be a fraction, such as 0.25 for 25%, not {value:g}")
        for currency, worth in self.exchange.items():
            try:
                valid = 0 < float(worth) < math.inf
            except (TypeError, ValueError):
                valid = False
            if not valid:
                raise InputError(
                    f"--exchange {currency}= needs a number such as 0.74, not {worth!r}"
                )

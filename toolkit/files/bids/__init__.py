"""Makes an auction of the lanes, bids, terms and rules in a tender's sheets."""

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal

from formulations.auction.data import Auction
from formulations.errors import InputError, some
from toolkit.files.bids.settings import TenderSettings
from toolkit.files.bids.template import write_bid_sheets
from toolkit.files.bids.tender import read_tender
from toolkit.files.sheets import Reading

Texts = str | Iterable[str]


def import_bids(
    files: str | Path | Iterable[str | Path],
    *,
    name: str = "",
    columns: Mapping[str, str] | None = None,
    sheets: Texts = (),
    decimal: str | None = None,
    encoding: str | None = None,
    period: str | None = None,
    spot_markup: float | None = None,
    variation: float | None = None,
    split_lanes: bool | None = None,
    keep: Texts | Mapping[str, str] = (),
    packages: Literal["equal", "by-lane"] | None = None,
    currency: str | None = None,
    exchange: Mapping[str, float | str] | None = None,
    charges: Texts = (),
    ignore: Texts = (),
    carrier_columns: Texts = (),
    bid_sheets: str | Path | None = None,
    carriers: Texts = (),
) -> tuple[Auction, str]:
    """The auction, and an account of what was matched, kept, converted, defaulted and skipped.

    The keywords are the flags of ``freightopt import bids``. Whatever could mean a wrong award
    is told through ``warnings``.
    """
    settings = TenderSettings(
        name=name,
        period=period,
        spot_markup=spot_markup,
        variation=variation,
        split_lanes=split_lanes,
        packages=packages,
        currency=currency,
        exchange=exchange or {},
        keep=_listed(map("=".join, keep.items()) if isinstance(keep, Mapping) else keep),
        charges=_listed(charges),
        ignore=_listed(ignore),
        carrier_columns=_listed(carrier_columns),
    )
    if (invited := _listed(carriers)) and bid_sheets is None:
        raise InputError("--carrier says whom the blank sheets are for, so it needs --bid-sheets")
    reading = Reading(
        encoding=encoding, decimal=decimal, sheets=_listed(sheets), columns=columns or {}
    )
    paths = [files] if isinstance(files, str | Path) else files
    auction, lanes, account = read_tender(paths, reading, settings)
    told = str(account)
    if bid_sheets is not None:
        written = write_bid_sheets(Path(bid_sheets), lanes, auction.currency, invited)
        told += f"\n\nWrote blank bid sheets into {bid_sheets}: {some(written)}."
    elif not auction.bids:
        account.warn(
            "No sheet has rates, so the auction has no bids yet. --bid-sheets FOLDER writes blank "
            'sheets to send out. If a column does hold rates, give --column rate="HEADING".'
        )
    for text in account.warnings:
        warnings.warn(text, stacklevel=2)
    return auction, told


def _listed(texts: Texts) -> tuple[str, ...]:
    return (texts,) if isinstance(texts, str) else tuple(texts)

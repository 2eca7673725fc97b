"""Makes an auction of the lanes, bids, terms and rules in a tender's sheets."""

from collections.abc import Iterable, Mapping
from typing import Literal, Protocol

from formulations.auction.data import Auction
from toolkit.files.bids.settings import TenderSettings
from toolkit.files.settings import argument
from toolkit.runtime.aliases import FilePath


class Frame(Protocol):
    """A pandas ``DataFrame`` or ``Series``. pandas is optional, so signatures name this instead."""

    @property
    def ndim(self) -> int: ...

    def isna(self) -> object: ...


Sheet = FilePath | Frame | Mapping[str, FilePath | Frame | Mapping[str, Frame]]
"""A file, a pandas frame, or a mapping from names to files and frames. In place of one frame, a
name may have the frames of a workbook's tabs, by the tabs' names."""

Texts = str | Iterable[str]
"""One text, or a list of them."""


def import_bids(
    files: Sheet | Iterable[Sheet],
    *,
    name: str = "",
    columns: Mapping[str, str] | None = None,
    sheets: Texts = (),
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    period: Literal["week", "month", "quarter", "year"] | None = None,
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
    bid_sheets: FilePath | None = None,
    carriers: Texts = (),
) -> tuple[Auction, str]:
    """Make an auction of a tender's tables of lanes, bids, terms, rules and exchange rates.

    ``files`` are CSV files, workbooks or pandas data frames: one, a list, or a mapping from names
    to them. A name does what a file's name does, so it can give the carrier and the round. The
    frames are not changed. ``name`` is that of the auction.

    ``columns`` maps the name of a column, such as ``rate``, to its heading. ``sheets`` are the
    tabs to read, ``decimal`` is the decimal mark of numbers that are text, and ``encoding`` is
    the code page of CSV that is not Unicode. Four keywords list headings: ``carrier_columns``
    those that are carriers' names over their rates, ``charges`` those to add to each load's
    price, ``ignore`` those to leave unread, and ``keep`` those to store as ``data``. ``keep`` may
    also map the names of the data to headings.

    ``period`` is that of volumes that state none, a year by default. A missing spot price lies
    the fraction ``spot_markup`` above the lane's highest bid, 0.25 by default, and a missing
    standard deviation is the fraction ``variation`` of the volume. ``split_lanes`` says whether
    winners may share a lane; by default they may only if a bid or a rule calls for it.
    ``packages`` says whether a package carries one volume on all its lanes, as it does by
    default. ``exchange`` gives the worth of one unit of each other currency in ``currency``.

    ``bid_sheets`` is a folder into which to write a blank workbook of the lanes for each of
    ``carriers``, or else one for any carrier.

    Returns the auction, and an account to print of what was matched, kept, converted, defaulted
    and skipped. Whatever could mean a wrong award is issued as a ``UserWarning``. Raises
    ``InputError`` with the faults that were found, each with its file or frame and its cell.
    """
    keywords = dict(locals())
    # The command line loads this package for its settings alone, so the readers are loaded here.
    from toolkit.files.account import Account
    from toolkit.files.bids.tender import import_tender

    del keywords["files"]
    if isinstance(keep, Mapping):
        keywords["keep"] = map("=".join, argument("--keep", keep, Mapping[str, str]).items())
    account = Account(keywords)
    auction, told = import_tender(files, TenderSettings.of(keywords), account)
    account.issue_warnings()
    return auction, told

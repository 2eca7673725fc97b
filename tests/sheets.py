"""Imports sheets, and sums up what came of them."""

import warnings

import toolkit


def imported(*paths, **options):
    """The auction, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        auction, _ = toolkit.import_bids(paths, **options)
    return auction, "\n".join(str(warning.message) for warning in caught)


def prices(auction):
    return {f"{bid.carrier}/{bid.id}": bid.price for bid in auction.bids}

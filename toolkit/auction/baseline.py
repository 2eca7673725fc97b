"""What the same volumes cost at today's rates, at the lowest bids and on the spot market."""

from toolkit.auction.tables import Entry, difference, tidy


def baseline(tables: Entry) -> Entry:
    """The keys ``baseline`` and ``savings``.

    A spot price that nobody quoted is in none of them: a saving leaves the loads at such a price
    out of both of its sides.
    """
    lanes = tables["lanes"]
    spot = [None if lane["spot_assumed"] else lane["spot_price"] for lane in lanes]
    prices = {
        "current": [lane["current_price"] for lane in lanes],
        "lowest_bids": [
            price if lane["lowest_price"] is None else lane["lowest_price"]
            for lane, price in zip(lanes, spot, strict=True)
        ],
        "spot": spot,
    }
    volumes = [lane["volume"] for lane in lanes]
    costs = {name: _cost(volumes, by_lane) for name, by_lane in prices.items()}
    priced = [
        difference(lane["volume"], lane["spot"])
        if lane["spot_assumed"] and lane["spot"]
        else volume
        for lane, volume in zip(lanes, volumes, strict=True)
    ]
    paid = tables["true_cost"] - sum(lane["spot_cost"] for lane in lanes if lane["spot_assumed"])
    savings = {
        name: None if (cost := _cost(priced, by_lane)) is None else difference(cost, paid)
        for name, by_lane in prices.items()
    }
    if costs["spot"] is None:
        savings["spot"] = None
    return {"baseline": costs, "savings": savings}


def _cost(volumes: list[float | None], prices: list[float | None]) -> float | None:
    """``None`` unless every lane that has loads has a price, and some lane has one."""
    total = 0.0
    for volume, price in zip(volumes, prices, strict=True):
        if volume is None or (volume and price is None):
            return None
        total += volume * (price or 0)
    return tidy(total) if any(price is not None for price in prices) else None

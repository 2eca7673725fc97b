"""What a table's rows cannot tell: its columns if it is empty, and the type of an empty column."""

_RULE = "rule label line settings words"
_CHANGE = "result against"


def _changes(*quantities: str) -> str:
    return " ".join(f"{name}_before {name}_after {name}_change" for name in quantities)


_HEADERS = {
    "awards": "carrier bid volume lanes price cost adjusted_cost shortage penalty loads volumes",
    "carriers": "carrier name bids lanes loads cost adjusted_cost penalty",
    "lanes": "lane name volume contracted spot shortage spot_price contract_cost spot_cost penalty "
    "incumbent awards spot_assumed current_price lowest_price",
    "conflict": f"{_RULE} message mend",
    "rule_costs": f"{_RULE} without cost exact",
    "differences": "award against mean wins ci95_low ci95_high",
    "cost_changes": f"{_CHANGE} item before after change",
    "carrier_changes": f"{_CHANGE} carrier name {_changes('lanes', 'loads', 'cost')}",
    "lane_changes": f"{_CHANGE} lane name move before after {_changes('spot', 'cost')}",
    "demand_changes": f"{_CHANGE} from to {_changes('cars', 'trucks')}",
    "arc_changes": f"{_CHANGE} arc from to {_changes('cars', 'trucks', 'peak_delay')}",
}
"""Of the tables that a result has even when they have no rows."""

_TEXT = {
    *("against", "arc", "award", "awards", "bid", "carrier", "from", "incumbent", "lane", "to"),
    *("item", "label", "mend", "message", "move", "name", "reason", "result", "rule", "settings"),
    *("method", "model", "verdict", "volumes", "words"),
}
_TEXT_IN_ONE_TABLE = {("awards", "lanes"), ("lane_changes", "before"), ("lane_changes", "after")}
_TRUTH = {"exact", "spot_assumed"}


def header(table: str) -> list[str]:
    """The columns of this table when it has no rows."""
    return _HEADERS.get(table, "").split()


def empty_column_type(table: str, column: str) -> type:
    """What the column would hold, if it held anything."""
    if column in _TEXT or (table, column) in _TEXT_IN_ONE_TABLE:
        return str
    return bool if column in _TRUTH else float

"""Makes the example tender: python scripts/make_tender.py [FOLDER]

The cities are real. The shipper, the carriers, the volumes and the rates are invented.
"""

import csv
import math
import random
import sys
from dataclasses import dataclass
from itertools import permutations
from pathlib import Path
from typing import Any

import toolkit

SEED = 2013
LANES = 200
ROUND_TRIPS = 40
YEARS = range(2014, 2026)

CITIES = {
    "Northeast": {
        "Allentown, PA": (40.60, -75.47), "Baltimore, MD": (39.29, -76.61),
        "Boston, MA": (42.36, -71.06), "Buffalo, NY": (42.89, -78.88),
        "Harrisburg, PA": (40.27, -76.88), "Newark, NJ": (40.74, -74.17),
        "Pittsburgh, PA": (40.44, -80.00),
    },
    "Southeast": {
        "Atlanta, GA": (33.75, -84.39), "Charlotte, NC": (35.23, -80.84),
        "Jacksonville, FL": (30.33, -81.66), "Memphis, TN": (35.15, -90.05),
        "Nashville, TN": (36.16, -86.78), "Orlando, FL": (28.54, -81.38),
        "Savannah, GA": (32.08, -81.09),
    },
    "Midwest": {
        "Chicago, IL": (41.88, -87.63), "Columbus, OH": (39.96, -83.00),
        "Detroit, MI": (42.33, -83.05), "Indianapolis, IN": (39.77, -86.16),
        "Kansas City, MO": (39.10, -94.58), "Minneapolis, MN": (44.98, -93.27),
        "St. Louis, MO": (38.63, -90.20),
    },
    "South": {
        "Dallas, TX": (32.78, -96.80), "El Paso, TX": (31.76, -106.49),
        "Houston, TX": (29.76, -95.37), "Laredo, TX": (27.53, -99.49),
        "Oklahoma City, OK": (35.47, -97.52), "Shreveport, LA": (32.53, -93.75),
    },
    "West": {
        "Denver, CO": (39.74, -104.99), "Los Angeles, CA": (34.05, -118.24),
        "Phoenix, AZ": (33.45, -112.07), "Portland, OR": (45.52, -122.68),
        "Reno, NV": (39.53, -119.81), "Salt Lake City, UT": (40.76, -111.89),
        "Stockton, CA": (37.96, -121.29),
    },
}  # fmt: skip
REGION = {city: region for region, cities in CITIES.items() for city in cities}

# Id: name, type, home region (none for a national fleet), and its level of rates.
CARRIERS = {
    "ALDR": ("Alderwick Freight", "Asset", None, 0.985),
    "BRMB": ("Bramblegate Lines", "Asset", None, 1.0),
    "CNDR": ("Cinderfoot Trucking", "Asset", "Midwest", 0.96),
    "DSKW": ("Duskwater Transport", "Asset", "Southeast", 0.96),
    "ELMQ": ("Elmquarry Carriers", "Asset", "Northeast", 0.96),
    "FNNL": ("Fennelrock Express", "Asset", "West", 0.96),
    "GLDH": ("Gildhollow Motor Freight", "Asset", "South", 0.96),
    "HZLM": ("Hazelmarch Haulage", "Asset", "Midwest", 0.98),
    "INKP": ("Inkpine Cartage", "Asset", "Northeast", 0.98),
    "JNPR": ("Juniper Notch Trucking", "Asset", "West", 0.98),
    "KSTW": ("Kestrelwold Transport", "Asset", "Southeast", 0.98),
    "LRKF": ("Larkfen Lines", "Asset", "South", 0.98),
    "MSSV": ("Mossvane Logistics", "Broker", None, 0.99),
    "NTTL": ("Nettlecombe Brokerage", "Broker", None, 1.01),
    "OTTR": ("Otterspan Freight Services", "Broker", None, 1.02),
}

RULES = [
    ["Label", "Rule", "Max", "Min Share", "Factor", "Lane Groups", "Carrier Groups"],
    ["At most eight carriers", "winners", 8, "", "", "", ""],
    ["No carrier has over 30 lanes", "lane-limit", 30, "", "", "", ""],
    ["Keep half of the Northeast", "keep-incumbents", "", "50%", "", "Northeast", ""],
    ["Brokers are late more often", "price-adjustment", "", "", 1.03, "", "Broker"],
]
TERMS = [
    ["Carrier", "Region", "Max Loads Per Week", "Discount", "Min Lanes", "Acceptance Rate"],
    ["ALDR", "", 120, "", "", "96%"],
    ["BRMB", "", "", "2%", 15, "95%"],
    ["BRMB", "", "", "3%", 25, ""],
    ["CNDR", "Midwest", 60, "", "", "93%"],
    ["FNNL", "West", 40, "", "", "94%"],
    ["MSSV", "", "", "", "", "82%"],
    ["NTTL", "", "", "", "", "85%"],
    ["OTTR", "", "", "", "", "80%"],
]


@dataclass
class Lane:
    id: str
    origin: str
    destination: str
    weekly: float
    variation: float
    market: float
    """What a load usually costs under contract, before fuel."""
    incumbent: str = ""

    @property
    def miles(self) -> int:
        return miles(self.origin, self.destination)

    @property
    def fuel(self) -> float:
        return 0.42 * self.miles


def miles(origin: str, destination: str) -> int:
    """The great circle, and a fifth more for the roads."""
    (a, b), (c, d) = (map(math.radians, CITIES[REGION[x]][x]) for x in (origin, destination))
    cosine = math.sin(a) * math.sin(c) + math.cos(a) * math.cos(c) * math.cos(d - b)
    return round(1.2 * 3959 * math.acos(cosine))


def make_lanes(draw: random.Random) -> list[Lane]:
    """Short hauls are likelier. The first lanes come in pairs, out and back with equal volumes."""
    pairs = sorted(permutations(REGION, 2), key=lambda p: draw.expovariate(miles(*p) ** -1.6))
    chosen: dict[tuple[str, str], float] = {}
    for origin, destination in pairs:
        if len(chosen) < LANES and (origin, destination) not in chosen:
            weekly = max(0.5, round(2 * draw.lognormvariate(1.1, 0.75)) / 2)
            chosen[origin, destination] = weekly
            if len(chosen) < 2 * ROUND_TRIPS:
                chosen[destination, origin] = weekly
    return [
        Lane(
            f"L{number:03}", *ends, weekly, draw.uniform(0.1, 0.45),
            (330 + 1.62 * miles(*ends)) * draw.uniform(0.88, 1.14),
        )
        for number, (ends, weekly) in enumerate(chosen.items(), start=1)
    ]  # fmt: skip


def make_bids(lanes: list[Lane], draw: random.Random) -> list[list[Any]]:
    rows = []
    bidders: dict[str, list[str]] = {lane.id: [] for lane in lanes}
    paired = lanes[: 2 * ROUND_TRIPS]
    for number, (carrier, (name, kind, home, level)) in enumerate(CARRIERS.items()):
        who, rates = [carrier, name, kind], {}
        for lane in lanes:
            near = home in (None, REGION[lane.origin], REGION[lane.destination])
            if draw.random() > (0.05 if not near else 0.85 if home else 0.6):
                continue
            rate = rates[lane.id] = lane.market * level * draw.gauss(1 if near else 1.1, 0.055)
            bidders[lane.id].append(carrier)
            # A fleet that is promised its loads, and need take no surge, asks less.
            limits: list[Any] = ["", "", ""]
            if kind == "Asset" and draw.random() < 0.3:
                rate *= 0.96
                limits = [round(0.9 * lane.weekly, 1), math.ceil(1.1 * lane.weekly), "$350"]
            price = [f"${rate:,.2f}", "", ""]
            if number % 3 == 1:
                price = ["", f"${rate / max(lane.miles, 200):.2f}", "$650.00"]
            rows.append([*who, lane.id, "", *price, f"${lane.fuel:,.2f}", *limits])
        for trip, both in enumerate(zip(paired[::2], paired[1::2], strict=True), start=1):
            if kind == "Asset" and all(lane.id in rates for lane in both) and draw.random() < 0.6:
                discount = draw.uniform(0.04, 0.1)
                for lane in both:
                    price = [f"${rates[lane.id] * (1 - discount):,.2f}", "", ""]
                    limits = [round(0.8 * lane.weekly, 1), math.ceil(1.25 * lane.weekly), "$500"]
                    rows.append([*who, lane.id, f"RT{trip}", *price, f"${lane.fuel:,.2f}", *limits])
    for lane in lanes:
        lane.incumbent = draw.choice(bidders[lane.id]) if bidders[lane.id] else ""
    return rows


def make_history(lanes: list[Lane], draw: random.Random) -> list[list[Any]]:
    """A good year is good for a whole region."""
    trade = {(region, year): draw.gauss(1, 0.07) for region in CITIES for year in YEARS}
    rows = []
    for lane in lanes:
        shape = (0.9 * lane.variation) ** -2
        means = (52 * lane.weekly * trade[REGION[lane.origin], year] for year in YEARS)
        rows.append([lane.id, *(round(draw.gammavariate(shape, mean / shape)) for mean in means)])
    return rows


def write(path: Path, title: str, header: list[Any], rows: list[list[Any]]) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        lines = [[f"Truckload tender: {title}"], ["All figures are invented."], [], header, *rows]
        csv.writer(file, lineterminator="\n").writerows(lines)
    return path


def main(folder: Path) -> None:
    draw = random.Random(SEED)
    lanes = make_lanes(draw)
    bids = make_bids(lanes, draw)
    today = random.Random(SEED + 1)
    listed = [
        [
            *(i.id, i.origin, i.destination, REGION[i.origin], i.miles, f"{i.weekly:g}"),
            f"{i.weekly * i.variation:.2f}",
            f"${(i.market + i.fuel) * draw.uniform(1.1, 1.3):,.0f}.00",
            i.incumbent,
            f"${(i.market + i.fuel) * today.uniform(0.95, 1.07):,.2f}",
        ]
        for i in lanes
    ]
    lane_header = (
        "Lane ID,Origin,Destination,Region,Miles,Loads Per Week,Std Dev,Spot Rate,Incumbent,"
        "Current All-in Rate"
    )
    bid_header = (
        "Carrier,Carrier Name,Carrier Type,Lane ID,Package,Flat Rate*,Rate Per Mile*,"
        "Minimum Charge*,Fuel Surcharge*,Min Loads Per Week*,Max Loads Per Week*,Shortage Penalty*"
    )
    sheets = [
        write(folder / "tender-lanes.csv", "lanes", lane_header.split(","), listed),
        write(folder / "tender-bids.csv", "bids", bid_header.split(","), bids),
        write(folder / "tender-rules.csv", "the buyer's rules", RULES[0], RULES[1:]),
    ]
    write(folder / "tender-terms.csv", "carriers' terms", TERMS[0], TERMS[1:])
    history = make_history(lanes, draw)
    write(folder / "tender-history.csv", "loads by year", ["Lane ID", *YEARS], history)
    auction, _ = toolkit.import_bids(sheets, name="Truckload tender")
    toolkit.write(auction, folder / "tender.xml")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "instances")

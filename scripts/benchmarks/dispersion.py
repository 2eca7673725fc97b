"""Games and policies under logit choice: do their gains survive, and how long do they take?"""

from collections import Counter
from pathlib import Path

from support.inputs import INSTANCES, network
from support.measure import Process, figure, freightopt, main, solve


def within(name: str, ran: Process, seconds: float) -> None:
    met = ran.seconds <= seconds and ran.result["status"] == "converged"
    figure(name, f"{ran.result['status']} in {ran.seconds:.0f} s", f"≤ {seconds} s", met)


def show_gains(ran: Process) -> None:
    gains = ran.result["gains"]
    figure("  replayed gain", f"{gains['replayed']:.2%}")
    figure("  by information", f"{gains['information']:.2%}")
    figure("  by anticipation", f"{gains['anticipation']:.2%}")
    excess = abs((1 - gains["replayed"]) / (1 - gains["planned"]) - 1)
    figure("  replayed cost against planned", f"{excess:.1e}", "≤ 1e-3", excess <= 1e-3)


def sioux_falls() -> Path:
    """With point queues, and a tenth of the trips as trucks."""
    return network("SiouxFalls", "--truck-share", 0.1, "--link-model", "queue")


def games() -> None:
    for name, dispersion in (("nguyen-dupuis.xml", 4), ("nguyen-dupuis-heavy.xml", 30)):
        for model in ("mpo", "utc"):
            ran = solve(INSTANCES / name, "--model", model, "--dispersion", dispersion)
            within(f"{name}, {model}, θ = {dispersion}", ran, 30)
            show_gains(ran)


def whole_trucks() -> None:
    ran = solve(sioux_falls(), "--model", "mpo", "--dispersion", 5, "--whole-trucks")
    within("Sioux Falls, mpo, θ = 5", ran, 180)
    show_gains(ran)
    lost = 1 - ran.result["gains"]["whole_trucks"] / ran.result["gains"]["replayed"]
    figure("  share of the gain lost in whole trucks", f"{lost:.1%}", "≤ 20%", lost <= 0.2)
    rows = sum(rate > 0 for path in ran.result["paths"] for rate in path["trucks"])
    figure("  rows of the schedule", f"{rows:,}")


def bans() -> None:
    ran = freightopt(
        "policy", sioux_falls(), "--model", "due", "--dispersion", 5, "--json", "--quiet"
    )
    rows, total = ran.result["bans"], ran.result["objective"]
    within(f"Sioux Falls, {len(rows)} bans on {ran.result['choice']['paths']:,} paths", ran, 300)
    solved = [row for row in rows if row["noise"]]
    noise = max((row["noise"]["total"] / total for row in solved), default=1)
    figure("  greatest noise / total", f"{noise:.1e}", "< 1e-4", noise < 1e-4)
    figure("  verdicts", str(dict(Counter(row["verdict"] for row in rows))))
    for row in solved[:1]:
        figure(f"  best ban, arc {row['arcs'][0]}", f"{row['change']['total'] / total:+.2%}")


if __name__ == "__main__":
    main(games, whole_trucks, bans)

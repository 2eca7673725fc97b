"""The freight games and the declarative route: do they reach their targets, and at what cost?"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from support.inputs import INSTANCES, ROOT, network
from support.measure import Process, figure, freightopt, main, python, solve

import toolkit

STEEP, SPREAD, HEAVY = (INSTANCES / f"nguyen-dupuis{end}.xml" for end in ("", "-spread", "-heavy"))
TWO_ROADS = INSTANCES / "two-roads.xml"
EQUAL_SECONDS = 20


def effort(ran: Process) -> str:
    return f"{ran.seconds:.0f} s, {ran.memory:.0f} MiB"


def scenarios(ran: Process, key: str) -> dict[str, float]:
    return {row["scenario"]: row[key] for row in ran.result["comparison"]}


def grid() -> None:
    sys.path.insert(0, str(ROOT))
    from tests.grid_search import STEPS, grid_search, three_intervals

    for model in ("mpo", "utc"):
        searched = grid_search(three_intervals(), model, points=30, zooms=4)
        for method in ("auto", "ipopt"):
            ratio = (
                toolkit.solve(three_intervals(), model, method, steps=STEPS).objective / searched
            )
            figure(f"{model} by {method} / grid search", f"{ratio:.7f}", "1", abs(ratio - 1) < 1e-5)


def ipopt() -> None:
    for file, flags in ((TWO_ROADS, ["--cold"]), (SPREAD, [])):
        ran = solve(file, "--method", "ipopt", *flags)
        gap, name = ran.result["gap"], " ".join([file.name, "due by ipopt", *flags])
        figure(f"{name}, gap", f"{gap:.1e} ({effort(ran)})", "≤ 1e-6", gap <= 1e-6)
    ran = solve(SPREAD, "--model", "mpo", "--method", "ipopt")
    ratio, gap = ran.result["objective"] / scenarios(ran, "total")["no control"], ran.result["gap"]
    figure(
        "spread, mpo by ipopt / no control", f"{ratio:.4f} ({effort(ran)})", "≤ 0.99", ratio <= 0.99
    )
    figure("  the cars' gap", f"{gap:.1e}", "≤ 1e-5", gap <= 1e-5)


def export() -> None:
    """A plain Ipopt solves each file alone. Its answer is reloaded on the grid of the export."""
    cases = (TWO_ROADS, "mpo", 2, 200), (TWO_ROADS, "utc", 2, 200), (SPREAD, "due", 1, 200)
    for file, model, steps, iterations in cases:
        with tempfile.TemporaryDirectory() as folder:
            path, flags = Path(folder, "model.nl"), ("--model", model, "--steps", steps)
            wrote = freightopt("export", file, *flags, "--output", path, "--quiet")
            outside = python(ROOT / "tests" / "outside_solver.py", path, iterations)
            variables = len(path.with_suffix(".col").read_text().split())
            size = f"{variables:,} variables, {path.stat().st_size / 2**20:.1f} MiB"
            answer = "--departures", path.with_suffix(".sol"), "--steps", steps
            reloaded = solve(file, "--model", "load", *answer).result
        figure(f"{file.name}, {model} exported", f"{size} ({effort(wrote)})")
        figure("  solved from the file", f"{outside.output.strip()} ({effort(outside)})")
        figure("  gap", f"{reloaded['gap']:.1e}", "≤ 1e-2", reloaded["gap"] <= 1e-2)
        if model != "due":
            key = "total" if model == "mpo" else "trucks"
            cost = scenarios(solve(file, *flags), key)
            gain = cost["no control"] - cost["optimised"]
            share = (cost["no control"] - reloaded["costs"][key]) / gain
            figure("  its gain / that of solve", f"{share:.2f}", "≥ 0.8", share >= 0.8)


def schemes() -> None:
    """Each scheme's error in the total of ``due``, against the engine on a very fine grid."""
    grids = (
        ("differences", 1),
        ("differences", 4),
        ("differences", 8),
        ("collocation", 1),
        ("collocation", 2),
    )
    cases = [(TWO_ROADS, link, theta, grids) for link in ("delay", "queue") for theta in (1, 0)]
    for file, link_model, dispersion, own_grids in (
        *cases,
        (SPREAD, "delay", 0, (("differences", 2), ("collocation", 1))),
    ):
        flags = "--link-model", link_model, "--dispersion", dispersion
        exact = solve(file, *flags, "--steps", 128, "--gap", 1e-7).result["objective"]
        for scheme, steps in own_grids:
            grid = *flags, "--scheme", scheme, "--steps", steps
            ran = solve(file, *grid, "--method", "ipopt", "--time-limit", 120)
            with tempfile.TemporaryDirectory() as folder:
                freightopt(
                    "export", file, *grid, "--output", path := Path(folder, "m.nl"), "--quiet"
                )
                variables, size = (
                    len(path.with_suffix(".col").read_text().split()),
                    path.stat().st_size,
                )
            figure(
                f"{file.name}, {link_model}, θ = {dispersion}, {scheme} on {steps}",
                f"{ran.result['status']}, error {abs(ran.result['objective'] / exact - 1):.1e} in "
                f"{ran.result['seconds']:.1f} s; {variables:,} variables, {size / 2**20:.2f} MiB",
            )


def ipopt_limit() -> None:
    for model, limit in (("due", 5), ("mpo", 5), ("mpo", 15)):
        ran = solve(SPREAD, "--model", model, "--method", "ipopt", "--time-limit", limit)
        over = ran.result["seconds"] - limit
        figure(
            f"spread, {model} by ipopt, past a limit of {limit} s",
            f"{over:.1f} s",
            "≤ 2 s",
            over <= 2,
        )


def mpo() -> None:
    ran = solve(STEEP, "--model", "mpo")
    gap, total = ran.result["gap"], scenarios(ran, "total")
    figure("mpo / no control", f"{total['optimised'] / total['no control']:.4f} ({effort(ran)})")
    figure("  replayed / no control", f"{total['replayed'] / total['no control']:.4f}")
    figure("  the cars' gap", f"{gap:.1e}", "≤ 1e-4", gap <= 1e-4)
    with tempfile.TemporaryDirectory() as folder:
        (saved := Path(folder, "result.json")).write_text(ran.output)
        flags = "--departures", saved, "--steps", 16, "--max-loadings", 1
        reloaded = solve(STEEP, *flags).result
    cost, gap = reloaded["objective"], reloaded["gap"]
    figure("  total at 16 steps", f"{cost:.4e}", "≤ 3.82e5", cost <= 3.82e5)
    figure("  the cars' gap at 16 steps", f"{gap:.1e}", "≤ 1e-2", gap <= 1e-2)
    ran = solve(STEEP, "--model", "mpo", "--time-limit", 45)
    ratio = ran.result["objective"] / total["no control"]
    met = ratio <= 0.97 and ran.result["gap"] <= 1e-4
    figure("mpo within 45 s / no control", f"{ratio:.4f} ({effort(ran)})", "≤ 0.97", met)


def utc() -> None:
    heavy = toolkit.read(HEAVY)
    for trucks in (6667, 3333, 667):
        demands = tuple(replace(demand, trucks=trucks) for demand in heavy.demands)
        with tempfile.TemporaryDirectory() as folder:
            toolkit.write(replace(heavy, demands=demands), file := Path(folder, "heavy.xml"))
            ran = solve(file, "--model", "utc")
        cost, gap = scenarios(ran, "trucks"), ran.result["gap"]
        figure(
            f"utc, {trucks} trucks a pair",
            f"{cost['optimised']:.4e}, gap {gap:.0e} ({effort(ran)})",
        )
        for rival in ("no control", "ignoring the cars"):
            ratio = cost["optimised"] / cost[rival]
            figure(f"  / {rival}", f"{ratio:.4f}", "< 1", ratio < 1 and gap <= 1e-6)
        figure("  replayed / no control", f"{cost['replayed'] / cost['no control']:.4f}")


def equal_time() -> None:
    """Each of the dissertation's methods may go on for as long as ``auto``, on its own model."""
    rivals = (
        (STEEP, "mpo", "annealing", ["--stages", 10**6, "--least-temperature", 1e-9]),
        (HEAVY, "utc", "projected-gradient", ["--iterations", 10**9, "--least-move", 0]),
    )
    for file, model, method, flags in rivals:
        common = file, "--model", model, "--time-limit", EQUAL_SECONDS, "--jobs", 1
        ours, theirs = solve(*common), solve(*common, "--method", method, *flags)
        ratio = ours.result["objective"] / theirs.result["objective"]
        gap = f"at a gap of {ours.result['gap']:.0e}"
        measured = f"{ratio:.4f} {gap} ({effort(ours)} against {effort(theirs)})"
        figure(
            f"{model}: auto / {method}", measured, "< 1", ratio < 1 and ours.result["gap"] <= 1e-4
        )


def arc_12() -> None:
    ran = freightopt("policy", HEAVY, "--ban", 12, "--json", "--quiet")
    (ban,), base = ran.result["bans"], ran.result["baseline"]["costs"]
    if ban["change"] is None:
        return figure("utc with arc 12 banned", f"{ban['verdict']} ({effort(ran)})")
    changes = ", ".join(f"{key} {change / base[key]:+.2%}" for key, change in ban["change"].items())
    noise = ban["noise"]["total"] / base["total"]
    figure(
        "utc with arc 12 banned", f"{changes}; noise {noise:.2%}: {ban['verdict']} ({effort(ran)})"
    )


def sioux_falls() -> None:
    """Too large for the MPCC. A tenth of the trips are trucks."""
    ran = solve(network("SiouxFalls", "--truck-share", 0.1), "--model", "mpo")
    ratio = ran.result["objective"] / scenarios(ran, "total")["no control"]
    figure(
        "Sioux Falls, mpo / no control", f"{ratio:.4f}, gap {ran.result['gap']:.1e} ({effort(ran)})"
    )


if __name__ == "__main__":
    main(grid, ipopt, export, schemes, ipopt_limit, mpo, utc, equal_time, arc_12, sioux_falls)

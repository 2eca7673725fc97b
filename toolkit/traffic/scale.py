"""Which of the two loadings a run takes, and the sizes past which each is refused."""

from collections.abc import Iterator

from formulations.errors import Problem
from formulations.traffic.data import Traffic
from toolkit.traffic.options import TrafficOptions

PACKET_DEMANDS = 200
"""From so many demands on, packets are used where they can be. On fewer, counts by leg are quick
enough, and allow Newton steps. A judgement."""
MAX_BY_LEGS, MAX_BY_PACKETS, MAX_IN_WINDOWS = 4_000_000, 24_000_000, 4_000_000
"""Demands × intervals: in all, and within windows. They are set to keep within about 8 GB, judging
by the memory that Anaheim and Chicago Sketch take."""


def against_packets(instance: Traffic, options: TrafficOptions) -> str | None:
    """What keeps this run from packets, whatever its size. It completes "packets need"."""
    needs = {
        "--link-model queue": instance.link_model.name == "queue",
        "--model due or load": options.model in ("due", "load"),
        "--method auto": options.method == "auto",
        "no dispersion": not instance.dispersion,
        "no listed paths": not instance.paths,
        "no initial volumes": not instance.initial_volumes,
        "no max-rate": not any(demand.max_rate for demand in instance.demands),
    }
    return next((need for need, is_met in needs.items() if not is_met), None)


def uses_packets(instance: Traffic, options: TrafficOptions) -> bool:
    return len(instance.demands) >= PACKET_DEMANDS and not against_packets(instance, options)


def size_problems(instance: Traffic, options: TrafficOptions) -> Iterator[Problem]:
    by_packets = uses_packets(instance, options)
    yield from too_large(instance, None if by_packets else against_packets(instance, options) or "")
    spans = (window[1] - window[0] for demand in instance.demands if (window := demand.window))
    if (size := round(sum(spans) / instance.horizon.interval_length)) > MAX_IN_WINDOWS:
        fault = (
            f"the demands' windows cover {size:,} intervals, and the limit is {MAX_IN_WINDOWS:,}"
        )
        yield Problem(fault, "Use fewer intervals.", instance.source)


def too_large(instance: Traffic, packets_need: str | None) -> Iterator[Problem]:
    """``packets_need`` is None if the run takes them, and else what they would need."""
    demands, intervals = len(instance.demands), instance.horizon.intervals
    most = MAX_BY_PACKETS if packets_need is None else MAX_BY_LEGS
    if demands * intervals > most:
        fault = (
            f"{demands:,} demands in {intervals:,} intervals make {demands * intervals:,} "
            f"combinations, and the limit for this run is {most:,}"
        )
        remedy = "Use fewer intervals or zones."
        if packets_need and demands >= PACKET_DEMANDS:
            remedy += f" Loading by packets takes {MAX_BY_PACKETS:,}, but needs {packets_need}."
        yield Problem(fault, remedy, instance.source)

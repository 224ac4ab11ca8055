"""What `Tuned` must reach and aims for."""

from .judge import Case, Figure, Target
from .parts import RADIOS, SCENARIOS, load

IP_BYTES = "ip_bytes_per_node_s"
IDLE_BYTES = "idle_bytes_per_node_s"
AIRTIME = "airtime_ms_per_packet"
IDLE_AIRTIME = "idle_airtime_ms_per_node_s"
ORACLE = "Oracle (bound)"
BEST = ("AODV", "OLSR", "DSDV")

CLASSIC, DENSE, SPARSE, CONGESTED, TCP, WALK, STATIC = (f"headline-{s}" for s in SCENARIOS)
SLOW_WALK, FADING, STILL, LONG = (
    "large-walk-200-b2",
    "radios-fading",
    "live-still",
    "large-live-long",
)


def own(campaign: str, column: str, point: str = "") -> list[Case]:
    return [Case(Figure(campaign, column, point))]


def against(campaign: str, column: str, *peers: str, point: str = "") -> list[Case]:
    """BMLRP's figure over the highest of the peers'."""
    bases = tuple(Figure(campaign, column, point, peer) for peer in peers)
    return [Case(Figure(campaign, column, point), bases)]


def connected(campaign: str, point: str = "") -> list[Case]:
    """Delivery over the share of packets whose ends were connected."""
    base = Figure(campaign, "connected_share", point)
    return [Case(Figure(campaign, "delivery", point), (base,))]


def points(campaign: str) -> list[str]:
    (values,) = load(campaign).sweep.values()
    return [setting.value for setting in values]


def on_radios(column: str, *peers: str, only: tuple[str, ...] = ()) -> list[Case]:
    return [
        case
        for campaign in RADIOS
        for radio in points(campaign)
        if radio in only or not only
        for case in against(campaign, column, *peers, point=radio)
    ]


def at_least(name: str, cases: list[Case], must: float | None, aim: float | None) -> Target:
    return Target(name, cases, must, aim, more_is_better=True)


def at_most(name: str, cases: list[Case], must: float | None, aim: float | None) -> Target:
    return Target(name, cases, must, aim, more_is_better=False)


def delivery() -> list[Target]:
    shares = {
        "classic": connected(CLASSIC),
        "dense": connected(DENSE),
        "walk-200": connected(WALK),
        "walk-200 at 2 Mb/s": connected(SLOW_WALK),
        "walk-400": connected("large-walk-400"),
        "broch": [c for pause in points("broch-pauses") for c in connected("broch-pauses", pause)],
    }
    return [
        at_least("classic delivery", own(CLASSIC, "delivery"), 0.95, 0.99),
        at_least("walk-200 delivery", own(WALK, "delivery"), 0.95, 0.99),
        at_least("static-200 delivery", own(STATIC, "delivery"), 0.99, 0.999),
        *(
            at_least(f"{name} delivery, of the connected share", cases, 0.99, 0.999)
            for name, cases in shares.items()
        ),
        at_least("sparse delivery, of the connected share", connected(SPARSE), 0.95, 0.99),
        at_least(
            "congested delivery, of the best of AODV, OLSR and DSDV",
            against(CONGESTED, "delivery", *BEST),
            1,
            1.15,
        ),
        at_least(
            "tcp goodput, of the best of AODV, OLSR and DSDV",
            against(TCP, "throughput_kbps", *BEST),
            1,
            1.15,
        ),
    ]


def cost() -> list[Target]:
    ratios = [
        ("classic airtime a packet", CLASSIC, AIRTIME, "OLSR", 1.2, 0.9),
        ("classic start-up airtime", CLASSIC, "startup_airtime_ms_per_node_s", "OLSR", 8, 3),
        ("dense airtime a packet", DENSE, AIRTIME, "OLSR", 1.5, 1),
        ("dense idle airtime", DENSE, IDLE_AIRTIME, "OLSR", 3, 1),
        ("sparse airtime a packet", SPARSE, AIRTIME, "AODV", 1.5, 1),
        ("walk-200 airtime a packet at 2 Mb/s", SLOW_WALK, AIRTIME, "OLSR", 0.9, 0.6),
        ("static-200 idle airtime", STATIC, IDLE_AIRTIME, "OLSR", 0.25, 0.1),
        ("classic IP bytes", CLASSIC, IP_BYTES, "AODV", 3, 1),
        ("walk-200 IP bytes", WALK, IP_BYTES, "OLSR", 2, 0.75),
        ("static-200 idle bytes", STATIC, IDLE_BYTES, "OLSR", 0.2, 0.1),
        ("static-200 p95 delay", STATIC, "delay_p95_ms", "OLSR", 2, 1),
        ("static-200 CPU time", STATIC, "cpu_s", "OLSR", 1, 0.5),
    ]
    return [
        *(
            at_most(f"{name}, of {peer}'s", against(campaign, column, peer), must, aim)
            for name, campaign, column, peer, must, aim in ratios
        ),
        at_most("static-200 cold start, s", own("cpu-cold-start", "cold_start_s"), 20, 8),
    ]


SHARE = at_most("static-200 CPU time in Rust and the module, %", [], 25, 10)


def radios() -> list[Target]:
    frames = on_radios("frames_per_packet", "AODV")
    cpu = on_radios("cpu_s", "AODV", only=("n", "default"))
    unaided = own("radios-no-feedback", "delivery")
    return [
        at_least("Worst radio: delivery, of AODV's", on_radios("delivery", "AODV"), 1, None),
        at_least(
            "Worst radio: delivery, of the oracle's", on_radios("delivery", ORACLE), None, 0.98
        ),
        at_most("Worst radio: frames a packet, of AODV's", frames, 2, None),
        at_most("Worst radio: duplicates", on_radios("duplicates"), 0, None),
        at_most("Worst of 802.11n and the default radio: CPU time, of AODV's", cpu, 3, 1.5),
        at_least("classic delivery without failure reports", unaided, 0.93, 0.98),
        at_least("Fading: delivery", own(FADING, "delivery"), 0.999, None),
        at_most("Fading: duplicates", own(FADING, "duplicates"), 0, None),
        at_most("Fading: stretch", own(FADING, "stretch"), 1.4, 1.2),
        at_most("Fading: p95 delay, ms", own(FADING, "delay_p95_ms"), 100, 40),
    ]


def live() -> list[Target]:
    still = [
        ("Stretch at 1,024 nodes, first packet", "stretch_first", "1024", 1.35, 1.2),
        ("Stretch at 1,024 nodes, settled", "stretch_settled", "1024", 1.15, 1.05),
        ("Stretch at 4,096 nodes, first packet", "stretch_first", "4096", 1.45, 1.3),
        ("Stretch at 4,096 nodes, settled", "stretch_settled", "4096", 1.25, 1.05),
        ("Nodes known to one node at 4,096", "known_nodes_mean", "4096", 300, 200),
        ("Start-up bytes a node at 4,096", "startup_bytes_per_node", "4096", 60_000, 25_000),
    ]
    idle = Case(Figure("large-live-idle", IDLE_BYTES, "16384"), (Figure(STILL, IDLE_BYTES, "200"),))
    after, walk = "walk-1024 after 900 s:", "walk-1024"
    return [
        *(at_most(name, own(STILL, column, n), must, aim) for name, column, n, must, aim in still),
        # "Flat" is read as within a tenth.
        at_most("Idle bytes at 16,384 nodes, of those at 200", [idle], None, 1.1),
        at_least(f"{after} delivery, of the connected share", connected(LONG, walk), 0.99, 0.999),
        at_most(f"{after} stretch", own(LONG, "stretch", walk), 1.3, 1.15),
        at_most(f"{after} control bytes", own(LONG, "control_bytes_per_node_s", walk), 500, 300),
    ]

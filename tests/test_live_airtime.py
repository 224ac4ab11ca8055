"""The live engine's airtime stays within 25% of ns-3's.

The two programs draw different worlds, so means over runs are compared. ns-3 takes minutes for a
whole scenario, so each is cut down unless BMLRP_WHOLE_SCENARIOS is set.
"""

import json
import os
from statistics import mean

import pytest

from programs import as_flags, built, compare, run

WHOLE = bool(os.environ.get("BMLRP_WHOLE_SCENARIOS"))
FIGURES = [
    "airtime_ms_per_node_s",
    "startup_airtime_ms_per_node_s",
    "frames",
    # Only a whole warm-up has an idle part, and only a whole run delivers a steady share.
    *(["idle_airtime_ms_per_node_s", "airtime_ms_per_packet"] if WHOLE else []),
]

# Each scenario's radio, and a smaller world of its kind: nodes, width, height, top speed, flows.
SCENARIOS = {
    "classic": ("b11", (25, 750, 300, 20, 10)),
    "dense": ("b2", (25, 400, 400, 10, 10)),
    "walk-200": ("b11", (30, 685, 685, 2, 10)),
}


def live(seed, **values):
    command = built("bmlrp"), "simulate", "--json", "--threads=1", f"--seed={seed}"
    return json.loads(run(*command, *as_flags(values)).stdout)


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_airtime_agrees_with_ns3(scenario):
    radio, (nodes, width, height, speed, flows) = SCENARIOS[scenario]
    ours = theirs = {"scenario": scenario}
    if not WHOLE:
        world = {"nodes": nodes, "width": width, "height": height, "flows": flows}
        world |= {"warmup": 5, "duration": 5}
        # Flows that change often average out the lengths of their routes.
        ours = world | {"speed": f"1,{speed}", "flow-lifetime": 1}
        theirs = world | {"minSpeed": 1, "maxSpeed": speed, "flowLifetime": 1}
    estimates = [live(seed, radio=radio, **ours) for seed in range(1, 9)]
    rows = [compare(RngRun=number, radio=radio, **theirs) for number in range(1, 4)]

    ratios = {
        key: mean(estimate[key] for estimate in estimates) / mean(float(row[key]) for row in rows)
        for key in FIGURES
    }
    print(scenario, ratios)
    assert ratios == pytest.approx(dict.fromkeys(FIGURES, 1), abs=0.25)

"""ns-3's mobility models, the Manhattan grid and standing nodes, by the paths in a replay."""

import json
import math
from itertools import pairwise

import pytest

from programs import compare, refusal

pytestmark = pytest.mark.ns3

GAUSS_MARKOV = "ns3::GaussMarkovMobilityModel"
NAMES = ("RandomWalk2d", "RandomDirection2d", "RandomWaypoint", "SteadyStateRandomWaypoint")
AREA = {"width": 400, "height": 200, "minSpeed": 10, "maxSpeed": 10}


@pytest.fixture
def paths(tmp_path):
    """For each node, the time and the place of each turn."""

    def call(*arguments, **values):
        replay = tmp_path / "replay.json"
        idle = {"protocol": "oracle", "nodes": 4, "flows": 0, "warmup": 0, "drain": 0}
        compare(*arguments, replayOutput=replay, **idle | values)
        return [node["path"] for node in json.loads(replay.read_text())["nodes"]]

    return call


def length(path):
    return sum(math.dist(a[1:], b[1:]) for a, b in pairwise(path))


@pytest.mark.parametrize("name", NAMES)
def test_a_model_of_ns3_takes_the_area_and_the_speed_from_the_flags(paths, name):
    for path in paths(mobility=f"ns3::{name}MobilityModel", duration=60, **AREA):
        assert length(path) == pytest.approx(10 * 60, rel=0.001)
        assert all(0 <= x <= 400 and 0 <= y <= 200 and z == 0 for _, x, y, z in path)


def test_alpha_decides_whether_gauss_markov_flies_straight(paths):
    world = AREA | {"mobility": GAUSS_MARKOV, "width": 1e6, "height": 1e6, "duration": 20}
    for alpha in (1, 0.2):
        for path in paths(f"--{GAUSS_MARKOV}::Alpha={alpha}", **world):
            straight = math.dist(path[0][1:], path[-1][1:]) == pytest.approx(10 * 20, abs=0.01)
            assert straight == (alpha == 1) and 0 < path[0][3] < 100


def test_a_model_gives_every_protocol_one_world_and_every_run_another(paths):
    world = {"mobility": "ns3::RandomDirection2dMobilityModel", "duration": 5}
    assert paths(**world) == paths(protocol="aodv", **world) != paths(RngRun=2, **world)


def test_an_attribute_replaces_the_speed_of_the_flags(paths):
    walk = "ns3::RandomWalk2dMobilityModel"
    speed = f"--{walk}::Speed=ns3::ConstantRandomVariable[Constant=3]"
    found = paths(speed, mobility=walk, scenario="static-4", duration=10)
    assert [length(path) for path in found] == pytest.approx([30] * 4, rel=0.001)
    assert "--maxSpeed has no effect" in refusal(speed, mobility=walk, maxSpeed=5)


def test_manhattan_keeps_to_its_streets_and_goes_straight_half_of_the_time(paths):
    world = AREA | {"mobility": "manhattan", "blockSize": 20, "duration": 1000}
    straight = []
    for path in paths(**world):
        assert length(path) == pytest.approx(10 * 1000)
        crossings = [(x / 20, y / 20) for _, x, y, _ in path[1:-1]]
        assert set(crossings) <= {(x, y) for x in range(21) for y in range(11)}
        assert {math.dist(*block) for block in pairwise(crossings)} == {1}
        for before, (x, y), after in zip(crossings, crossings[1:], crossings[2:], strict=False):
            assert before != after
            straight += [math.dist(before, after) == 2] if 0 < x < 20 and 0 < y < 10 else []
    assert sum(straight) / len(straight) == pytest.approx(0.5, abs=0.05)


def test_standing_nodes_are_named_or_drawn_and_the_others_move_as_before(paths):
    world = {"nodes": 10, "duration": 5, "mobility": "gauss-markov"}
    moving = paths(**world)

    def still(standing):
        found = dict(enumerate(paths(standing=standing, **world)))
        nodes = {node for node, path in found.items() if length(path) == 0 == path[0][3]}
        assert all(found[node] == moving[node] for node in found.keys() - nodes)
        return nodes

    assert still("nodes:0,3+7-9") == {0, 3, 7, 8, 9}
    few, many = still("2"), still("50%")
    assert (len(few), len(many)) == (2, 5) and few < many


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--mobility=ns3::Node", "is no MobilityModel"),
        ("--mobility=ns3::WaypointMobilityModel", "use --mobilityTrace"),
        (f"--mobility={GAUSS_MARKOV} --{GAUSS_MARKOV}::Bounds=0|9|0|9|0|9", "use --width"),
        (f"--mobility={GAUSS_MARKOV} --pause=1", "--pause has no effect"),
        ("--mobility=ns3::RandomWalk2dMobilityModel --altitude=9", "--altitude has no effect"),
        ("--mobility=ns3::RandomWalk2dMobilityModel --height=0", "turns for ever"),
        ("--mobility=ns3::SteadyStateRandomWaypointMobilityModel --minSpeed=0", "above 0"),
        ("--blockSize=50", "no effect without --mobility=manhattan"),
        ("--standing=0.2", "must be a count from 0 to 50, a share such as 10%"),
        ("--standing=51", "must be a count"),
        ("--standing=101%", "must be a count"),
        ("--standing=nodes:5-3", "must be a count"),
        ("--standing=nodes:50", "--standing: the run has no node 50"),
    ],
)
def test_what_cannot_apply_is_refused(flags, cause):
    assert cause in refusal(*flags.split())

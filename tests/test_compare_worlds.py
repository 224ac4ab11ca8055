"""The radios, channels, movement and yardsticks of bmlrp-compare, and the fast channel."""

import csv
import json
import math
import statistics
import subprocess

import pytest

from programs import breakdown, built, compare, refusal, repeatable, run, standing

pytestmark = pytest.mark.ns3

RADIOS = ["b11", "b2", "a6", "g", "n", "p", "default"]
STEADY_CHANNELS = ["disk", "friis", "log-distance", "two-ray"]
BRIEF = {"warmup": 0, "duration": 3}
DATA_MODE = "--ns3::ConstantRateWifiManager::DataMode="
PHY = "--ns3::WifiPhy::"
WEAK = f"{PHY}TxPowerStart=7.5 {PHY}TxPowerEnd=7.5"
KEEN = "--ns3::ThresholdPreambleDetectionModel::MinimumRssi=-110"


def connected(**world):
    """The share of pairs that are connected over a minute."""
    world = {"protocol": "oracle", "warmup": 0, "flowLifetime": 1, "packetRate": 1} | world
    return float(compare(**world)["connected_share"])


@pytest.mark.parametrize("channel", STEADY_CHANNELS)
@pytest.mark.parametrize("radio", RADIOS)
def test_the_range_holds(tmp_path, radio, channel):
    def delivery(protocol, distance):
        trace = standing(tmp_path, 0, distance)
        world = {"radio": radio, "channel": channel, "range": 300, "flows": 1, "fillArp": 1}
        return compare(protocol=protocol, mobilityTrace=trace, **world, **BRIEF)["delivery"]

    assert delivery("oracle", 297) == "1"
    assert delivery("aodv", 297) == "1"
    assert delivery("aodv", 303) == "0"


@pytest.mark.parametrize(
    "radio",
    [
        *(f"{WEAK} --channel={channel}" for channel in STEADY_CHANNELS[1:]),
        *(f"{PHY}RxSensitivity=-70 --radio={radio}" for radio in RADIOS),
        *(f"{KEEN} --radio={radio}" for radio in ["b2", "a6", "p", "g", "n"]),
        f"{KEEN} {PHY}RxNoiseFigure=20 --radio=a6",
        f"{PHY}TxGain=3 {PHY}RxGain=-9",
        f"{PHY}PowerDensityLimit=-5 --radio=a6",
        "--ns3::FriisPropagationLossModel::SystemLoss=2",
        "--ns3::LogDistancePropagationLossModel::ReferenceLoss=30 --channel=log-distance",
        f"{WEAK} --range=200",
    ],
)
def test_the_range_is_as_far_as_the_given_radio_carries(tmp_path, radio):
    def row(distance):
        world = {"protocol": "aodv", "flows": 1, "fillArp": 1, **BRIEF}
        trace = standing(tmp_path, 0, distance)
        return compare("--channel=friis", *radio.split(), mobilityTrace=trace, **world)

    reach = float(row(1)["range"])
    near, far = row(0.99 * reach), row(1.01 * reach)
    assert (near["delivery"], near["connected_share"]) == ("1", "1")
    assert (far["delivery"], far["connected_share"]) == ("0", "0")


@pytest.mark.parametrize("radio", [KEEN, f"{DATA_MODE}OfdmRate54Mbps --radio=a6"])
def test_where_noise_is_the_limit_frames_fade_out_around_the_range(tmp_path, radio):
    def row(distance):
        world = {"protocol": "oracle", "flows": 1, "packetRate": 10, "channel": "friis", **BRIEF}
        return compare(*radio.split(), mobilityTrace=standing(tmp_path, 0, distance), **world)

    def retries(distance):
        return breakdown(row(distance)["frames_breakdown"]).get("data-unicast-retry", 0)

    reach = float(row(1)["range"])
    assert retries(0.7 * reach) == 0
    assert 10 < retries(0.999 * reach) < 150


def test_a_wide_channel_that_noise_limits_fades_out_just_short_of_its_range(tmp_path):
    def row(distance):
        world = {"protocol": "oracle", "radio": "default", "channel": "friis", "flows": 1, **BRIEF}
        return compare(KEEN, mobilityTrace=standing(tmp_path, 0, distance), **world)

    reach = float(row(1)["range"])
    assert (row(0.7 * reach)["delivery"], row(1.01 * reach)["delivery"]) == ("1", "0")


def test_a_weak_radio_in_free_space_has_the_range_of_friis_and_a_true_oracle():
    world = {"nodes": 20, "width": 3000, "maxSpeed": 0, "flows": 30, "protocol": "oracle", **BRIEF}
    row = compare(*WEAK.split(), channel="friis", **world)
    wavelength = 299792458 / 2412e6
    metres = wavelength / (4 * math.pi) * 10 ** ((7.5 + 82) / 20)
    assert float(row["range"]) == pytest.approx(metres, abs=0.02)
    assert 0.1 < float(row["connected_share"]) < 0.9
    assert float(row["delivery"]) == pytest.approx(float(row["connected_share"]), abs=0.02)


def test_a_fading_radio_has_the_range_to_which_its_loss_would_be_fitted(tmp_path):
    world = {"channel": "fading", "mobilityTrace": standing(tmp_path, 0, 250), "flows": 1, **BRIEF}
    derived = compare(PHY + "TxGain=20", protocol="oracle", **world)
    fitted = compare(PHY + "TxGain=20", protocol="oracle", **world, range=derived["range"])
    assert derived["frames_breakdown"] == fitted["frames_breakdown"]
    assert 200 < float(derived["range"]) < 240  # Without fading it would be 239 m.


def test_a_range_beyond_free_space_holds_or_is_refused_as_this_ns3_has_it(tmp_path):
    world = {"channel": "friis", "range": 400, "mobilityTrace": standing(tmp_path, 0, 399)}
    if compare(nodes=2, **BRIEF)["ns3_version"] >= "3.42":
        assert "carries only 295 m" in refusal(*WEAK.split(), **world)
    else:
        assert compare(*WEAK.split(), protocol="oracle", **world, **BRIEF)["delivery"] == "1"


@pytest.mark.parametrize("fixed", ["--channel=disk", "--channel=friis --range=250"])
def test_a_gain_that_cannot_change_the_range_gets_a_warning(fixed):
    done = run(built("bmlrp-compare"), PHY + "TxGain=3", *fixed.split(), "--check")
    assert "TxGain does not change the range of 250 m" in done.stderr


@pytest.mark.parametrize(
    ("radio", "microseconds"),
    # 567 bytes. OFDM adds 22 bits, and fills whole symbols after its preamble.
    [("b11", 192 + 413), ("b2", 192 + 2268), ("a6", 20 + 190 * 4), ("p", 40 + 95 * 8)],
)
def test_a_constant_rate_sets_the_time_of_a_frame(tmp_path, radio, microseconds):
    world = {"mobilityTrace": standing(tmp_path, 0, 100), "flows": 1, "packetSize": 503}
    row = compare(protocol="oracle", radio=radio, **world, **BRIEF)
    total = breakdown(row["airtime_breakdown"])["data-unicast"] * 2 * 3 * 1000
    assert total / int(row["sent"]) == pytest.approx(microseconds)


@pytest.mark.parametrize(
    ("scenario", "differences"),
    [
        ("broch", {"radio": "b2", "flows": "20", "packet_size": "512", "duration": "900"}),
        (
            "dense",
            {"width": "400", "height": "400", "max_speed": "10", "radio": "b2", "duration": "30"},
        ),
        ("sparse", {"range": "110"}),
        ("congested", {"packet_rate": "80", "packet_size": "512", "duration": "20"}),
        (
            "tcp",
            {"traffic": "tcp", "flows": "3", "duration": "20"}
            | {"packet_size": "536", "packet_rate": ""},
        ),
    ],
)
def test_a_scenario_differs_from_classic_as_documented(scenario, differences):
    def parameters(name):
        # Packets die at the source, which keeps the run short.
        dropping = "--ns3::WifiMacQueue::MaxDelay=1ns"
        row = compare(dropping, scenario=name, protocol="oracle", nodes=2)
        names = list(row)
        kept = names[names.index("nodes") : names.index("attributes")] + ["radio", "traffic"]
        return {name: row[name] for name in kept}

    assert parameters(scenario) == parameters("classic") | differences


def test_a_rate_from_the_command_line_takes_effect(tmp_path):
    world = {"protocol": "oracle", "mobilityTrace": standing(tmp_path, 0, 100), "flows": 1, **BRIEF}
    slowed = compare(DATA_MODE + "DsssRate2Mbps", **world)
    assert slowed["airtime_breakdown"] == compare(**world, radio="b2")["airtime_breakdown"]
    assert slowed["airtime_breakdown"] != compare(**world)["airtime_breakdown"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (DATA_MODE + "OfdmRate6Mbps", "--radio=b11 has no rate OfdmRate6Mbps"),
        (DATA_MODE + "OfdmRate6Mbps --radio=g", "controls its own rate"),
        ("--ns3::RangePropagationLossModel::MaxRange=100", "follows from --range"),
        ("--ns3::LogDistancePropagationLossModel::ReferenceLoss=40 --range=9", "from --range"),
        ("--ns3::FriisPropagationLossModel::SystemLoss=2 --range=9", "follows from --range"),
        (PHY + "TxPowerStart=7.5", "TxPowerStart and TxPowerEnd must be equal"),
        (PHY + "RxGain=-100", "no frame would arrive"),
        (PHY + "RxGain=-100 --channel=friis", "a range below 1 m"),
        (PHY + "RxGain=200 --channel=friis", "a range above"),
        (
            "--ns3::YansWifiChannel::PropagationLossModel=ns3::FriisPropagationLossModel",
            "--channel",
        ),
        ("--ns3::GaussMarkovMobilityModel::Alpha=0.5", "follows --mobility"),
        ("--ns3::WifiPhy::Slot=1us", "would have no effect"),
        ("--ns3::WifiMac::QosSupported=0 --radio=n", "--radio=n sets it to"),
        ("--ns3::TcpSocket::SegmentSize=1000 --traffic=tcp", "use --packetSize"),
        ("--ns3::BasicEnergySource::BasicEnergySourceInitialEnergyJ=1", "never runs out"),
    ],
)
def test_an_attribute_that_would_be_overridden_is_refused(arguments, cause):
    done = run(built("bmlrp-compare"), *arguments.split(), "--nodes=2", "--check", status=1)
    assert cause in done.stderr.splitlines()[-1]


def test_a_contention_window_takes_effect_or_is_refused_as_this_ns3_has_it():
    world = ["--protocol=oracle", "--nodes=2", "--range=2000", "--duration=2", "--flows=40"]
    wide = "--ns3::Txop::MinCws=1023"
    done = subprocess.run([built("bmlrp-compare"), wide, *world], capture_output=True, check=False)
    if done.returncode == 0:
        delays = [float(compare(*more, *world)["delay_mean_ms"]) for more in ([wide], [])]
        assert delays[0] > 2 * delays[1]
    else:
        assert b"would have no effect" in done.stderr


def test_an_attribute_of_a_model_that_is_not_in_use_gets_a_warning():
    command = [built("bmlrp-compare"), "--ns3::NakagamiPropagationLossModel::m0=2", "--check"]
    assert "m0 has no effect, since this run creates no ns3::Nakagami" in run(*command).stderr
    assert run(*command, "--channel=fading").stderr == ""


@pytest.mark.parametrize(
    "attribute",
    [
        "ns3::aodv::RoutingProtocol::UniformRv=ns3::UniformRandomVariable",
        "ns3::RateErrorModel::RanVar=ns3::UniformRandomVariable[Max=2]",
        "ns3::TcpSocket::InitialCwnd=3",
    ],
)
def test_an_attribute_of_a_class_that_is_never_created_warns_and_changes_nothing(attribute):
    world = ["--protocol=olsr", "--scenario=walk-8", "--warmup=5", "--duration=2"]
    done = run(built("bmlrp-compare"), f"--{attribute}", *world)
    (warning,) = done.stderr.splitlines()
    assert f"--{attribute.split('=')[0]} has no effect" in warning
    (row,) = csv.DictReader(done.stdout.splitlines())
    assert repeatable(row, "attributes") == repeatable(compare(*world), "attributes")


def test_an_attribute_of_a_class_that_is_created_late_gets_no_warning():
    world = ["--traffic=tcp", "--protocol=oracle", "--nodes=2", "--warmup=0", "--duration=1"]
    assert run(built("bmlrp-compare"), "--ns3::TcpSocket::InitialCwnd=3", *world).stderr == ""


def test_an_attribute_that_describes_an_object_takes_effect(tmp_path):
    deaf = PHY + "PostReceptionErrorModel=ns3::RateErrorModel[ErrorRate=1]"
    world = {"protocol": "oracle", "mobilityTrace": standing(tmp_path, 0, 100), "flows": 1, **BRIEF}
    assert compare(deaf, **world)["delivery"] == "0"


def test_fast_n_is_as_documented():
    row = compare(scenario="fast-4", protocol="oracle")
    expected = {"width": "250", "height": "250", "range": "250", "radio": "b11", "pause": "0"}
    expected |= {"min_speed": "10", "max_speed": "20", "steady_state": "1", "warmup": "90"}
    expected |= {"flows": "20", "flow_lifetime": "10", "duration": "30", "packet_rate": "4"}
    assert {name: row[name] for name in expected} == expected


def first_legs(folder, **world):
    """The speed and the distance from the middle with which each of many nodes starts."""
    world |= {"nodes": 1000, "width": 1000, "height": 1000, "flows": 0, "protocol": "oracle"}
    compare(**world, warmup=0, duration=1, replayOutput=folder / "run.json")
    for node in json.loads((folder / "run.json").read_text())["nodes"]:
        (_, *start), (time, *reached) = node["path"][:2]
        yield math.dist(start, reached) / time, math.dist(start, (500, 500, 0))


@pytest.mark.parametrize("pause", [0, 80])
def test_the_steady_state_has_the_speeds_pauses_and_crowding_of_theory(tmp_path, pause):
    legs = list(first_legs(tmp_path, steadyState=1, pause=pause))
    moving = [leg for leg in legs if leg[0] > 0]
    speed = (20 - 1) / math.log(20)
    travel = 521.4 / speed  # The mean distance between two points of the square.
    assert len(moving) / len(legs) == pytest.approx(travel / (travel + pause), abs=0.05)
    assert statistics.mean(leg[0] for leg in moving) == pytest.approx(speed, abs=0.6)
    # A point on a leg, with legs weighted by their length. Evenly spread, it would be 383 m.
    assert statistics.mean(leg[1] for leg in moving) == pytest.approx(299, abs=20)


def test_without_the_steady_state_nodes_start_evenly_spread_and_fast(tmp_path):
    speeds, distances = zip(*first_legs(tmp_path), strict=True)
    assert statistics.mean(speeds) == pytest.approx(10.5, abs=0.6)
    assert statistics.mean(distances) == pytest.approx(383, abs=15)


def test_a_tuned_mac_stops_retrying_to_a_node_that_has_left(tmp_path):
    trace = tmp_path / "leaving.movements"
    trace.write_text("0 0 0\n0 10 0 5 10 0 5.01 1000 0\n")
    world = {"protocol": "aodv", "radio": "default", "mobilityTrace": trace, "fillArp": 1}
    world |= {"flows": 1, "packetRate": 200, "warmup": 3, "duration": 4}
    plain, tuned = compare(**world), compare(**world, tuneMac=1)
    assert (plain["tune_mac"], tuned["tune_mac"]) == ("0", "1")
    frames = [sum(breakdown(row["frames_breakdown"]).values()) for row in (plain, tuned)]
    assert frames[1] < frames[0] - 100
    assert tuned["received"] == plain["received"]


def test_a_tuned_mac_changes_nothing_under_bmlrp():
    world = {"scenario": "fast-8", "radio": "n", "warmup": 3, "duration": 3, "flows": 4}
    tuned, plain = compare(**world, tuneMac=1), compare(**world)
    assert repeatable(tuned, "tune_mac") == repeatable(plain, "tune_mac")


def test_gauss_markov_fills_its_box_and_stays_in_it():
    box = {"mobility": "gauss-markov", "nodes": 2, "width": 30, "height": 40, "flows": 1}
    assert connected(**box, altitude=120, range=130) == 1
    assert connected(**box, altitude=120, range=50) < 1
    assert 0 < connected(**box, altitude=0, range=20) < 1
    assert connected(**box, altitude=0, range=50) == 1


def test_cars_stay_on_the_motorway_and_pass_each_other():
    road = {"mobility": "motorway", "nodes": 2, "width": 300, "flows": 1, "minSpeed": 10}
    assert connected(**road, range=301) == 1
    assert 0 < connected(**road, range=60) < 0.9


def test_a_group_stays_together_and_groups_do_not():
    wide = {"mobility": "group", "nodes": 4, "width": 3000, "height": 3000, "range": 100}
    assert connected(**wide, groupSize=4, groupRadius=50) == 1
    assert connected(**wide, groupSize=4, groupRadius=300) < 1
    assert 0.2 < connected(**wide, groupSize=2, groupRadius=50) < 0.5


def test_all_to_one_has_a_flow_from_every_other_node(tmp_path):
    output = tmp_path / "flows.csv"
    compare(scenario="walk-4", pattern="all-to-one", protocol="oracle", flowOutput=output)
    flows = csv.DictReader(output.read_text().splitlines())
    assert [(f["source"], f["destination"]) for f in flows] == [("1", "0"), ("2", "0"), ("3", "0")]


def test_the_oracle_delivers_what_is_connected_on_shortest_paths_and_sends_nothing_else():
    row = compare(protocol="oracle", scenario="sparse", warmup=0, duration=30, flowLifetime=2)
    assert (row["bound"], row["routing_load"], row["duplicates"]) == ("1", "0", "0")
    assert 0.3 < float(row["connected_share"]) < 0.95
    assert float(row["delivery"]) == pytest.approx(float(row["connected_share"]), abs=0.003)
    assert float(row["stretch"]) == pytest.approx(1, abs=0.002)
    assert set(breakdown(row["frames_breakdown"])) <= {"ack", "data-unicast", "data-unicast-retry"}


def test_the_oracle_sends_again_what_the_radio_gave_up_but_never_twice(tmp_path):
    # At the range, half of the frames fade: seven tries lose 1% of packets, and 13% get no ack.
    trace = standing(tmp_path, 0, 250)
    row = compare(protocol="oracle", channel="fading", mobilityTrace=trace, flows=1, packetRate=15)
    assert breakdown(row["frames_breakdown"])["data-unicast"] > int(row["sent"])
    assert (row["delivery"], row["duplicates"]) == ("1", "0")


@pytest.mark.parametrize("radio", ["b11", "b2", "a6", "g", "p"])
def test_hwmp_relays_below_ip(tmp_path, radio):
    world = {"mobilityTrace": standing(tmp_path, 0, 200, 400, 600), "pattern": "all-to-one"}
    if radio == "g" and compare(nodes=2, **BRIEF)["ns3_version"] in ("3.37", "3.38"):
        assert "crashes on its extended rates" in refusal(protocol="hwmp", radio="g", check=1)
        return
    row = compare(protocol="hwmp", radio=radio, **world, fillArp=1, warmup=5, duration=5)
    assert float(row["delivery"]) > 0.9
    assert (row["stretch"], row["bound"], row["ip_bytes_per_node_s"]) == ("1", "0", "")
    assert {"beacon-broadcast", "routing-broadcast"} <= set(breakdown(row["frames_breakdown"]))


def test_hwmps_peering_settles_in_a_crowd():
    crowd = {"nodes": 20, "width": 600, "radio": "b2", "flows": 4, "warmup": 3, "duration": 2}
    assert float(compare(protocol="hwmp", fillArp=1, **crowd)["delivery"]) > 0.8


def test_hwmp_names_the_radios_that_it_lacks():
    assert "needs b11, b2, a6, g or p" in refusal(protocol="hwmp", radio="n", check=1)


@pytest.mark.parametrize(
    "world",
    [
        *({"protocol": name} for name in ["bmlrp", "olsr", "dsdv", "hwmp", "oracle"]),
        *({"radio": name} for name in RADIOS),
        *({"channel": name} for name in STEADY_CHANNELS[1:]),
        *({"mobility": name} for name in ["gauss-markov", "motorway", "group"]),
        {"traffic": "tcp", "radio": "b2", "flows": 1},
        {"scenario": "fast-12", "pause": 5, "tuneMac": 1},
    ],
    ids=lambda world: "-".join(map(str, world.values())),
)
def test_the_fast_channel_is_on_and_changes_no_other_column(world):
    world = {"protocol": "aodv", "nodes": 12, "width": 1000, "warmup": 2, "duration": 3} | world
    fast, slow = compare(**world), compare(**world, fastChannel=0)
    assert (fast["fast_channel"], slow["fast_channel"]) == ("1", "0")
    assert int(fast["received"]) > 0
    assert repeatable(fast, "fast_channel") == repeatable(slow, "fast_channel")


def test_the_fast_channel_is_off_where_it_is_useless_or_rounding_could_show(tmp_path):
    convoy = tmp_path / "convoy.movements"
    convoy.write_text("0 0 0 30 100 0\n0 250 0 30 350 0\n")
    world = {"protocol": "aodv", "flows": 1, **BRIEF}
    assert compare(**world, mobilityTrace=convoy)["fast_channel"] == "0"
    assert compare(**world, mobilityTrace=standing(tmp_path, 0, 250))["fast_channel"] == "1"
    fading = world | {"channel": "fading", "nodes": 8}
    default, fast = compare(**fading), compare(**fading, fastChannel=1)
    assert (default["fast_channel"], fast["fast_channel"]) == ("0", "1")
    assert repeatable(fast, "fast_channel") == repeatable(default, "fast_channel")

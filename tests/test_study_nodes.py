"""Nodes that fail, run out, drop what they should relay or differ, in worlds of three or four."""

import pytest

from programs import breakdown, built, compare, refusal, repeatable, run, standing, written

pytestmark = pytest.mark.ns3

PROTOCOLS = ["bmlrp", "aodv", "olsr", "dsdv", "dsr", "hwmp", "oracle"]
# What an idle radio draws: 0.273 A at 3 V.
IDLE_WATTS = 0.819


@pytest.fixture
def chain(tmp_path):
    """Node 0 sends to node 2 through node 1, ten times a second from second 20 to second 30."""
    flow = written(tmp_path, "flow.csv", "source,destination,start,rate\n0,2,20,10\n")
    trace = standing(tmp_path, 0, 200, 400)
    return {"mobilityTrace": trace, "flowTable": flow, "warmup": 20, "duration": 10, "fillArp": 1}


@pytest.fixture
def diamond(chain, tmp_path):
    """The same, with node 3 as a second and farther relay."""
    places = "0 0 0\n0 200 0\n0 400 0\n0 200 100\n"
    return chain | {"mobilityTrace": written(tmp_path, "diamond.movements", places)}


@pytest.fixture
def events(tmp_path):
    return lambda *rows: written(tmp_path, "events.csv", "\n".join(["time,node,state", *rows]))


def values(row, *columns):
    return [float(row[column]) for column in columns]


def test_an_outage_of_the_only_relay_is_no_time_to_recover(chain, events):
    row = compare(protocol="oracle", events=events("25.95,1,on", "21.95,1,off"), **chain)
    assert values(row, "delivery", "connected_share", "route_breaks") == [0.6, 0.6, 1]
    assert (row["losses"], row["nodes_on_mean"]) == ("no-route:40", "2.6")
    assert float(row["recovery_s"]) == pytest.approx(float(row["delay_median_ms"]) / 1000, rel=0.5)


def test_recovery_lasts_for_as_long_as_packets_are_lost(diamond, events):
    # Node 3 comes just before node 1 fails, so it was in no route. OLSR then takes seconds.
    failure = events("0,3,off", "20.5,3,on", "20.95,1,off")
    world = diamond | {"protocol": "olsr", "events": failure}
    row = compare(**world)
    lost = int(row["sent"]) - int(row["received"])
    assert lost >= 20 and values(row, "route_breaks", "unrecovered_share") == [1, 0]
    assert float(row["recovery_s"]) == pytest.approx(lost / 10, abs=0.05)

    row = compare(**world | {"duration": 3})
    assert values(row, "recovery_s", "unrecovered_share") == [23 - 21, 1]


def test_a_failure_off_the_route_breaks_nothing(diamond, events):
    row = compare(protocol="oracle", events=events("22,3,off"), **diamond)
    assert (row["delivery"], row["route_breaks"], row["recovery_s"]) == ("1", "0", "")


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_relay_that_has_returned_relays_again(chain, events, protocol):
    row = compare(protocol=protocol, events=events("2,1,off", "4,1,on"), **chain)
    assert float(row["delivery"]) >= 0.95


def test_a_node_returns_without_its_state(chain, events):
    blink = events(*(f"{t},{n},{s}" for n in range(3) for t, s in ((20.9, "off"), (20.9999, "on"))))
    world = chain | {"duration": 1}
    assert compare(**world)["known_nodes_mean"] == "2"
    assert compare(events=blink, **world)["known_nodes_max"] == "0"


def test_aodv_sends_hellos_again_after_a_restart(tmp_path, events):
    world = {"mobilityTrace": standing(tmp_path, 0, 1000), "flows": 0, "warmup": 5.5}
    row = compare(protocol="aodv", events=events("2,0,off", "3,0,on"), duration=10, **world)
    assert row["frames"] == str(2 * 10)


def test_churn_keeps_nodes_on_for_their_share_of_the_time():
    world = {"protocol": "oracle", "scenario": "static-10", "flows": 0, "duration": 200}
    row = compare(churn="50%", upTime=0.3, downTime=0.1, **world)
    assert float(row["nodes_on_mean"]) == pytest.approx(5 + 5 * 0.3 / 0.4, abs=0.1)


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_under_churn_each_loss_has_its_reason(protocol):
    world = {"scenario": "walk-8", "range": 150, "flows": 4, "warmup": 5, "duration": 10}
    row = compare(protocol=protocol, churn="100%", upTime=2, downTime=0.5, **world)
    losses = breakdown(row["losses"])
    assert sum(losses.values()) == int(row["sent"]) - int(row["received"])
    assert "unknown" not in losses and int(row["received"]) > 0


def test_idle_batteries_last_their_energy_over_the_idle_power(chain, events):
    small = f"ns3::BasicEnergySource::BasicEnergySourceInitialEnergyJ={2 * IDLE_WATTS}"
    world = {"protocol": "oracle", "mobilityTrace": chain["mobilityTrace"], "flows": 0}
    world |= {"battery": 5 * IDLE_WATTS, "subset": "nodes:0", "subsetAttributes": small}
    # Node 0 is dead when it should return, and the others save a second and three.
    rests = events("3,0,off", "4,0,on", "1,1,off", "2,1,on", "1,2,off", "4,2,on")
    row = compare(events=rests, warmup=0, duration=10, **world)
    assert values(row, "first_death_s", "half_dead_s", "nodes_on_mean", "energy_j_per_node") == (
        pytest.approx([2, 6, (2 + 5 + 5) / 10, (2 + 5 + 5) * IDLE_WATTS / 3], rel=1e-5)
    )


def test_a_battery_pays_for_each_frame_and_a_dead_source_loses_its_packets(chain):
    # Only sending costs, 3 W. Node 1 also acknowledges, so it sends the most.
    free = [f"--ns3::WifiRadioEnergyModel::{s}CurrentA=0" for s in ("Idle", "CcaBusy", "Rx")]
    world = chain | {"protocol": "oracle", "ns3::WifiRadioEnergyModel::TxCurrentA": 1}
    whole = compare(*free, battery=100, **world)
    assert (whole["first_death_s"], whole["half_dead_s"]) == ("inf", "inf")
    airtime = float(whole["airtime_ms_per_packet"])
    assert float(whole["energy_mj_per_packet"]) == pytest.approx(3 * airtime, rel=1e-4)

    # Node 1 makes half of a packet's airtime, and dies as it acknowledges the 41st.
    row = compare(*free, battery=40.1 * 3 * airtime / 2 / 1000, **world)
    assert float(row["first_death_s"]) == pytest.approx(24, abs=0.01)
    assert (row["connected_share"], row["received"]) == ("0.41", "40")

    row = compare(**chain, protocol="aodv", battery=15 * IDLE_WATTS)
    assert (row["losses"], row["connected_share"]) == ("radio-off:100", "0")


@pytest.mark.parametrize("protocol", [name for name in PROTOCOLS if name != "oracle"])
def test_a_selfish_relay_is_routed_through_and_drops_all(chain, protocol):
    row = compare(protocol=protocol, selfish="nodes:1", **chain)
    assert (row["received"], row["connected_share"]) == ("0", "0")
    # DSR misses the next hop's acknowledgement, and gives the route up.
    assert float(row["selfish_loss_share"]) >= (0.01 if protocol == "dsr" else 0.95)
    assert "unknown" not in row["losses"]


def test_selfish_ends_send_and_receive_and_the_oracle_goes_around_the_rest(diamond):
    for share in (1, 0.5):
        row = compare(protocol="oracle", selfish="nodes:0-2", selfishDrop=share, **diamond)
        assert values(row, "delivery", "connected_share", "selfish_loss_share") == [1, 1, 0]


@pytest.mark.parametrize("size", [64, 3000])
def test_a_selfish_node_drops_its_share_of_whole_packets(chain, size):
    world = chain | {"protocol": "oracle", "duration": 40, "packetSize": size}
    row = compare(selfish="nodes:1", selfishDrop=0.25, **world)
    # Three standard errors of 400 packets.
    assert float(row["selfish_loss_share"]) == pytest.approx(0.25, abs=0.065)
    assert row["connected_share"] == "1" and list(breakdown(row["losses"])) == ["selfish"]


@pytest.mark.parametrize("fast", [0, 1])
@pytest.mark.parametrize(("gap", "share"), [(495, 1), (505, 0)])
def test_six_decibels_at_one_end_double_the_range(chain, tmp_path, gap, share, fast):
    gains = "ns3::WifiPhy::TxGain=6.0206 ns3::WifiPhy::RxGain=6.0206"
    world = chain | {"mobilityTrace": standing(tmp_path, 0, gap, 2 * gap), "fastChannel": fast}
    row = compare(channel="friis", subset="nodes:1", subsetAttributes=gains, **world)
    assert values(row, "delivery", "connected_share") == [share, share]
    assert row["subset_relay_share"] == ("1" if share else "")


def test_a_link_that_works_one_way_is_none(chain, tmp_path):
    world = chain | {"mobilityTrace": standing(tmp_path, 0, 300, 600), "channel": "friis"}
    row = compare(subset="nodes:1", subsetAttributes="ns3::WifiPhy::TxGain=6", **world)
    assert values(row, "delivery", "connected_share") == [0, 0]


def test_only_the_subset_has_a_protocols_attribute(tmp_path):
    world = {"mobilityTrace": standing(tmp_path, 0, 1000, 2000), "flows": 0, "warmup": 5.5}
    world |= {"subset": 1, "subsetAttributes": "ns3::aodv::RoutingProtocol::HelloInterval=0.25s"}
    assert compare(protocol="aodv", duration=10, **world)["frames"] == str(10 * (4 + 1 + 1))
    flags = [f"--{name}={value}" for name, value in world.items()]
    assert "has no effect" in run(built("bmlrp-compare"), "--check", *flags).stderr


def test_paths_avoid_nodes_that_do_not_forward(diamond):
    world = diamond | {"subsetAttributes": "ns3::Ipv4::IpForward=false"}
    for protocol in ("bmlrp", "oracle"):
        row = compare(protocol=protocol, subset="nodes:1", **world)
        assert values(row, "delivery", "subset_relay_share") == [1, 0]
    assert compare(subset="nodes:1,3", **world)["connected_share"] == "0"


def test_studies_of_no_node_change_nothing():
    world = {"scenario": "walk-8", "warmup": 5, "duration": 3}
    plain = {name: value for name, value in repeatable(compare(**world)).items() if value}
    none = dict.fromkeys(("standing", "churn", "selfish", "subset"), "0%")
    row = compare(subsetAttributes="ns3::WifiPhy::TxGain=3", **none, **world)
    assert plain.items() <= row.items()


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["5,50,off"], "events.csv: line 2: the run has no node 50"),
        (["5,1,off", "6,1,off"], "line 3: node 1 is already off"),
        (["5,1,on"], "line 2: node 1 is already on"),
        (["soon,1,off"], "line 2: the time 'soon' is not a number"),
    ],
)
def test_a_bad_event_is_refused(events, rows, cause):
    assert cause in refusal(events=events(*rows))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--upTime=5", "--upTime has no effect without --churn"),
        ("--selfishDrop=0.5", "no effect without --selfish"),
        ("--selfish=nodes:0 --gateways=1", "is a gateway"),
        ("--scenario=static-5 --coldStart --battery=1", "so not --battery"),
        ("--subset=5", "need each other"),
        ("--subset=5 --subsetAttributes=TxGain=3", "must be like ns3::WifiPhy::TxGain=3"),
        ("--subset=5 --subsetAttributes=ns3::WifiPhy::TxGian=3", "no such attribute"),
        ("--subset=5 --subsetAttributes=ns3::Ipv4::IpForward=x", "must be a valid bool"),
        ("--subset=5 --subsetAttributes=ns3::RangePropagationLossModel::MaxRange=9", "one channel"),
    ],
)
def test_what_cannot_apply_is_refused(flags, cause):
    assert cause in refusal(*flags.split())

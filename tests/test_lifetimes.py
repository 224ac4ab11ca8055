"""Nodes that enter and leave, as SUMO's vehicles do."""

import pytest

from programs import built, compare, refusal, run, table

pytestmark = pytest.mark.ns3

# Car 1 joins the other two from second 30 to second 60. Car 3 comes after the run.
CARS = [(0, 0, 500), (200, 30, 60), (400, 0, 500), (100, 400, 500)]
WORLD = {"flows": 6, "warmup": 10, "duration": 70, "fillArp": 1}


@pytest.fixture
def files(tmp_path):
    trace, activity = tmp_path / "cars.tcl", tmp_path / "activity.tcl"
    with trace.open("w") as moves, activity.open("w") as switches:
        for car, (x, start, stop) in enumerate(CARS):
            moves.write(f"$node_({car}) set X_ {x}\n$node_({car}) set Y_ 0\n")
            for time in (start, stop - 1):
                moves.write(f'$ns_ at {time} "$node_({car}) setdest {x} 0 0"\n')
            for time, word in ((start, "start"), (stop, "stop")):
                switches.write(f'$ns_ at {time} "$g({car}) {word}"; # SUMO-ID: {car}\n')
    return {"mobilityTrace": trace, "mobilityActivity": activity}


@pytest.mark.parametrize("protocol", ["bmlrp", "aodv", "olsr", "dsdv", "hwmp", "oracle"])
def test_a_car_relays_and_has_flows_only_while_it_is_there(files, tmp_path, protocol):
    outputs = {"flowOutput": tmp_path / "flows.csv", "seriesOutput": tmp_path / "series.csv"}
    row = compare(protocol=protocol, flowLifetime=15, **files, **outputs, **WORLD)

    assert (row["nodes"], float(row["nodes_on_mean"])) == ("3", pytest.approx(2 + 30 / 70))
    series = table(outputs["seriesOutput"])
    arrivals = {float(second["start_s"]) for second in series if second["throughput_kbps"] != "0"}
    assert arrivals and arrivals <= set(range(30, 60))
    assert [second["connected_share"] for second in series[29:61]] == ["0", *["1"] * 30, "0"]
    its = [f for f in table(outputs["flowOutput"]) if "1" in (f["source"], f["destination"])]
    assert its and all(float(f["start_s"]) >= 30 and float(f["end_s"]) <= 60 for f in its)
    assert int(row["sent"]) == pytest.approx(6 * 4 * 70, abs=24)


def test_tcp_moves_to_another_pair_and_a_radio_that_is_off_draws_nothing(files, tmp_path):
    flows = tmp_path / "flows.csv"
    brief = {"warmup": 5, "duration": 3, "flows": 3, "traceStart": 53}
    row = compare(traffic="tcp", flowOutput=flows, **files, **brief)
    assert float(row["throughput_kbps"]) > 0
    assert {(f["source"], f["destination"]) for f in table(flows) if f["start_s"] == "7"} <= {
        ("0", "2"),
        ("2", "0"),
    }
    assert any(f["start_s"] == "7" for f in table(flows))

    idle = {"protocol": "oracle", "flows": 0, "mobilityTrace": files["mobilityTrace"]}
    always = float(compare(**idle)["energy_j_per_node"])
    sometimes = float(compare(**idle | files)["energy_j_per_node"])
    assert sometimes / always == pytest.approx((93 + 30 + 93) / (3 * 93))


def test_without_the_activity_file_the_cars_are_named(files):
    trace = f"--mobilityTrace={files['mobilityTrace']}"
    warning = run(built("bmlrp-compare"), trace, "--check").stderr
    assert "enter late (node '1' at 30 s, node '3' at 400 s)" in warning
    assert "leave early (node '1' at 59 s)" in warning
    assert "--mobilityActivity" in refusal(mobilityTrace=files["mobilityActivity"])
    assert "no effect" in refusal(mobilityActivity=files["mobilityActivity"])

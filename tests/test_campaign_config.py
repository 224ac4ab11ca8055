"""Reading and checking campaign files."""

import pytest

from bmlrp_campaign import config
from bmlrp_campaign.check import check
from bmlrp_campaign.errors import CampaignError
from bmlrp_campaign.plan import plan
from campaign_support import calls, load, standin

AODV = "protocols: [aodv]\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (AODV + "rnus: 3", ":2: unknown key 'rnus'; did you mean 'runs'"),
        (AODV + "nodes: 3", ":2: unknown key 'nodes'; .* belongs under 'parameters'"),
        (AODV + "maxSpeed: [1, 2]", "belongs under 'sweep'"),
        (AODV + "attributes: {A: 1}", "belongs in a row"),
        ("protocols: [{protocol: olsr, HelloInterval: 1s}]", "belongs under 'attributes'"),
        ("protocols: [{protocol: olsr, runs: 3}]", "belongs at the top level"),
        (AODV + "script: mine.cc", "names a source file"),
        (AODV + "engine: live\nreplay: true", "needs the runs of bmlrp-compare"),
        (AODV + "replay: 2", "must be true, false, or such as {run: 2"),
        (AODV + "replay: {rnu: 1}", "did you mean 'run'"),
        (AODV + "runs: 2\nreplay: {run: 3}", ":3: 'run' is 3, but the campaign has runs 1 to 2"),
        (AODV + "replay: {point: {flows: 1}}", "'point' needs a 'sweep'"),
        (AODV + "sweep: {flows: [1]}\nreplay: {point: {flow: 1}}", "did you mean 'flows'"),
        (AODV + "sweep: {flows: [1, 2]}\nreplay: {point: {flows: 3}}", "over 1, 2, not '3'"),
        (AODV + "first_run: 3", "did you mean 'firstRun'"),
        (
            "protocols:\n- {protocol: olsr, lable: x}",
            ":2: unknown key 'lable'; did you mean 'label'",
        ),
        (AODV + "engine: life", "did you mean 'live'"),
        (AODV + "baseline: aodv", "did you mean 'AODV'"),
        (
            "protocols: [{protocol: bmlrp, attributes: {Profile: papr}}]",
            "did you mean 'Paper'",
        ),
        (AODV + "timeout: 0s", ":2: 'timeout' must be a time above 0"),
        (AODV + "timeout: 5m", "such as 90s, 10min or 2h, not '5m'"),
        (AODV + "runs: 0", "whole number from 1"),
        (AODV + "runs: 2.5", "whole number from 1"),
        (AODV + "runs:", "'runs' has no value"),
        (AODV + "runs: 2\nruns: 3", ":3: 'runs' was already given on line 2"),
        (AODV + "runs: 99999\nsweep: {flows: [1, 2]}", "199998 runs in all"),
        (AODV + "format: 2\nnovelty: 1", "newer than this release"),
        (AODV + "sweep: {flows: [1, 1.0]}", "lists 1 twice"),
        (AODV + "sweep: [{nodes: 2, flows: 1}, {nodes: 2}]", "2 twice; 'nodes' names the points"),
        (AODV + "sweep:\n- {nodes: 2}\n- {flows: 1}", ":4: 'sweep' has a point without 'nodes'"),
        (AODV + "sweep: [1, 2]", "must list points, such as"),
        (AODV + "sweep: [{}]", "must list points, such as"),
        (AODV + "sweep:\n- flows: [1, 2]", "remove the dash"),
        (AODV + "sweep: [{nodes: 2, load: a.so}]", "'load' cannot be swept"),
        (AODV + "sweep:\n- {nodes: 2}\n- {nodes: 3, flws: 1}", ":4: unknown parameter 'flws'"),
        (AODV + "sweep: {flows: [1], nodes: [2, {nodes: 3, flows: 2}]}", "'flows' is also set"),
        (AODV + "sweep: {HeloInterval: [1s]}", ":2: unknown attribute .* 'HelloInterval'"),
        (AODV + "sweep: {MaxSpeed: [1]}", "did you mean 'maxSpeed'"),
        ("protocols: [bmlrp]\nsweep: {Profile: [papr]}", "did you mean 'Paper'"),
        (
            "protocols: [{protocol: olsr, attributes: {HelloInterval: 1s}}]\n"
            "sweep: {HelloInterval: [2s]}",
            ":2: 'ns3::olsr::RoutingProtocol::HelloInterval' is also set at .*:1",
        ),
        (AODV + "sweep: {flows: 1}", "must be a list"),
        (AODV + "sweep: {flows: []}", "must be a list"),
        (AODV + "sweep: {flows: [1]}\nparameters: {flows: 2}", "'flows' is also set"),
        (AODV + "parameters: {flows: [1]}", "must be a single value"),
        (AODV + "parameters: {mobilityColumns: time=t,node=id}", "quotes around text with commas"),
        (AODV + "parameters: {RngRun: 1}", "use 'runs' and 'firstRun'"),
        (
            AODV + "parameters: {mobilityTrace: gone.ns}",
            "'gone.ns', but there is no such file",
        ),
        (AODV + "parameters:\n\tflows: 1", "indent with spaces"),
        (AODV + 'title: "a\\0"', "control character"),
        ("protocols: [aodv, aodv]", "two entries called 'AODV'"),
        ("protocols: [{label: x}]", "without 'protocol'"),
        ("runs: 1", "needs 'protocols'"),
        ("# nothing", "empty"),
        ("- " * 2000, "nested too deeply"),
        (
            AODV + "parameters: {maxSped: 1}",
            ":2: unknown parameter 'maxSped'; .* 'maxSpeed'",
        ),
        (
            "protocols:\n- aodv\n- oslr",
            ":3: bad value 'oslr' for 'protocol'; did you mean 'olsr'",
        ),
        (
            AODV + "sweep:\n  maxSpeed:\n  - 1\n  - fast",
            ":5: bad value 'fast' for 'maxSpeed'",
        ),
        (
            "protocols: [{protocol: olsr, attributes: {Hello: 1s}}]",
            "did you mean 'HelloInterval'",
        ),
    ],
    ids=lambda value: value[-30:],
)
def test_a_mistake_is_named_before_anything_runs(tmp_path, monkeypatch, text, message):
    program = standin(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    with pytest.raises(CampaignError, match=message):
        check(plan(load(tmp_path, text)))
    assert calls(program) == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\t\r\n"])
def test_files_from_any_editor_read_alike(tmp_path, encoding, newline):
    file = tmp_path / "c.yaml"
    file.write_bytes(newline.join(["title: Größe", "protocols:", "- aodv", ""]).encode(encoding))
    campaign = config.load(file)
    assert (campaign.title, campaign.rows[0].protocol) == ("Größe", "aodv")


def test_text_from_a_web_page_reads_alike(tmp_path):
    text = "protocols:\n  - protocol: aodv\n    label: x\nruns: 2".replace(" ", "\xa0")
    campaign = load(tmp_path, text)
    assert (campaign.rows[0].label, len(campaign.runs)) == ("x", 2)


def test_a_code_page_is_not_guessed(tmp_path):
    (tmp_path / "c.yaml").write_bytes("protocols: [aodv]\ntitle: Größe".encode("cp1252"))
    with pytest.raises(CampaignError, match=":2: this is not UTF-8"):
        config.load(tmp_path / "c.yaml")


def test_labels_are_never_read_as_numbers_or_truth(tmp_path):
    labels = ["no", "1.10", "010", "null"]
    text = "protocols:\n" + "".join(f"- {{protocol: aodv, label: {n}}}\n" for n in labels)
    assert [row.label for row in load(tmp_path, text).rows] == labels


def test_settings_reach_the_program(tmp_path, monkeypatch):
    folder = tmp_path / "my study"
    program = standin(folder / "bin")
    (folder / "walk.ns").write_text("")
    (folder / "c.yaml").write_text("""
program: .
parameters: {mobilityTrace: walk.ns, flows: 3, fillArp: Yes}
protocols:
  - {protocol: OLSR, attributes: {HelloInterval: 0.5s}, parameters: {flows: 4.0}}
firstRun: 101
""")
    monkeypatch.chdir(tmp_path)
    (run,) = plan(config.load((folder / "c.yaml").relative_to(tmp_path)))
    assert run.command[:7] == [
        str(program),
        f"--mobilityTrace={folder / 'walk.ns'}",
        "--flows=4",
        "--fillArp=true",
        "--protocol=olsr",
        "--ns3::olsr::RoutingProtocol::HelloInterval=0.5s",
        "--RngRun=101",
    ]


COLUMNS = "time=Time (s),node=track_id, z=height above take-off [ft](feet)"


@pytest.mark.parametrize(
    ("engine", "flag"), [("ns3", "mobilityColumns"), ("live", "mobility-columns")]
)
@pytest.mark.parametrize("form", ["\n  {}: {}", " {{{}: '{}'}}"])
def test_the_names_of_columns_arrive_whole(tmp_path, engine, flag, form):
    text = f"engine: {engine}\nprogram: {standin(tmp_path)}\nprotocols: [bmlrp]\nparameters:"
    (run,) = plan(load(tmp_path, text + form.format(flag, COLUMNS)))
    assert f"--{flag}={COLUMNS}" in run.job()["command"]


def test_each_reading_of_a_movement_file_is_shown_once(tmp_path, capsys):
    standin(tmp_path)
    (tmp_path / "log.csv").touch()
    text = f"""
program: .
protocols: [bmlrp, aodv]
parameters: {{mobilityTrace: log.csv}}
sweep: {{mobilityColumns: ['{COLUMNS}', time=t], maxSpeed: [1, 2]}}
"""
    check(plan(load(tmp_path, text)))
    assert capsys.readouterr().err.splitlines() == [
        f"movement file {tmp_path / 'log.csv'}: {COLUMNS}",
        "warning: few nodes",
        f"movement file {tmp_path / 'log.csv'}: time=t",
    ]

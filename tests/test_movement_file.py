"""Movement files, judged by when their nodes are in range of each other."""

import gzip
import shlex

import pytest

from campaign_support import command, rows
from programs import built, compare, refusal, run

pytestmark = pytest.mark.ns3

# Node 1 is within 250 m of node 0 from second 10 to second 20 of the 40.
NS2 = """\
$node_(0) set X_ 0.0
$node_(0) set Y_ 0.0
$node_(1) set X_ 300.0
$node_(1) set Y_ 0.0
$node_(1) set Z_ 0.0
$ns_ at 5.0 "$node_(1) setdest 0.0 0.0 10.0"
$ns_ at 15.0 "$node_(1) setdest 1000.0 0.0 10.0"
"""
FORMS = {
    "plain": NS2.encode(),
    "bom": NS2.encode("utf-8-sig"),
    "utf-16": NS2.encode("utf-16"),
    "utf-16-be": ("\ufeff" + NS2).encode("utf-16-be"),
    "crlf": NS2.replace("\n", "\r\n").encode(),
    "cr": NS2.replace("\n", "\r").encode(),
    "comments": ('# 19" café\n\n' + NS2.replace("\n", " ;# note\n")).encode("latin-1"),
    "exponents": NS2.replace("300.0", "3.0E2").replace(" 10.0", " 1e+1").encode(),
    "tabs": NS2.replace(" ", " \t").rstrip().encode(),
    "reversed": "\n".join(reversed(NS2.splitlines())).encode(),
    "god": (NS2 + '$god_ set-dist 0 1 2\n$ns_ at 3 "$god_ set-dist 0 1 1"\n').encode(),
    "jumps": NS2.split("$ns_")[0].encode()
    + b'$ns_ at 10 "$node_(1) set X_ 9"\n$ns_ at 20 "$node_(1) set Z_ 300"',
    "gzip": gzip.compress(NS2.encode("utf-16")),
    "height": NS2.replace("0.0 10.0", "0.0 0 10.0").encode(),
    "table": b"time;node;x;y\n0;a;0;0\n0;b;300;0\n5;b;300;0\n15;b;200,0;0\n45;b;500;0\n",
    "degrees": b"t,id,lat,lon\n0,a,0,9\n0,b,0,9.002695\n5,b,0,9.002695\n15,b,0,9.0017966\n"
    b"45,b,0,9.0044916\n",
    "the-one": b"0 45 0 500 0 0\n0 a 0 0\n0 b 300 0\n5 b 300 0\n15 b 200 0\n45 b 500 0\n",
    "fcd": (
        "<fcd-export>"
        + "".join(
            f'<timestep time="{900 + time}"><vehicle id="a" x="0" y="0"/>'
            f'<vehicle id="b" x="{x}" y="0"/></timestep>'
            for time, x in [(0, 300), (5, 300), (15, 200), (45, 500)]
        )
        + "</fcd-export>"
    ).encode(),
    "bonnmotion": b"0 0 0\n0 300 0 5 300 0 15 200 0 40 450 0\n",
    "bonnmotion-3d": b"#3D\n0 0 0 0\n5 0 0 300 15 0 0 200 40 0 0 450\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_movement(tmp_path, form):
    path = tmp_path / "two nodes.tcl"
    path.write_bytes(FORMS[form])
    row = compare(mobilityTrace=path, flows=1, warmup=0, duration=40)
    assert (row["nodes"], row["mobility_trace"], row["width"]) == ("2", str(path), "")
    assert float(row["connected_share"]) * int(row["sent"]) == pytest.approx(40, abs=1e-3)
    # The radios move too: nothing gets through after second 20.
    assert 30 <= int(row["received"]) <= 62


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "No such file"),
        (b"", "it is empty"),
        (b"# nothing\n", "it is empty"),
        (gzip.compress(NS2.encode(), mtime=0)[:-20], "cut short"),
        ("0 0 0 20 1 1\n0 1 9 20 1 1\n1 0 1 21 1 1\n", "give it a header"),
        (b"\x89PNG\0", "not text"),
        (b"time,x,y\n", "names the columns time, node"),
        (NS2.replace("300.0", "300,5"), "line 3: the coordinate '300,5' is not a number"),
        (NS2.replace("300.0", "1e999"), "line 3: the coordinate '1e999' is not a number"),
        (NS2.replace("at 5.0", "at -5"), "line 6: the time -5 is not between 0"),
        (NS2.replace(" 10.0", " -10"), "line 6: the speed -10"),
        (NS2.replace(" 10.0", ""), "line 6: expected"),
        (NS2[:-4], "line 7: a quote is not closed"),
        (NS2.replace("(1)", "(one)"), "line 3: '$node_(one)' is not a node"),
        (NS2.replace("(0)", "(2)"), "no line says '$node_(0) set X_"),
        ("0 0 0\n", "needs 2 to 65534 nodes, and it has 1"),
        ("0 0 0\n0 1 1 5 2\n", "line 2: expected waypoints"),
        ("0 0 0\n9 1 1 5 2 2\n", "line 2: the time 5 is not between 9"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_a_bad_file_is_named_with_its_cause(tmp_path, content, cause):
    path = tmp_path / "bad.tcl"
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    message = refusal(mobilityTrace=path)
    assert str(path) in message
    assert cause in message


def test_flags_that_contradict_the_file_are_refused(tmp_path):
    path = tmp_path / "two.tcl"
    path.write_text(NS2)
    assert "has only 2" in refusal(mobilityTrace=path, nodes=3)
    assert "--maxSpeed has no effect" in refusal(mobilityTrace=path, maxSpeed=3)
    assert "stand still" in refusal(mobilityTrace=path, coldStart=1)
    assert "Is a directory" in refusal(mobilityTrace=tmp_path)


@pytest.fixture
def flight(tmp_path):
    """Two drones that only the height, which is in feet, takes out of range."""
    path = tmp_path / "flight.csv"
    path.write_text('t,id,x,y,"height, above takeoff(feet)"\n0,high,0,0,900\n0,low,9,0,0\n')
    return path


def test_the_flags_that_a_refusal_offers_can_be_pasted(flight):
    offered = shlex.split(refusal(mobilityTrace=flight).partition("choose with ")[2])
    results = [compare(flag, mobilityTrace=flight, duration=2) for flag in offered[::2]]
    assert [(row["mobility_columns"], row["connected_share"]) for row in results] == [
        ("z=height, above takeoff(feet)", "0"),
        ("z=none", "1"),
    ]
    said = run(built("bmlrp-compare"), f"--mobilityTrace={flight}", offered[0], "--check").stderr
    assert "time 't' (s), node 'id', x 'x' (m), y 'y' (m), height 'height, above" in said
    assert "(ft)" in said


def test_a_campaign_names_the_columns_and_shows_how_they_were_read(flight, tmp_path):
    (tmp_path / "study.yaml").write_text(
        "protocols: [oracle]\nruns: 2\nparameters:\n  mobilityTrace: flight.csv\n  duration: 2\n"
        "  mobilityColumns: time=t,z=height, above takeoff(feet)\n"
    )
    _, notes = command("study.yaml", cwd=tmp_path)
    assert notes.count("from a table with time 't' (s)") == 1
    results = rows(tmp_path / "results/study/results.csv")
    assert [row["connected_share"] for row in results] == ["0", "0"]


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    plain, packed = tmp_path / "huge.tcl", tmp_path / "huge.tcl.gz"
    with plain.open("wb") as sparse:
        sparse.truncate(2**31 + 1)
    packed.write_bytes(gzip.compress(b"?" * 2**24) * 129)
    for path in (plain, packed):
        assert "over the limit of 2 GiB" in refusal(mobilityTrace=path)

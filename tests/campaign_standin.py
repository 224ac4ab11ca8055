"""Takes bmlrp-compare's place in the campaign tests: the same interface, and no simulation.

Its folder steers it. It logs each run to `calls`, and waits while `hold-RUN` exists.
"""

import os
import signal
import sys
import time
from pathlib import Path

FLAGS = ["protocol", "scenario", "maxSpeed", "flows", "fillArp", "mobilityTrace", "radio"]
FLAGS += ["nodes", "warmup", "duration", "mobilityColumns", "tuneMac"]
OWN = ["RngRun", "output", "progress", "check"]
HELLO = "ns3::olsr::RoutingProtocol::HelloInterval"
LISTED = [HELLO, HELLO.replace("olsr", "aodv"), "ns3::bmlrp::RoutingProtocol::Profile"]
# The further attributes that the benchmark's rows set.
TUNED = ("Profile", "DestinationOnly", "EnableHello", "ActiveRouteTimeout", "TcInterval")
TUNED += ("HnaInterval", "DoFlag", "MaxPacketFailure", "BeaconInterval")
PROTOCOLS = {
    "bmlrp": 0.9,
    "aodv": 0.7,
    "olsr": 0.6,
    "dsdv": 0.5,
    "dsr": 0,
    "hwmp": 0.4,
    "oracle": 0.8,
}

folder = Path(__file__).parent
flags = {name[2:]: value for name, _, value in (word.partition("=") for word in sys.argv[1:])}
ns3 = (folder / "ns3").read_text() if (folder / "ns3").exists() else "3.x"
if "version" in flags:
    print(f"bmlrp-compare 0.1.0, ns-{ns3}")
    sys.exit()
if "PrintHelp" in flags:
    print("".join(f"    --{name}:  help [auto]\n" for name in FLAGS + OWN))
    sys.exit()
if "PrintAttributes" in flags:
    print("".join(f"    --{n}=[]\n" for n in LISTED if n.startswith(flags["PrintAttributes"])))
    sys.exit()
if "PrintGlobals" in flags:
    print("    --RngSeed=[1]")
    sys.exit()
for name in flags:
    if name not in [*FLAGS, *OWN, *LISTED, "RngSeed"] and name.rpartition("::")[2] not in TUNED:
        sys.exit(f"unknown flag --{name}")
protocol = flags.get("protocol", "bmlrp")
if protocol not in PROTOCOLS:
    sys.exit(f"--protocol must be one of {', '.join(PROTOCOLS)}, not '{protocol}'")
if not flags.get("maxSpeed", "0").isdigit():
    sys.exit(f"--maxSpeed must be a plain number, not '{flags['maxSpeed']}'")
if "mobilityColumns" in flags:
    reading = f"movement file {flags['mobilityTrace']}: {flags['mobilityColumns']}"
    print(f"bmlrp-compare: {reading}\nbmlrp-compare: warning: few nodes", file=sys.stderr)
if "check" in flags:
    sys.exit()

run, speed = int(flags["RngRun"]), int(flags.get("maxSpeed", "0"))
with (folder / "calls").open("a") as calls:
    calls.write(f"{protocol} {speed} {run}\n")
with open(flags["output"], "w") as output:
    output.write("protocol,run,max_speed,ns3_version,delivery,environment\n")
    output.write(f"{protocol},{run},{speed},{ns3},0.")
    output.flush()
    while (folder / f"hold-{run}").exists():
        time.sleep(0.05)
    if protocol == "dsr":
        print("<assert> failed", file=sys.stderr, flush=True)
        os.kill(os.getpid(), signal.SIGUSR1)
    if not (folder / "truncate").exists():
        delivery = round(1000 * PROTOCOLS[protocol]) + 10 * run - speed
        output.write(f"{delivery},{os.environ.get('NS_GLOBAL_VALUE', '')}\n")

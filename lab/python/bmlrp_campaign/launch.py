"""The wheel's commands. The programs stay in `ns3_bmlrp`, where they find ns-3's libraries."""

import os
import signal
import sys
from pathlib import Path
from typing import NoReturn

PROGRAMS = Path(__file__).resolve().parent.parent / "ns3_bmlrp/bin"


def _become(name: str) -> NoReturn:
    # Python ignores these, and the program would inherit that.
    for ignored in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored, signal.SIG_DFL)
    os.execv(PROGRAMS / name, [str(PROGRAMS / name), *sys.argv[1:]])


def command() -> NoReturn:
    _become("bmlrp")


def compare() -> NoReturn:
    _become("bmlrp-compare")


def campaign() -> int:
    """Drives the programs that were installed with it, whatever else is on PATH."""
    from bmlrp_campaign.cli import main

    os.environ["PATH"] = os.pathsep.join([str(PROGRAMS), os.environ.get("PATH", os.defpath)])
    return main()

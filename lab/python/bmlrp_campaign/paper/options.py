"""The command line that `make paper` and `make speed` share."""

import argparse
from collections.abc import Collection
from pathlib import Path

from .runs import Runs


def parse(target: str, parts: Collection[str]) -> tuple[Runs, list[str]]:
    """What to run with, and the parts that the user chose."""
    parser = argparse.ArgumentParser(prog=f"make {target}")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)")
    parser.add_argument("--programs", type=Path, required=True, help="cargo's release folder")
    parser.add_argument(
        "--most-nodes",
        type=int,
        default=1 << 14,
        metavar="N",
        help="leave out live networks larger than this, at least 256 (default: %(default)s)",
    )
    args = parser.parse_args()
    if unknown := [name for name in args.parts if name not in parts]:
        parser.error(f"no part is called '{unknown[0]}'; choose from {', '.join(parts)}")
    if args.most_nodes < 256:
        parser.error("--most-nodes must be at least 256")
    return Runs(args.programs, args.most_nodes), args.parts or list(parts)

"""`make paper`: runs the chosen parts, and refreshes their tables and plots."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from . import degrees, page, pictures, scaling, theorems, urban_xor
from .runs import RunError, Runs

PARTS: dict[str, Callable[[Runs], dict[str, str]]] = {
    "degrees": degrees.run,
    "pictures": pictures.run,
    "theorems": theorems.run,
    "scaling": scaling.run,
    "urban-xor": urban_xor.run,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="make paper", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--programs", type=Path, required=True, help="cargo's release folder")
    parser.add_argument(
        "--most-nodes",
        type=int,
        default=1 << 14,
        metavar="N",
        help="leave out live networks larger than this, at least 256 (default: %(default)s)",
    )
    args = parser.parse_args()
    if unknown := [name for name in args.parts if name not in PARTS]:
        parser.error(f"no part is called '{unknown[0]}'; choose from {', '.join(PARTS)}")
    if args.most_nodes < 256:
        parser.error("--most-nodes must be at least 256")

    runs = Runs(args.programs, args.most_nodes)
    failed = []
    for name in args.parts or PARTS:
        try:
            for block, text in PARTS[name](runs).items():
                page.replace(page.DOCS / "paper.md", block, text)
                print(f"\n{text}\n", flush=True)
        except RunError as error:
            print(error, file=sys.stderr)
            failed.append(name)
    if failed:
        sys.exit(f"Not refreshed, because a run failed: {', '.join(failed)}")
    print("The results are in docs/paper.md, and the plots in docs/paper/.")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("Stopped. The same command goes on from the last finished run.")

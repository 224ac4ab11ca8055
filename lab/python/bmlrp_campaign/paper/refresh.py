"""What `make paper` and `make speed` share: run the chosen parts, and rewrite their blocks."""

import argparse
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from bmlrp_campaign.bench import checkout
from bmlrp_campaign.errors import CampaignError

from .commands import Commands

# Measures, and returns the text of each of its blocks.
Part = Callable[[Commands], dict[str, str]]


def _options(target: str, parts: Mapping[str, Part]) -> argparse.Namespace:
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
    options = parser.parse_args()
    if unknown := [name for name in options.parts if name not in parts]:
        parser.error(f"no part is called '{unknown[0]}'; choose from {', '.join(parts)}")
    if options.most_nodes < 256:
        parser.error("--most-nodes must be at least 256")
    return options


def main(target: str, page: Path, parts: Mapping[str, Part]) -> None:
    """A part that fails leaves its blocks as they are, and the others go on."""
    options, commit = _options(target, parts), checkout.commit()
    left = dict.fromkeys(options.parts or parts)
    for name in list(left):
        try:
            with tempfile.TemporaryDirectory(prefix="bmlrp-paper-") as scratch:
                blocks = parts[name](Commands(options.programs, options.most_nodes, Path(scratch)))
            for block, text in blocks.items():
                print(f"\n{text}\n", flush=True)
                checkout.replace(page, block, f"{text}\n\nCommit {commit}.")
            del left[name]
        except (CampaignError, OSError) as error:
            print(f"{name}: {error}", file=sys.stderr)
        except KeyboardInterrupt:
            break
    if left:
        sys.exit(f'Not refreshed: make {target} PARTS="{" ".join(left)}"')
    print(f"The results are in {page}")

"""`make paper`: runs the chosen parts, and refreshes their tables and plots."""

import sys
from collections.abc import Callable

from . import degrees, options, page, pictures, scaling, theorems, urban_xor
from .runs import RunError, Runs

PARTS: dict[str, Callable[[Runs], dict[str, str]]] = {
    "degrees": degrees.run,
    "pictures": pictures.run,
    "theorems": theorems.run,
    "scaling": scaling.run,
    "urban-xor": urban_xor.run,
}


def main() -> None:
    runs, parts = options.parse("paper", PARTS)
    failed = []
    for name in parts:
        try:
            for block, text in PARTS[name](runs).items():
                page.replace(page.DOCS / "paper.md", block, text)
                print(f"\n{text}\n", flush=True)
        except RunError as error:
            print(error, file=sys.stderr)
            failed.append(name)
    if failed:
        sys.exit(f"Not refreshed, because a run failed: {', '.join(failed)}")
    print("The results are in docs/reference/paper.md, and the plots in docs/paper/.")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("Stopped. The same command goes on from the last finished run.")

"""The checkout that is measured: its commit, and the measured blocks of its pages."""

import subprocess
from pathlib import Path

from bmlrp_campaign.errors import CampaignError
from bmlrp_campaign.job import write_whole

ROOT = Path(__file__).resolve().parents[4]
UNKNOWN = "unknown"
# Measuring changes the pages, and they decide no figure.
BUT_THE_PAGES = (":!docs", ":!*.md")


def commit(root: Path = ROOT) -> str:
    """The commit as a caption names it."""

    def git(*arguments: str) -> str:
        # Named outright, so that an unpacked archive does not take the commit of a folder above.
        command = ["git", "--git-dir=.git", *arguments]
        return subprocess.check_output(command, cwd=root, stderr=subprocess.DEVNULL).decode()

    try:
        name = git("rev-parse", "--short=10", "HEAD").strip()
        changes = git("status", "--porcelain", "--untracked-files=normal", "--", *BUT_THE_PAGES)
    except (OSError, subprocess.CalledProcessError):
        return UNKNOWN
    return f"{name} with uncommitted changes" if changes else name


def around(page: Path, block: str) -> tuple[str, str]:
    """The page up to a block's text, and from its end."""
    opening, closing = f"<!-- measured: {block} -->", "<!-- end -->"
    before, _, rest = page.read_text(encoding="utf-8").partition(opening)
    inside, found, after = rest.partition(closing)
    if not found or "<!-- measured: " in inside:
        raise CampaignError(f"{page} lacks the lines '{opening}' and '{closing}'")
    return before + opening, closing + after


def replace(page: Path, block: str, text: str) -> None:
    before, after = around(page, block)
    write_whole(page, f"{before}\n\n{text}\n\n{after}".encode())

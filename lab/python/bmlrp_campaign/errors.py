"""Errors that are the user's to fix."""

import difflib
from collections.abc import Iterable


class CampaignError(Exception):
    """A fault that is shown as a message, without a traceback."""


def nearest(word: str, valid: Iterable[str], cutoff: float = 0.0) -> str | None:
    """The valid word most like `word`, ignoring case."""
    by_lower = {choice.lower(): choice for choice in valid}
    matches = difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=cutoff)
    return by_lower[matches[0]] if matches else None


def unknown(place: str, what: str, word: str, valid: Iterable[str]) -> CampaignError:
    """The error for a word that is not among the valid ones."""
    choices = sorted(valid)
    message = f"{place}: unknown {what} '{word}'"
    if choices:
        message += f"; did you mean '{nearest(word, choices)}'? Valid: {', '.join(choices)}"
    return CampaignError(message)

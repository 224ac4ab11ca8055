"""Means with 95% intervals, and which differences are significant."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

LEVEL = 0.05
Key = TypeVar("Key")


@dataclass(frozen=True)
class Estimate:
    mean: float
    margin: float | None  # half of Student's interval; one run has none
    count: int
    least: float = -math.inf  # what the measure can be
    most: float = math.inf

    @property
    def interval(self) -> tuple[float, float]:
        """Student's, less what is impossible. It holds the true mean no less often."""
        margin = self.margin or 0
        low, high = max(self.mean - margin, self.least), min(self.mean + margin, self.most)
        return min(low, self.mean), max(high, self.mean)

    def text(self, signed: bool = False, interval: bool = True) -> str:
        """Three significant digits, and a fourth where that tells 0.9996 from 1."""
        margin = self.margin if interval else None
        size = max(abs(self.mean), margin or 0)
        places = 3 if size < 2 else 2 if size < 10 else 1 if size < 100 else 0
        places += 0.999 < abs(self.mean) < 1
        form = f"{'+' if signed else ''}z.{places}f"
        if margin is None:
            return f"{self.mean:{form}}"
        low, high = self.interval
        if (low, high) != (self.mean - margin, self.mean + margin):
            return f"{self.mean:{form}} [{low:{form}}, {high:{form}}]"
        return f"{self.mean:{form}} ± {margin:.{places}f}"

    @property
    def p_value(self) -> float | None:
        """Of the two-sided t-test against a mean of 0."""
        if self.margin is None:
            return None
        if self.margin == 0:
            # The test needs a spread. Without one, all that is known is that the signs agree.
            return 1.0 if self.mean == 0 else 2.0 ** (1 - self.count)
        from scipy.special import stdtr

        t = abs(self.mean) / self.margin * _critical(self.count)
        return 2 * float(stdtr(self.count - 1, -t))


def _critical(count: int) -> float:
    from scipy.special import stdtrit  # Slow to load, and a single run needs none.

    return float(stdtrit(count - 1, 1 - LEVEL / 2))


def estimate(
    samples: Sequence[float], least: float = -math.inf, most: float = math.inf
) -> Estimate | None:
    """The mean, with Student's 95% interval."""
    count = len(samples)
    if count < 2:
        return Estimate(samples[0], None, 1) if samples else None
    if not all(map(math.isfinite, samples)):
        return Estimate(sum(samples), None, count)  # As for a cold start that never ends.
    margin = _critical(count) * statistics.stdev(samples) / math.sqrt(count)
    return Estimate(statistics.fmean(samples), margin, count, least, most)


def significant(differences: Mapping[Key, Estimate]) -> set[Key]:
    """Holm's method: the chance that any of them is wrongly called significant is at most 5%."""
    tested = {key: p for key, value in differences.items() if (p := value.p_value) is not None}
    found: set[Key] = set()
    for rank, key in enumerate(sorted(tested, key=tested.__getitem__)):
        if tested[key] > LEVEL / (len(tested) - rank):
            break
        found.add(key)
    return found

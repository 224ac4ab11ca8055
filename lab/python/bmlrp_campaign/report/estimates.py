"""Means with 95% intervals, the digits that they deserve, and the tests of differences."""

import decimal
import functools
import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

LEVEL = 0.05
DIGITS = 7  # significant ones, with which the meter writes a value
MOST_PLACES = 9
T_TEST, SIGN_TEST = "paired t-test", "sign test"
Key = TypeVar("Key")


def _first_place(value: float) -> int:
    """The decimal place of the first digit: 2 for 0.04, and -1 for 16."""
    return -math.floor(math.log10(abs(value)))


def rounding(values: Iterable[float]) -> float:
    """How far rounding alone can spread these values, or their differences. Counts are exact."""
    sizes = [abs(value) for value in values if math.isfinite(value)]
    if all(size == int(size) for size in sizes):
        return 0
    # A difference is off by up to a unit of the last digit, either way; the half is for binary.
    return 2.5 * 10.0 ** -(_first_place(max(sizes)) + DIGITS - 1)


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

    def _usual_places(self, margin: float | None) -> int:
        size = max(abs(self.mean), margin or 0)
        return 3 if size < 2 else 2 if size < 10 else 1 if size < 100 else 0

    @property
    def _most_places(self) -> int:
        """The margin drowns any digit beyond its own second."""
        return min(_first_place(self.margin) + 1 if self.margin else MOST_PLACES, MOST_PLACES)

    def _places_beside(self, others: Iterable[float]) -> int:
        """The places at which it reads unlike those of `others` that it can."""
        most = self._most_places
        unlike = [
            mean
            for mean in others
            if abs(mean - self.mean) > rounding([mean, self.mean])
            and round(mean, most) != round(self.mean, most)
        ]
        places = self._usual_places(self.margin)
        while places < most and any(round(m, places) == round(self.mean, places) for m in unlike):
            places += 1
        return places

    def text(self, signed: bool = False, interval: bool = True, places: int = 0) -> str:
        """Three significant digits; more to tell 0.9996 from 1, or a margin from none."""
        margin = self.margin if interval else None
        places = max(places, self._usual_places(margin) + (0.999 < abs(self.mean) < 1))
        if margin and not round(margin, places):
            places = min(_first_place(margin), MOST_PLACES)
        form = f"{'+' if signed else ''}z.{places}f"
        if margin is None:
            return f"{self.mean:{form}}"
        low, high = self.interval
        if (low, high) != (self.mean - margin, self.mean + margin):
            return f"{self.mean:{form}} [{low:{form}}, {high:{form}}]"
        return f"{self.mean:{form}} ± {margin:.{places}f}"

    @property
    def test(self) -> str:
        """The t-test needs a spread. Without one, all that is known is that the signs agree."""
        return "" if self.margin is None else T_TEST if self.margin else SIGN_TEST

    @property
    def p_value(self) -> float | None:
        """Of the two-sided test against a mean of 0."""
        if self.margin is None:
            return None
        if self.test == SIGN_TEST:
            return 1.0 if self.mean == 0 else 2.0 ** (1 - self.count)
        from scipy.special import stdtr

        t = abs(self.mean) / self.margin * critical(self.count)
        return 2 * float(stdtr(self.count - 1, -t))


@functools.cache
def critical(count: int, level: float = LEVEL) -> float:
    """The t that `count` runs exceed by chance that often, in either direction."""
    from scipy.special import stdtrit  # Slow to load, and a single run needs none.

    return float(stdtrit(count - 1, 1 - level / 2))


def estimate(
    samples: Sequence[float],
    least: float = -math.inf,
    most: float = math.inf,
    sources: Iterable[float] = (),
) -> Estimate | None:
    """The mean, with Student's 95% interval. Differences have the rounding of their `sources`."""
    count = len(samples)
    if not count or math.isnan(sum(samples)):
        return None
    if not all(map(math.isfinite, samples)):
        return Estimate(sum(samples), None, count)  # As for a cold start that never ends.
    mean, noise = statistics.fmean(samples), rounding([*samples, *sources])
    if max(samples) - min(samples) <= noise:
        mean = 0.0 if abs(mean) <= noise else mean
        return Estimate(mean, 0 if count > 1 else None, count, least, most)
    margin = critical(count) * statistics.stdev(samples) / math.sqrt(count)
    return Estimate(mean, margin, count, least, most)


def telling_places(values: Mapping[Key, Estimate]) -> dict[Key, int]:
    """The decimal places that tell figures from each other and from 0, alike for like sizes."""
    means = [0, *(value.mean for value in values.values())]
    sizes = {key: value._usual_places(value.margin) for key, value in values.items()}
    places: dict[int, int] = {}
    for key, value in values.items():
        places[sizes[key]] = max(places.get(sizes[key], 0), value._places_beside(means))
    return {key: min(places[sizes[key]], value._most_places) for key, value in values.items()}


def corrected(differences: Mapping[Key, Estimate]) -> dict[Key, float]:
    """Holm's p-values: the chance that any falls to 5% by luck alone is at most 5%."""
    tested = {key: p for key, value in differences.items() if (p := value.p_value) is not None}
    found, highest = {}, 0.0
    for rank, key in enumerate(sorted(tested, key=tested.__getitem__)):
        found[key] = highest = max(highest, min(1.0, tested[key] * (len(tested) - rank)))
    return found


def p_text(p: float) -> str:
    """Rounded up, so that none above 0.05 reads 0.05."""
    upwards = decimal.Context(prec=2, rounding=decimal.ROUND_CEILING)
    return "p < 0.001" if p < 0.001 else f"p = {upwards.create_decimal(f'{p:.9g}').normalize()}"

"""A pour with rates and rests: its inputs, and the steps in which a model follows it."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from analytical.drainage import Stage
from verification.case.inputs import InputError, Section, quantities
from verification.case.units import METRES, SECONDS, SPEED
from verification.reporting.words import duration, suspect_rate

# A rest is followed in this many steps, each longer than the one before.
_STEPS_IN_A_REST = 6


class Step(NamedTuple):
    """The time up to `end`, in which the fill rises to `height` by one `lift`, or rests."""

    start: float
    end: float
    height: float
    lift: str | None

    @property
    def words(self) -> str:
        """The state at its end."""
        return f"{'filled to' if self.lift else 'resting at'} {METRES.show(self.height)}, after {duration(self.end)}"


class Schedule(Section):
    rate: tuple[float, ...] = quantities(SPEED, "rate at which the surface rises: one, or one a stage")
    rest_heights: tuple[float, ...] = quantities(METRES, "heights at which the pour stops", default=())
    rest_time: tuple[float, ...] = quantities(
        SECONDS, "length of the rests: one, or one each", allow_zero=True, default=()
    )

    def check(self, height: float, key: str) -> None:
        """Refuse a schedule that does not lead to the final `height`, whose key is given."""
        rests = len(self.rest_heights)
        if any(low >= high for low, high in pairwise((*self.rest_heights, height))):
            raise InputError(f"pour.rest_heights: each must be above the one before, and under {key}")
        if len(self.rate) not in (1, rests + 1):
            raise InputError(f"pour.rate: give one rate, or one for each of the {rests + 1} stages")
        if len(self.rest_time) not in (1, rests):
            raise InputError(f"pour.rest_time: give one time, or one for each of the {rests} pour.rest_heights")

    def stages(self, height: float) -> list[Stage]:
        """The pours in order."""
        heights = (*self.rest_heights, height)
        rates = self.rate * len(heights) if len(self.rate) == 1 else self.rate
        rests = self.rest_time * len(self.rest_heights) if len(self.rest_time) == 1 else self.rest_time
        return [Stage(height=h, rate=r, rest=rest) for h, r, rest in zip(heights, rates, (*rests, 0.0), strict=True)]

    def stops(self, height: float) -> list[float]:
        """The time at which each pour stops."""
        times = []
        start = 0.0
        level = 0.0
        for stage in self.stages(height):
            times.append(float(start + (stage.height - level) / stage.rate))
            start = times[-1] + float(stage.rest)
            level = float(stage.height)
        return times

    def steps(self, lifts: Sequence[float], until: float, also: float = 0.0) -> Iterator[Step]:
        """Follow lifts with these tops, and rest after the last `until` a time. In a rest, a step ends at `also`."""
        stages = self.stages(lifts[-1])
        stops = self.stops(lifts[-1])
        now = 0.0
        # A stage ends with the lift that is nearest to its height.
        lasts = [min(range(len(lifts)), key=lambda n, top=stage.height: abs(lifts[n] - top)) for stage in stages]  # type: ignore[misc]
        for stage, stop, (before, last) in zip(stages, stops, pairwise([-1, *lasts]), strict=True):
            for number in range(before + 1, last + 1):
                end = stop - float((lifts[last] - lifts[number]) / stage.rate)
                yield Step(now, now := end, lifts[number], f"lift_{number + 1}")
            rest = max(until - stop, 0.0) if stage is stages[-1] else float(stage.rest)
            ends = {stop + rest * (part / _STEPS_IN_A_REST) ** 2 for part in range(1, _STEPS_IN_A_REST + 1)}
            for end in sorted(ends | ({also} if stop < also < stop + rest else set())):
                if end > now * (1 + 1e-9):
                    yield Step(now, now := end, lifts[last], None)

    def warnings(self) -> list[str]:
        """For inputs that are probably slips."""
        unused = ["pour.rest_time is not used, since pour.rest_heights gives no rest."]
        return suspect_rate("pour.rate", max(self.rate)) + unused * bool(self.rest_time and not self.rest_heights)

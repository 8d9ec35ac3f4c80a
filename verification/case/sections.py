"""Tables of a case file that several kinds share."""

import math
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from analytical import earth_pressure
from verification.case import ranges
from verification.case.inputs import Section, choice, quantity
from verification.case.units import RATIO

_STATES = {"active": earth_pressure.active, "at_rest": earth_pressure.at_rest}


class Design(Section):
    safety_factor: float = quantity(ranges.SAFETY_FACTOR, "the safety factor that is required", default=1.0, gt=0)


class StopeGeometry(Section):
    height: float = quantity(ranges.FILL_HEIGHT, "height of the fill", gt=0)
    width: float = quantity(ranges.STOPE_PLAN, "full width of the stope", gt=0)
    length: float | None = quantity(
        ranges.STOPE_PLAN, "length in plan; leave it out for a long stope", default=None, gt=0
    )


class WallFriction(Section):
    friction_angle: float | None = quantity(
        ranges.FRICTION, "against the walls; else the fill's", default=None, ge=0, le=80
    )


class WallContact(WallFriction):
    adhesion: float = quantity(ranges.FILL_ADHESION, "adhesion to the walls", default=0.0, ge=0)


class Water(Section):
    unit_weight: float = quantity(ranges.WATER_WEIGHT, "unit weight of water", default=9.81, gt=0)


class CellSize(Section):
    size: float | None = quantity(ranges.CELL_SIZE, "cell size; the closed forms do not use it", default=None, gt=0)


def _flow_rule(written: object) -> str:
    return choice(written, ("non_associated", "davis"))


def _search(written: object) -> str:
    return choice(written, ("quick", "thorough"))


# How a checkpoint was solved if it has none of `CollapseSolver`'s later keys.
EARLIER_SOLVER = {"solver.search": "thorough"}


class CollapseSolver(Section):
    tolerance: float = quantity(RATIO, "largest force ratio of a converged step", default=1e-4, ge=1e-10, le=1e-3)
    bracket: float | None = quantity(RATIO, "relative width at which a search ends", default=None, ge=1e-4, le=0.5)
    first_criterion_only: bool | None = Field(default=None, description="whether a push ends at the first criterion")
    strength_reduction: bool = Field(default=False, description="whether `run` finds the safety factor on strength")
    flow_rule: Annotated[Literal["non_associated", "davis"], BeforeValidator(_flow_rule)] = Field(
        default="non_associated", description='"non_associated"; or "davis": associated flow, at a lower strength'
    )
    search: Annotated[Literal["quick", "thorough"], BeforeValidator(_search)] = Field(
        default="quick", description='"quick"; or "thorough": every trial from the start to collapse, on the asked mesh'
    )

    @property
    def is_quick(self) -> bool:
        """Whether a search takes its short cuts."""
        return self.search == "quick"


class StageSolver(Section):
    tolerance: float = quantity(RATIO, "largest force ratio of a converged stage", default=1e-4, ge=1e-10, le=1e-3)


def run_of(angle: float) -> float:
    """A slope's horizontal length for each metre of its height, from its angle in degrees."""
    return math.tan(math.radians(90 - angle))


def _state_or_number(written: object) -> float | str:
    try:
        if isinstance(written, str) and written.strip()[:1].isalpha():
            return choice(written, _STATES)
        if (number := RATIO.read(written)) > 0:
            return number
    except ValueError:
        pass
    raise ValueError('must be "active", "at_rest" or a positive number')


EarthPressure = Annotated[float | str, BeforeValidator(_state_or_number), ranges.STRESS_RATIO]
EARTH_PRESSURE = 'horizontal over vertical stress: "active", "at_rest" or a number'


def coefficient(state: float | str, friction_angle: float) -> float:
    """The number that an `EarthPressure` input stands for, in fill with a friction angle in degrees."""
    return float(_STATES[state](friction_angle)) if isinstance(state, str) else state

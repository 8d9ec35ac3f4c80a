"""Ratios of horizontal to vertical stress in a cohesionless material. Any angle may be an array."""

from analytical._values import FRICTION_OR_NONE, Values, plain, sin

__all__ = ["active", "at_rest", "passive"]


def active(friction_angle: Values) -> Values:
    """Rankine's active coefficient: Zhai 2021, eq. 6.2; Zheng et al. 2019, eq. 19.

    Valid for a level surface, beside a smooth wall that gives way.

    Args:
        friction_angle: in degrees, from 0 to under 90.

    Returns:
        K_a, horizontal over vertical stress.
    """
    sine = sin(FRICTION_OR_NONE("friction_angle", friction_angle))
    return plain((1 - sine) / (1 + sine))


def at_rest(friction_angle: Values) -> Values:
    """Jaky's coefficient at rest: Zheng et al. 2019, eq. 20.

    Valid for a normally consolidated material with no lateral strain.

    Args:
        friction_angle: in degrees, from 0 to under 90.

    Returns:
        K_0, horizontal over vertical stress.
    """
    return plain(1 - sin(FRICTION_OR_NONE("friction_angle", friction_angle)))


def passive(friction_angle: Values) -> Values:
    """Rankine's passive coefficient: Zhai 2021, eq. 6.16.

    Valid for a level surface, beside a smooth wall that pushes in.

    Args:
        friction_angle: in degrees, from 0 to under 90.

    Returns:
        K_p, horizontal over vertical stress.
    """
    return 1 / active(friction_angle)

"""How far the model agrees with a reference, in words for a caption. With no answers, there are none."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

# Numbers, or several rows of them.
type Values = ArrayLike | Sequence[ArrayLike]


def percent(share: float) -> str:
    """A share's size, with a decimal only where it is small."""
    size = 100 * abs(share)
    return f"{size:.0f}%" if size >= 9.95 else f"{size:.1f}%" if size >= 0.095 else f"{size:.2f}%"


def _side(share: float) -> str:
    return "over" if share >= 0 else "under"


def _range(least: float, most: float) -> str:
    if _side(least) != _side(most):
        return f"from {percent(least)} under to {percent(most)} over"
    sizes = dict.fromkeys(map(percent, sorted((least, most), key=abs)))
    return f"{' to '.join(sizes)} {_side(least)}"


def against(values: Values, references: Values, reference_name: str, subject: str = "The model") -> str:
    """A sentence with the least and the greatest difference, each as a share of its own reference."""
    with np.errstate(all="ignore"):
        shares = np.ravel(np.asarray(values, float) / np.asarray(references, float) - 1)
    shares = shares[np.isfinite(shares)]
    if not len(shares):
        return ""
    return f"{subject} is {_range(shares.min(), shares.max())} {reference_name}."


def pairs_against(pairs: Sequence[tuple[float, float]], reference_name: str, subject: str) -> str:
    """As `against`, for values that each come with their reference."""
    return against([value for value, _ in pairs], [reference for _, reference in pairs], reference_name, subject)


def of_the_peak(values: Values, references: Values, reference_name: str, subject: str = "The model") -> str:
    """A sentence with the largest difference, as a share of the largest reference. For profiles that reach zero."""
    gaps = np.ravel(np.abs(np.asarray(values, float) - np.asarray(references, float)))
    if not np.isfinite(gaps).any():
        return ""
    share = np.nanmax(gaps) / np.nanmax(np.abs(np.asarray(references, float)))
    return f"{subject} differs from {reference_name} by at most {percent(share)} of its peak."


def sentences(*parts: str) -> str:
    """A caption from those of its parts that are not empty."""
    return " ".join(filter(None, parts))

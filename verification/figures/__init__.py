"""The papers' validation figures, with the model in the place of FLAC or Plaxis. A new paper adds its figures here."""

import difflib
from collections.abc import Iterable

from verification.case.inputs import InputError
from verification.figures import (
    jaouhar,
    liu,
    wang,
    zhai_appendices,
    zhai_barricades,
    zhai_dikes,
    zhai_shotcrete,
    zheng,
)
from verification.figures.sheet import Figure, Paper

_THESIS = (zhai_dikes, zhai_shotcrete, zhai_barricades, zhai_appendices)
PAPERS = (
    Paper("zhai2021", "Zhai 2021", [figure for chapter in _THESIS for figure in chapter.FIGURES]),
    Paper("zheng2019", "Zheng et al. 2019", zheng.FIGURES),
    Paper("jaouhar2018", "Jaouhar et al. 2018", jaouhar.FIGURES),
    Paper("wang2020", "Wang et al. 2020", wang.FIGURES),
    Paper("liu2020", "Liu et al. 2020", liu.FIGURES),
)
FIGURES = {f"{paper.name}-{figure.number}": (paper, figure) for paper in PAPERS for figure in paper.figures}


def select(names: Iterable[str]) -> dict[str, tuple[Paper, Figure]]:
    """The figures with these names, or of these papers, in the papers' order; with no names, all."""
    wanted = {name.strip().lower().replace("_", "-").replace(" ", "-") for name in names}
    known = {name.lower(): name for name in (*(paper.name for paper in PAPERS), *FIGURES)}
    for name in sorted(wanted - set(known)):
        close = difflib.get_close_matches(name, known, n=1)
        remedy = (
            f"did you mean {known[close[0]]}?" if close else f"give a paper: {', '.join(each.name for each in PAPERS)}"
        )
        raise InputError(f"there is no figure named {name!r}; {remedy} (`stopelab figures --list` shows all)")
    return {name: each for name, each in FIGURES.items() if not wanted or wanted & {name.lower(), each[0].name}}

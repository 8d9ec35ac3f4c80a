"""The papers' validation figures, with the model in the place of FLAC or Plaxis. A new paper adds its figures here."""

from collections.abc import Iterable

from verification.figures import (
    jaouhar,
    liu,
    wang,
    zhai_barricades,
    zhai_column,
    zhai_dikes,
    zhai_hole,
    zhai_meshes,
    zhai_shotcrete,
    zheng,
)
from verification.figures.layout import Figure, Paper
from verification.suite.names import recognised

_THESIS = [
    *zhai_dikes.FIGURES,
    *zhai_shotcrete.FIGURES,
    *zhai_barricades.FIGURES,
    zhai_meshes.FIG_6_13,
    *zhai_hole.FIGURES,
    *zhai_column.FIGURES,
    *zhai_meshes.FIGURES,
]
PAPERS = (
    Paper("zhai2021", "Zhai 2021", _THESIS),
    Paper("zheng2019", "Zheng et al. 2019", zheng.FIGURES),
    Paper("jaouhar2018", "Jaouhar et al. 2018", jaouhar.FIGURES),
    Paper("wang2020", "Wang et al. 2020", wang.FIGURES),
    Paper("liu2020", "Liu et al. 2020", liu.FIGURES),
)
FIGURES = {f"{paper.name}-{figure.number}": (paper, figure) for paper in PAPERS for figure in paper.figures}


def select(names: Iterable[str]) -> dict[str, tuple[Paper, Figure]]:
    """The figures with these names, or of these papers, in the papers' order; with no names, all."""
    papers = [paper.name for paper in PAPERS]
    hint = f"give a paper: {', '.join(papers)}"
    wanted = recognised(names, [*papers, *FIGURES], noun="figure", command="figures", hint=hint) or set(papers)
    return {name: (paper, figure) for name, (paper, figure) in FIGURES.items() if wanted & {name, paper.name}}

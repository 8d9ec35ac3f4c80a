"""Solve the dikes of docs/verification.md that are not in the suite, and print their tables."""

import tomllib
from collections.abc import Mapping

from printing import print_headings, print_row
from timing import case_file, timed_solve

import stopelab
from verification.suite.seepage_benchmarks import LABORATORY, rectangular_dam


def meshes() -> None:
    """The example as a whole process, on cells that halve."""
    print_headings("cell size", "ranks", "nodes", "iterations", "discharge", "exit height", "mass balance", "time")
    for size, ranks in ((2, 1), (1, 1), (0.5, 1), (0.5, 2), (0.25, 1)):
        with case_file(stopelab.new("dike")) as case:
            seconds, summary = timed_solve("run", case, f"--set=mesh.size={size}", ranks=ranks)
        numerical = summary["numerical"]
        print_row(
            size,
            ranks,
            summary["mesh"]["nodes"],
            numerical["iterations"],
            f"{numerical['discharge']:.4e}",
            f"{numerical['exit_height']:.2f}",
            f"{numerical['mass_balance']:.0e}",
            f"{seconds:.0f} s",
        )


def _compare(name: str, changes: Mapping[str, float], reference: float) -> None:
    discharge = stopelab.run(tomllib.loads(stopelab.new("dike")), overrides=changes).summary["numerical"]["discharge"]
    print_row(name, f"{discharge:.5g}", f"{reference:.5g}", f"{discharge / reference - 1:+.2%}")


def references() -> None:
    """A dam in a valley against its exact discharge, and the laboratory dike against its measured one."""
    print_headings("dike", "discharge", "reference", "difference")
    in_valley = rectangular_dam(9, 6, 1.2) | {"geometry.abutment_angle": 45}
    _compare("length 9, levels 6 and 1.2, between abutments at 45°", in_valley, 1.92 + (6**3 - 1.2**3) / 27)
    _compare("laboratory", LABORATORY | {"water.upstream_level": 0.25, "water.downstream_level": 0.035}, 1.61e-4)


if __name__ == "__main__":
    meshes()
    print()
    references()

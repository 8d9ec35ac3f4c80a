"""Laws and an element that the product does not have, written against its public seams alone.

Under mpiexec it uses them together, with pore water on tetrahedra, for test_ranks.py.
"""

import json
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

import fem
import meshes

IDENTITY = np.array([1.0, 1, 1, 0, 0, 0])
TWICE = np.array([1.0, 1, 1, 2, 2, 2])


def deviator(tensors):
    return tensors - tensors[:, :3].mean(axis=1, keepdims=True) * IDENTITY


class Age(NamedTuple):
    born: np.ndarray
    lived: np.ndarray


@dataclass(frozen=True, kw_only=True)
class Maxwell(fem.Law):
    """Shear stress relaxes. Its state adds up the time that it has been given."""

    relaxation_time: float

    def initial_state(self, points, time):
        return Age(born=np.full(points, time), lived=np.zeros(points))

    def respond(self, stress, strain, state, time):
        trial = stress + strain @ self.elasticity()
        relaxed = deviator(trial) * time.duration / (self.relaxation_time + time.duration)
        none = np.zeros(len(stress))
        return fem.Response(trial - relaxed, state._replace(lived=state.lived + time.duration), none, none)


class Plastic(NamedTuple):
    hardened: np.ndarray


@dataclass(frozen=True, kw_only=True)
class Hardening(fem.Law):
    """Von Mises's law, whose strength in shear grows with the plastic shear strain."""

    strength: float
    hardening: float

    def initial_state(self, points, time):
        return Plastic(np.zeros(points))

    def respond(self, stress, strain, state, time):
        trial = stress + strain @ self.elasticity()
        shear = np.sqrt(deviator(trial) ** 2 @ TWICE / 2)
        excess = np.maximum(shear - self.strength - self.hardening * state.hardened, 0)
        flow = excess / (self.shear_modulus + self.hardening)
        drop = self.shear_modulus * flow / np.maximum(shear, self.strength)
        return fem.Response(trial - deviator(trial) * drop[:, None], Plastic(state.hardened + flow), flow / 2, 0 * flow)


@dataclass(frozen=True, kw_only=True)
class Micropolar(fem.Law):
    """Elastic, with the shear modulus on twelve more strains."""

    def elasticity(self):
        return block_diag(super().elasticity(), self.shear_modulus * np.eye(12))

    def initial_state(self, points, time):
        return ()

    def respond(self, stress, strain, state, time):
        none = np.zeros(len(stress))
        return fem.Response(stress + strain @ self.elasticity(), state, none, none)


@dataclass(frozen=True)
class Cosserat(fem.TabulatedElement):
    """A node's `turn` is its rotation times `length`. The strains gain curl u - 2 rotation, and the turn's gradient."""

    length: float
    extra_unknowns = ("turn",)

    def strain_table(self, cells):
        count, points, _, nodes = cells.gradients.shape
        table = np.zeros((count, points, 18, nodes, 6))
        table[:, :, :6, :, :3] = self.compatible_strains(cells)
        for axis in range(3):
            second, third = (axis + 1) % 3, (axis + 2) % 3
            table[:, :, 6 + axis, :, third] = cells.gradients[:, :, second]
            table[:, :, 6 + axis, :, second] = -cells.gradients[:, :, third]
            table[:, :, 6 + axis, :, 3 + axis] = -2 * cells.shapes / self.length
            table[:, :, 9 + 3 * axis : 12 + 3 * axis, :, 3 + axis] = cells.gradients
        return table

    def supported(self, axes):
        return list(range(6)) if axes == "xyz" else super().supported(axes)


def two_lifts(mesh):
    """A Cosserat lift, and one that creeps on it, poured wet between rough walls. Returns the fields."""
    elastic = {"youngs_modulus": 1e4, "poisson_ratio": 0.3, "unit_weight": 20}
    materials = {"lift_1": Micropolar(**elastic), "lift_2": Maxwell(**elastic, relaxation_time=5e3)}
    with fem.Solid(
        mesh,
        materials=materials,
        elements={"lift_1": Cosserat(0.5)},
        supports={"symmetry": "y", "floor": "xyz", "left": "x"},
        interfaces={"right": fem.CoulombInterface(friction_angle=15, normal_stiffness=1e5)},
        unplaced=materials,
        tolerance=1e-7,
    ) as solid:
        boundaries = {"top": fem.SeepageFace(), "floor": fem.Head(0.5)}
        fem.saturate(solid, mesh, pores={"fill": fem.Porous(conductivity=1e-6)}, boundaries=boundaries)
        steps = [step for lift in materials for step in solid.pour(lift, 600)]
        assert all(step.converged for step in steps)
        return solid.fields()


if __name__ == "__main__":
    from meshes.editing.tetrahedra import split, triangles

    bricks = meshes.stope(width=2, lifts=[2, 4], size=1)
    cells, parents = split(bricks.cells, "hexahedron")
    regions = {name: np.flatnonzero(np.isin(parents, own)) for name, own in bricks.regions.items()}
    surfaces = {name: triangles(faces).reshape(-1, 3) for name, faces in bricks.surfaces.items()}
    linear = meshes.Mesh(points=bricks.points, cells=cells, regions=regions, surfaces=surfaces, cell_type="tetra")
    fields = two_lifts(meshes.quadratic(linear))
    try:
        fem.Solid(bricks, materials={"fill": Micropolar(youngs_modulus=1, poisson_ratio=0)})
        raised = False
    except ValueError:
        raised = True
    raised = fem.world().allgather(raised)
    if fem.world().rank == 0:
        arrays = {name: fields.at_points[name] for name in ("displacement", "turn", "pore_pressure")}
        arrays |= {name: fields.in_cells[name] for name in ("stress", "born", "lived")}
        print(json.dumps({"numbers": {name: a.ravel().tolist() for name, a in arrays.items()}, "raised": raised}))

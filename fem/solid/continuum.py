"""The solid's cells: their stress history, internal force and elastic stiffness."""

from collections.abc import Callable, Mapping
from enum import IntFlag
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem.elements import bbar, tetra10
from fem.elements.plates import Plates
from fem.materials.dilation import share_dilation
from fem.materials.mohr_coulomb import MohrCoulomb, kernel_constants
from fem.parallel.backend import PETSc, basix, dolfinx, ufl
from fem.parallel.forms import at_points, compiled
from fem.solid.domain import Array, Domain

# By cell type: its operators, and the degree of a Gauss rule with their number of points.
_ELEMENTS: dict[str, tuple[Any, int]] = {"hexahedron": (bbar, 3), "tetra10": (tetra10, 2)}


class Yield(IntFlag):
    """A cell's yield state, numbered as in FLAC3D. A cell has a flag if any of its points does."""

    SHEAR_NOW = 1
    TENSION_NOW = 2
    SHEAR_PAST = 4
    TENSION_PAST = 8


class Continuum:
    """Holds a committed state, and a trial state that `force` overwrites until `commit` keeps it.

    Cells that are not yet placed have no stress, stiffness or weight.
    """

    def __init__(self, domain: Domain, materials: Mapping[str, MohrCoulomb]) -> None:
        self._domain = domain
        self._element, self._degree = _ELEMENTS[domain.cell_type]
        self._dx = ufl.dx(metadata={"quadrature_degree": self._degree})
        count = len(domain.cell_nodes)
        self._tabulate()
        self._order = np.empty(0, np.int32)
        self._stress = np.empty((0, self._element.POINTS, 6))
        self.flags = np.zeros(count, np.uint8)
        self.plastic_shear = np.zeros(count)
        self.plastic_shear_step = np.zeros(count)
        self.elastic_shear_step = np.zeros(count)
        self._at_commit: Array | None = None
        self.assign(materials)

    def assign(self, materials: Mapping[str, MohrCoulomb]) -> None:
        """Give the regions their materials. Placed cells keep their stress, and the others forget their past."""
        regions = zip(self._domain.cells_by_material(materials), materials.values(), strict=True)
        # Plates come last, so that the other cells are one batch.
        self._materials = sorted(regions, key=lambda region: self._is_plate(region[1]))
        self.arrange()
        self._shear_modulus = self.by_cell(lambda material: material.shear_modulus).x.array.copy()
        self.flags = self.flags * self._domain.placed
        self.plastic_shear = self.plastic_shear * self._domain.placed

    def _is_plate(self, material: MohrCoulomb) -> bool:
        """Ten-node tetrahedra bend as they are."""
        return material.thin and self._element is bbar

    def _tabulate(self) -> None:
        mesh = self._domain.mesh
        cells = np.arange(len(self._domain.cell_nodes), dtype=np.int32)
        points, weights = basix.make_quadrature(mesh.basix_cell(), self._degree)
        self._shapes = self._domain.space.element.basix_element.tabulate(0, points)[0, :, :, 0]
        shape = ufl.TestFunction(self._domain.scalars)
        gradients = at_points(ufl.grad(shape), points).eval(mesh, cells)
        weights = weights * at_points(ufl.JacobianDeterminant(mesh), points).eval(mesh, cells).reshape(-1, len(points))
        if mesh.comm.allreduce(int((weights <= 0).sum())):
            raise ValueError("the mesh has inverted cells")
        gradients = gradients.reshape(-1, self._element.POINTS, 3, self._element.NODES)
        self._tables = (gradients, weights, self._domain.cell_nodes)
        self.volumes: Array = weights.sum(axis=1)

    def arrange(self) -> None:
        """Take up the cells that are now placed, sorted by material so that each material is one batch."""
        placed = [cells[self._domain.placed[cells]] for cells, _ in self._materials]
        ends = np.cumsum([len(cells) for cells in placed])
        self._batches = [
            (slice(start, end), material, material.dilation_angle > 0 and self._element is bbar)
            for start, end, (_, material) in zip([0, *ends], ends, self._materials, strict=False)
        ]
        stress = self._by_number(self._stress)
        self._order = np.concatenate(placed).astype(np.int32)
        gradients, self._weights, nodes = (np.ascontiguousarray(table[self._order]) for table in self._tables)
        self._operator = (gradients, self._weights, nodes)
        self._plates = [
            (cells, material, self._plates_of(cells, material))
            for cells, material, _ in self._batches
            if self._is_plate(material) and cells.stop > cells.start
        ]
        self._solids = slice(0, self._plates[0][0].start if self._plates else len(nodes))
        self._solid_operator = tuple(table[self._solids] for table in self._operator)
        self._stress = stress[self._order]
        self._trial = np.zeros_like(self._stress)
        self._strain = np.zeros_like(self._stress)
        self._multipliers = np.zeros((2, *self._weights.shape))
        self._shearing, self._opening = self._multipliers
        # Their sums over the parts of a step that were passed on.
        self._passed = np.zeros_like(self._multipliers)

    def _plates_of(self, cells: slice, material: MohrCoulomb) -> Plates:
        gradients, weights, nodes = (table[cells] for table in self._operator)
        return Plates(gradients, weights, nodes, self._domain.points, self._shapes, material.poisson_ratio)

    def _by_number(self, sorted_rows: NDArray[Any]) -> NDArray[Any]:
        """Rows of the placed cells, spread over all cells."""
        rows = np.zeros((len(self.volumes), *sorted_rows.shape[1:]), sorted_rows.dtype)
        rows[self._order] = sorted_rows
        return rows

    def by_cell(self, constant: Callable[[MohrCoulomb], float]) -> Any:
        """One of the materials' constants, as a function that is constant in each cell."""
        function = self._domain.per_cell(0.0)
        for cells, material in self._materials:
            function.x.array[cells] = constant(material)
        return function

    def stiffness(self) -> Any:
        """Assemble the elastic stiffness: shear at every point, and a hexahedron's volume change by its mean."""
        space = self._domain.space
        u = ufl.TrialFunction(space)
        v = ufl.TestFunction(space)
        dx = self._dx
        shear = self.by_cell(lambda material: 0.0 if self._is_plate(material) else material.shear_modulus)
        shear.x.array[:] *= self._domain.placed
        distortion = 2 * shear * ufl.inner(ufl.dev(ufl.sym(ufl.grad(u))), ufl.grad(v))
        root = self.by_cell(lambda material: 0.0 if self._is_plate(material) else material.bulk_modulus)
        if self._element is not bbar:
            root.x.array[:] *= self._domain.placed
            return assembled((distortion + root * ufl.div(u) * ufl.div(v)) * dx)

        matrix = assembled(distortion * dx)
        for _, material, plates in self._plates:
            plates.add_stiffness(material.bulk_modulus, material.shear_modulus, matrix)
        matrix.assemble()
        root.x.array[:] = np.sqrt(root.x.array / self.volumes) * self._domain.placed
        swell = assembled(root * ufl.div(u) * ufl.TestFunction(root.function_space) * dx)
        volumetric = swell.transposeMatMult(swell)
        matrix.axpy(1.0, volumetric, PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)
        swell.destroy()
        volumetric.destroy()
        return matrix

    def prestress(self, stress: Array) -> None:
        """Set the placed points' committed stress, positive in compression: one for all, or at each `stress_points`."""
        self._stress[:] = -stress

    def stress_points(self) -> Array:
        """The coordinates (cell, point, axis) at which the placed cells keep their stress."""
        return np.asarray(self._shapes @ self._domain.points[self._operator[2]])

    def unit_weight(self, region: str | None = None) -> Any:
        """Of the placed cells, in one region or in all, as for `by_cell`."""
        unit_weight = self.by_cell(lambda material: material.unit_weight)
        unit_weight.x.array[:] *= self._domain.placed
        if region is not None:
            unit_weight.x.array[:] *= np.isin(np.arange(len(self.volumes)), self._domain.cells(region))
        return unit_weight

    def nodal_weights(self, region: str | None = None) -> Array:
        """The weight that each owned node carries, of one region or of all."""
        unit_weight = self.unit_weight(region)
        v = ufl.TestFunction(self._domain.space)
        return self._domain.assemble(unit_weight * v[0] * self._dx)[:, 0]

    def force(self, increment: Array) -> tuple[Array, float]:
        """Internal forces after a displacement increment, and this rank's sum of the cell forces' sizes."""
        moved = self._domain.with_ghosts(increment)
        self._element.strains(*self._solid_operator, moved, self._strain[self._solids])
        for cells, _, plates in self._plates:
            plates.strains(moved, self._strain[cells])
        for cells, material, dilates in self._batches:
            if dilates:
                share_dilation(
                    self._stress[cells], self._weights[cells], kernel_constants(material), self._strain[cells]
                )
            before, strain, trial = (a[cells].reshape(-1, 6) for a in (self._stress, self._strain, self._trial))
            material.update_stress(before, strain, trial, self._shearing[cells].ravel(), self._opening[cells].ravel())
        nodal = np.zeros_like(self._domain.points)
        sizes = self._element.add_forces(*self._solid_operator, self._trial[self._solids], nodal)
        sizes += sum(plates.add_forces(self._trial[cells], nodal) for cells, _, plates in self._plates)
        return self._domain.to_owners(nodal), sizes

    def pass_on(self) -> None:
        """Have the next `force` start where the last one ended. `commit` counts all such parts as one step."""
        self._note_commit()
        self._passed += self._multipliers
        self._stress, self._trial = self._trial, self._stress

    def _note_commit(self) -> None:
        if self._at_commit is None:
            self._at_commit = self._stress.copy()

    def state(self) -> Array:
        """What has been passed on, by placed cell and point: the stress, and the sums of the two multipliers."""
        return np.concatenate([self._stress, np.moveaxis(self._passed, 0, 2)], axis=2)

    def restore(self, state: Array) -> None:
        """Go to what `state` gave."""
        self._note_commit()
        self._stress[:] = state[..., :6]
        self._passed[:] = np.moveaxis(state[..., 6:], 2, 0)

    @property
    def cell_numbers(self) -> NDArray[np.int64]:
        """The mesh's own number for each row of `state`."""
        return np.asarray(self._domain.source_cells[self._order], np.int64)

    def commit(self) -> None:
        """Keep the state of the last call to `force`."""
        before = self._stress if self._at_commit is None else self._at_commit
        shearing, opening = self._multipliers + self._passed
        self._at_commit = None
        self._passed[:] = 0.0
        gained = _shear_stress(self._mean(self._trial)) - _shear_stress(self._mean(before))
        self.elastic_shear_step = gained / self._shear_modulus
        self.plastic_shear_step = 2 * self._mean(shearing)
        self.plastic_shear = self.plastic_shear + self.plastic_shear_step
        now = Yield.SHEAR_NOW * shearing.any(axis=1) + Yield.TENSION_NOW * opening.any(axis=1)
        earlier = (self.flags | self.flags << 2) & (Yield.SHEAR_PAST | Yield.TENSION_PAST)
        self.flags = (self._by_number(now) | earlier).astype(np.uint8)
        self._stress[:] = self._trial

    def stress(self) -> Array:
        """Each cell's mean committed stress, positive in compression."""
        return -self._mean(self._stress)

    def _mean(self, at_points: Array) -> Array:
        shares = self._weights / self._weights.sum(axis=1, keepdims=True)
        return self._by_number(np.einsum("cp,cp...->c...", shares, at_points))


def assembled(form: Any) -> Any:
    """The PETSc matrix of a bilinear form."""
    matrix = dolfinx.fem.petsc.assemble_matrix(compiled(form))
    matrix.assemble()
    return matrix


def _shear_stress(tensors: Array) -> Array:
    """The root of J2, which in simple shear is the shear stress."""
    normal = tensors[:, :3]
    shear = tensors[:, 3:]
    return np.asarray(np.sqrt(1.5 * normal.var(axis=1) + (shear**2).sum(axis=1)))

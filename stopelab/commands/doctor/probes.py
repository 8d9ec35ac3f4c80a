"""Small trials of each library. Each runs in a process of its own, since a broken one may crash.

python -m stopelab.commands.doctor.probes NAME
"""

import shutil
import sys
import tempfile
from importlib.metadata import version

import numpy as np

from stopelab.runtime import faults


def solver() -> str:
    """Load DOLFINx, PETSc and MPI."""
    import fem
    from fem.parallel.backend import PETSc

    if np.dtype(PETSc.ScalarType) != np.float64:
        raise RuntimeError(f"PETSc's scalars are {np.dtype(PETSc.ScalarType)}, not float64")
    if not PETSc.Sys.hasExternalPackage("mumps"):
        raise RuntimeError("PETSc was built without MUMPS")
    versions = fem.versions()
    if not versions["dolfinx"].startswith("0.11"):
        raise RuntimeError(f"DOLFINx is {versions['dolfinx']}, not 0.11")
    return f"DOLFINx {versions['dolfinx']}, PETSc {versions['petsc']} with MUMPS, {versions['mpi']}"


def compiler() -> str:
    """Compile a form that no cache holds."""
    from fem.parallel.backend import MPI, dolfinx, ufl

    mesh = dolfinx.mesh.create_unit_interval(MPI.COMM_SELF, 2)
    with tempfile.TemporaryDirectory() as cache, faults.explaining_faults():
        form = dolfinx.fem.form(1 * ufl.dx(mesh), jit_options={"cache_dir": cache})
    length = dolfinx.fem.assemble_scalar(form)
    if abs(length - 1) > 1e-12:
        raise faults.CompilerError(f"a compiled form gave {length} for 1")
    return f"{shutil.which(faults.compiler())} compiles forms"


def gmsh() -> str:
    """Mesh a box."""
    import meshes

    meshes.check(meshes.box(lengths=(1, 1, 1), divisions=(2, 2, 2)))
    return f"Gmsh {sys.modules['gmsh'].__version__}"


def files() -> str:
    """Load what reads mesh files."""
    from meshes.files import vtk

    vtk.xdmf()
    return f"meshio {version('meshio')}, h5py {version('h5py')}"


def solve() -> str:
    """Settle a column with each linear solver, through the caches that real solves use."""
    import fem
    import meshes
    from fem.parallel.forms import cache_folder

    mesh = meshes.box(lengths=(1, 1, 2), divisions=(2, 2, 4))
    materials = {"body": fem.MohrCoulomb.elastic(youngs_modulus=1e4, poisson_ratio=0.0, unit_weight=10.0)}
    exact_settlement = 2e-3  # γ h² / 2E
    for linear_solver in ("direct", "iterative"):
        with fem.Solid(mesh, materials=materials, supports={"bottom": "xyz"}, linear_solver=linear_solver) as solid:
            solid.settle(solid.weight(), reset=False)
            settlement = solid.read(solid.gauge("top", (0, 0, -1)))
            if abs(settlement / exact_settlement - 1) > 1e-3:
                raise RuntimeError(f"the {linear_solver} solver gave a wrong settlement")
    return f"both solvers settle a column; numba {version('numba')}; forms are kept in {cache_folder()}"


def ranks() -> str:
    """Add up over the ranks that a launcher started."""
    from fem import world

    return str(world().allreduce(1))


def rendering() -> str:
    """Draw a sphere with no window."""
    import pyvista

    from stopelab.viewer.view import check_graphics

    check_graphics(window=False)
    plotter = pyvista.Plotter(off_screen=True, window_size=[64, 64])
    plotter.add_mesh(pyvista.Sphere(), color="red")
    if not np.ptp(plotter.screenshot(return_img=True), axis=(0, 1)).any():
        raise RuntimeError("the picture is blank")
    return f"PyVista {pyvista.__version__}, VTK {'.'.join(map(str, pyvista.vtk_version_info))}"


if __name__ == "__main__":
    sys.stdout.write(globals()[sys.argv[1]]() + "\n")

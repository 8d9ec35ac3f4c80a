import inspect
import re
import shutil
import subprocess
import sys
import tomllib
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

import meshes
import stopelab
from meshes.editing.tetrahedra import split, triangles
from stopelab.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=200)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def smooth():
    return ROOT / "examples" / "barricade.toml"


@pytest.fixture(scope="session")
def rough():
    return ROOT / "examples" / "barricade_rough.toml"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the slow tests, and those that start several ranks and so need the cores to themselves."""
    slow = tuple(re.findall(r"^test_.*", (ROOT / "tests" / "slow.txt").read_text(), re.MULTILINE))
    for item in items:
        if f"{item.path.name}::{item.name}".startswith(slow):
            item.add_marker(pytest.mark.slow)
        if "python" in item.fixturenames and re.search(r"ranks=|agreeing_results", inspect.getsource(item.function)):
            item.add_marker(pytest.mark.ranks)


@pytest.fixture
def python(tmp_path, monkeypatch):
    """Run Python in a scratch folder, on one rank or several. A job that overruns its time is ended, ranks and all."""
    # MPICH's waiting ranks otherwise spin, and take the cores from those that work.
    monkeypatch.setenv("MPIR_CVAR_CH4_PROGRESS_THROTTLE", "1")

    def launch(*arguments, ranks=1, timeout=240, env=None):
        mpiexec = shutil.which("mpiexec", path=Path(sys.executable).parent) or "mpiexec"
        launcher = [mpiexec, "-n", str(ranks)] if ranks > 1 else []
        command = [*launcher, sys.executable, *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, cwd=tmp_path, env=env, **pipes) as job:
            try:
                out, err = job.communicate(timeout=timeout)
            finally:
                job.terminate()
                with suppress(subprocess.TimeoutExpired):
                    job.wait(10)
                job.kill()
        return subprocess.CompletedProcess(command, job.returncode, out, err)

    return launch


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run a command in a scratch folder; give its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


@pytest.fixture(scope="session")
def example():
    """The nested tables of what `stopelab new` prints."""
    return lambda name: tomllib.loads(stopelab.new(name))


@pytest.fixture(scope="session")
def irregular_stope():
    """Write a leaning, lobed stope 24 m high as a text STL, and give its volume."""

    def write(path, shift=(0, 0, 0), around=24, up=12):
        angle, z = np.meshgrid(np.linspace(0, 2 * np.pi, around, endpoint=False), np.linspace(0, 24, up + 1))
        radius = 1 + 0.15 * np.sin(3 * angle + z / 7) + 0.1 * np.cos(2 * angle - z / 4)
        rings = np.stack([7 * radius * np.cos(angle) + 0.2 * z, 4.5 * radius * np.sin(angle), z], axis=-1).round(4)
        turned = np.roll(rings, -1, axis=1)
        floor, roof = (np.broadcast_to(ring.mean(axis=0).round(4), ring.shape) for ring in rings[[0, -1]])
        strips = [(rings[:-1], turned[:-1], turned[1:]), (rings[:-1], turned[1:], rings[1:])]
        strips += [(turned[0], rings[0], floor), (rings[-1], turned[-1], roof)]
        corners = np.concatenate([np.stack(strip, axis=-2).reshape(-1, 3, 3) for strip in strips])
        facet = "facet normal 0 0 0\nouter loop\n" + "vertex {:.4f} {:.4f} {:.4f}\n" * 3 + "endloop\nendfacet\n"
        path.write_text(f"solid stope\n{''.join(facet.format(*each.ravel()) for each in corners + shift)}endsolid\n")
        return np.linalg.det(corners).sum() / 6

    return write


@pytest.fixture(scope="session")
def tetrahedra():
    """The same box or other bricks, each cut into six tetrahedra."""

    def cut(bricks):
        cells, parents = split(bricks.cells, "hexahedron")
        return meshes.Mesh(
            points=bricks.points,
            cells=cells,
            regions={name: np.flatnonzero(np.isin(parents, own)) for name, own in bricks.regions.items()},
            surfaces={name: triangles(faces).reshape(-1, 3) for name, faces in bricks.surfaces.items()},
            cell_type="tetra",
        )

    return cut

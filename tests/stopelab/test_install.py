import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile

import pytest

PACKAGES = ("analytical", "fem", "meshes", "stopelab", "verification")


@pytest.fixture(scope="module")
def wheel(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    source = folder / "source"
    for package in PACKAGES:
        shutil.copytree(root / package, source / package, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(root / name, source)
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", folder, source], check=True)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_file_of_the_packages(root, wheel):
    packed = set(zipfile.ZipFile(wheel).namelist())
    for package in PACKAGES:
        files = [path for path in (root / package).rglob("*") if path.is_file() and "__pycache__" not in path.parts]
        assert {path.relative_to(root).as_posix() for path in files} <= packed


@pytest.mark.slow
@pytest.mark.timeout(1800)
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_fresh_install_finds_an_onset(root, wheel, tmp_path, source):
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)
    env = os.environ | {"PATH": f"{tmp_path}/env/bin:{os.environ['PATH']}", "XDG_CACHE_HOME": str(tmp_path / "cache")}
    subprocess.run(
        ["pip", "install", "-q", wheel if source == "wheel" else f"git+{root.as_uri()}"], env=env, check=True
    )
    command = "stopelab new barricade > b.toml && stopelab onset b.toml"
    done = subprocess.run(command, shell=True, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "starts to fail" in done.stdout


def test_the_containers_hold_every_package_and_every_dependency(root):
    project = tomllib.loads((root / "pyproject.toml").read_text())
    definition, ignored = (
        (root / "containers" / name).read_text() for name in ("stopelab.def", "Dockerfile.dockerignore")
    )
    copied = re.findall(r"^    (\S+) /opt/stopelab/\1$", definition, re.MULTILINE)
    assert copied == re.findall(r"^!(.*)", ignored, re.MULTILINE)
    assert {each.rstrip("*") for each in project["tool"]["setuptools"]["packages"]["find"]["include"]} < set(copied)
    assert all((root / each).exists() for each in copied)

    listed = (root / "containers/environment.yml").read_text().replace("python-gmsh", "gmsh").replace("-base", "")
    assert [each for each in project["project"]["dependencies"][1:] if f"  - {each}\n" not in listed] == []

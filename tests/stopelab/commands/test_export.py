from pathlib import Path

import pytest

MODEL = """format = 1
kind = "model"
mesh.file = "a.msh"
materials.all = { unit_weight = 20, youngs_modulus = 1e5, poisson_ratio = 0.25, elastic = true }
"""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("b.toml b.msh --model b.msh", "--model b.msh: is the mesh file too"),
        ("b.toml b.msh --model new/../b.msh", "is the mesh file too"),
        ("b.toml b.msh --model b.toml", "b.toml: is the case file"),
        ("b.toml b.msh --model link.toml", "link.toml: is the case file"),
        ("m.toml a.msh", "a.msh: is the case's mesh.file"),
    ],
)
def test_no_output_replaces_another_or_an_input(cli, smooth, arguments, message):
    Path("b.toml").write_text(smooth.read_text())
    Path("m.toml").write_text(MODEL)
    Path("a.msh").write_text("the surveyed stope")
    Path("link.toml").symlink_to("b.toml")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, _, errors = cli("export", *arguments.split(), "--overwrite")
    assert (status, message in errors) == (2, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before

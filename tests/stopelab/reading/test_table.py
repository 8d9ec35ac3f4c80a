import pytest

from stopelab.reading.table import read_table
from stopelab.reading.varied import values_for
from verification.problems.registry import PROBLEMS

MODEL = PROBLEMS["model"].case


@pytest.mark.parametrize("name", ["O’Brien.msh", "1’200.msh", "2024.05.01.msh", "at 9\u202fAM.msh", "3:a;b.msh"])
def test_a_path_in_a_table_or_after_vary_is_never_altered(tmp_path, name):
    (tmp_path / "t.csv").write_text(f"mesh.file,mesh.size\n{name},1’200.5\n", encoding="utf-8")
    (row,) = read_table(tmp_path / "t.csv", MODEL).rows
    assert (row.inputs, row.error) == ({"mesh.file": name, "mesh.size": 1200.5}, None)
    assert values_for("mesh.file", f"{name}, b.msh", MODEL) == [name, "b.msh"]

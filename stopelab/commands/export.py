"""The Python twin of `export`."""

import os
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from stopelab.commands import solve
from stopelab.reading.case_file import Source, file_name, load_case, naming
from stopelab.results.summary import Result, summarise
from verification.case.inputs import InputError
from verification.problems.registry import PROBLEMS
from verification.reporting.outcome import Outcome, Row


def export(
    case: Source,
    file: str | os.PathLike[str],
    *,
    model: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    overwrite: bool = False,
) -> Result:
    """Write a case's mesh with its named regions and surfaces, in m.

    Args:
        case: as for `calc`.
        file: ending in .f3grid, .msh, .inp, .vtu or .xdmf.
        model: for a barricade, where to write a case of kind "model" that solves the same problem on that file.
        overrides: values for dotted keys.
        overwrite: replace files that exist.
    """
    started = time.perf_counter()
    loaded = load_case(case, overrides=overrides)
    problem = PROBLEMS[loaded.kind]
    paths = [Path(each) for each in (file, model) if each is not None]
    with naming(case):
        solve.solving(loaded, "run")
        if model is not None and not problem.as_model:
            raise InputError(f'--model: kind = "{loaded.kind}" cannot be restated as a model; leave it out')
    for path in paths:
        if path.is_dir() or (path.exists() and not overwrite):
            raise InputError(f"{path}: exists already; give another name" + ", or add --overwrite" * path.is_file())
    fem = solve.solver()
    import meshes

    assert problem.mesh
    with naming(case):
        mesh = problem.mesh(loaded)

    def finish() -> dict[str, Any]:
        assert mesh
        with naming(case):
            tables = problem.as_model(loaded, mesh) if problem.as_model and model is not None else None
        try:
            for path in paths:
                path.parent.mkdir(parents=True, exist_ok=True)
            meshes.write(mesh, paths[0])
            if tables:
                tables["mesh"] = {"file": os.path.relpath(paths[0].resolve(), paths[1].resolve().parent)}
                paths[1].write_text(tomli_w.dumps(tables), encoding="utf-8")
        except meshes.MeshError as error:
            raise InputError(str(error)) from None
        except OSError as error:
            raise InputError(
                f"{error.filename or file}: cannot write there ({error.strerror}); give another path"
            ) from None
        names = {"Regions": mesh.regions, "Surfaces": mesh.surfaces}
        outcome = Outcome(
            headline=f"Wrote {len(mesh.cells):,} cells to {paths[0]}"
            + (f", and the model to {paths[1]}." if tables else "."),
            rows=[Row(title, ", ".join(each), "computed here") for title, each in names.items()],
            closed_form={},
            warnings=[],
            mesh=mesh,
        )
        summary = summarise("export", loaded, file_name(case), outcome, time.perf_counter() - started)
        return summary | {"files": list(map(str, paths))}

    return Result(summary=fem.world().bcast(fem.on_root(fem.world(), finish)))

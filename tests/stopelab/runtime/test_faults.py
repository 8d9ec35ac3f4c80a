"""Only a failure to compile is blamed on the compiler."""

import logging

import pytest

import fem
from stopelab.commands.doctor import command as doctor
from stopelab.commands.doctor import probes
from stopelab.commands.doctor.child import Reply, run_probe
from stopelab.runtime.faults import CompilerError, explaining_faults


@pytest.mark.parametrize("kind", [ValueError, RuntimeError, MemoryError, ImportError, fem.NotConvergedError])
def test_another_error_keeps_its_cause_on_a_machine_with_no_compiler(monkeypatch, kind):
    monkeypatch.setenv("CC", "absent-cc")
    with pytest.raises(kind, match=r"^its own cause$"), explaining_faults():
        raise kind("its own cause")


@pytest.mark.parametrize(("compiler", "message"), [("absent-cc", "was not found"), ("false", "failed on a form")])
def test_a_failure_to_compile_names_the_compiler(monkeypatch, compiler, message):
    monkeypatch.setenv("CC", compiler)
    # FFCx replaces the handlers, and does not put them back after a failure.
    monkeypatch.setattr(logging.root, "handlers", [])
    with pytest.raises(CompilerError, match=f"'{compiler}' {message}"):
        probes.compiler()


def test_the_doctor_keeps_the_cause_of_a_form_that_never_reached_the_compiler(monkeypatch, tmp_path):
    (tmp_path / "dolfinx_jit_options.json").write_text("not JSON")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CC", "absent-cc")
    monkeypatch.setattr(
        doctor, "run_probe", lambda probe, *_: run_probe(probe) if probe == "compiler" else Reply(True, "2")
    )
    summary = doctor.doctor().summary
    checks = {check["name"]: check for check in summary["doctor"]["checks"]}
    assert [name for name, check in checks.items() if check["status"] == "fault"] == ["Building forms"]
    assert "JSONDecodeError" in checks["Building forms"]["found"]
    assert checks["C compiler"]["status"] == "skipped"

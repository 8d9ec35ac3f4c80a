import errno
import fcntl
import shutil
import sysconfig

import pytest

from fem.parallel import forms
from fem.parallel.backend import MPI, dolfinx, ufl


@pytest.fixture
def options(tmp_path, monkeypatch, scratch):
    """DOLFINx's options for a job whose cache is empty."""
    chosen = {"cache_dir": tmp_path / "cache", "cffi_extra_compile_args": ["-O0"]}
    monkeypatch.setattr(dolfinx.jit, "_load_options", lambda: (chosen, {}))
    monkeypatch.setattr(forms, "_loaded", {})
    return chosen


@pytest.fixture
def compiles(monkeypatch):
    """The folder of each compile."""
    folders = []

    def counted(comm, source, form_options, jit_options):
        folders.append(jit_options["cache_dir"])
        return dolfinx_jit(comm, source, form_options, jit_options)

    dolfinx_jit = forms._ffcx_jit
    monkeypatch.setattr(forms, "_ffcx_jit", counted)
    monkeypatch.setattr(dolfinx.jit, "ffcx_jit", counted)
    return folders


def length():
    mesh = dolfinx.mesh.create_unit_interval(MPI.COMM_SELF, 2)
    return dolfinx.fem.assemble_scalar(forms.compiled(1 * ufl.dx(mesh)))


def length_in_a_new_job():
    forms._loaded.clear()
    return length()


def test_a_job_on_another_host_compiles_meanwhile_and_later_jobs_only_load(options, compiles, monkeypatch):
    # As between hosts, every job is granted the lock.
    monkeypatch.setattr(fcntl, "lockf", lambda *_: None)
    compile_alone = forms._ffcx_jit

    def overtaken(*arguments):
        monkeypatch.setattr(forms, "_ffcx_jit", compile_alone)
        result = compile_alone(*arguments)
        assert length_in_a_new_job() == 1
        return result

    monkeypatch.setattr(forms, "_ffcx_jit", overtaken)
    assert length() == 1
    assert len(set(compiles)) == 2
    assert [path.suffix for path in options["cache_dir"].glob("stopelab/*/*")] == [".so"]

    assert length_in_a_new_job() == 1
    shutil.rmtree(options["cache_dir"])
    assert length() == 1
    assert len(compiles) == 2


def test_a_cache_that_cannot_be_written_gives_way_to_the_spare_one(options, compiles, scratch):
    # Permissions do not stop root, but a file in the folder's place does.
    options["cache_dir"].touch()
    assert (length(), length_in_a_new_job()) == (1, 1)
    assert [folder.parent for folder in compiles] == [forms.cache_folder()]
    assert forms.cache_folder().parent == scratch


def test_full_disks_are_named_with_the_remedy_and_keep_nothing(options, monkeypatch, scratch):
    def full(comm, source, form_options, jit_options):
        (jit_options["cache_dir"] / "form.c").touch()
        raise OSError(errno.EDQUOT, "Disk quota exceeded")

    monkeypatch.setattr(forms, "_ffcx_jit", full)
    monkeypatch.setattr(dolfinx.jit, "ffcx_jit", full)
    with pytest.raises(OSError, match=r"cache/stopelab \(Disk quota exceeded\) or in .*scratch.*XDG_CACHE_HOME"):
        length()
    assert list(scratch.parent.rglob("*.c")) == []


@pytest.mark.parametrize("given_in", ["nowhere", "options", "CFLAGS", "CC", "python"])
def test_processors_share_forms_unless_the_flags_are_native(options, monkeypatch, tmp_path, given_in):
    for name in forms._COMPILER_SETTINGS:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(sysconfig, "get_config_var", lambda _: "-march=native" if given_in == "python" else "")
    if given_in == "options":
        options["cffi_extra_compile_args"] = ["-march=native"]
    if given_in.isupper():
        monkeypatch.setenv(given_in, "-march=native")
    monkeypatch.setattr(forms, "_PROCESSORS", tmp_path / "cpuinfo")

    def toolchain(features, clock):
        forms._PROCESSORS.write_text(f"cpu MHz\t: {clock}\nflags\t\t: {features}\n")
        return forms._toolchain()

    assert toolchain("avx2", 2000) == toolchain("avx2", 3000)
    assert (toolchain("avx2", 2000) == toolchain("avx2 avx512f", 2000)) == (given_in == "nowhere")

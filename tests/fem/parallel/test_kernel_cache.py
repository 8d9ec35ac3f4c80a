import sys
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

import numba
import pytest
from numba.core import caching

from fem.parallel import kernel_cache, kernel_digest
from fem.parallel.import_hook import import_after

LAW = """
from typing import NamedTuple
import numpy as np
from numba import njit

STIFFNESS = 2.0
SHIFT = 0.0
UNUSED = 1.0
TABLE = np.zeros(2000)

class State(NamedTuple):
    closure: float
    slip: float

@njit(inline="always", fastmath={"contract"})
def stress(strain, power=1):
    return STIFFNESS * strain**power
"""
KERNEL = """
from numba import njit
from {package} import probe_law
from {package}.probe_law import stress

@njit(cache=True)
def kernel(strain):
    return stress(strain) + probe_law.SHIFT + probe_law.TABLE[1000]
"""


@pytest.fixture
def start(tmp_path, monkeypatch, scratch):
    """Define a kernel and the law that it calls, in two files, as a new process would."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setitem(sys.modules, "users", ModuleType("users"))

    def define(law=LAW, kernel=KERNEL, package="fem"):
        for name, source in {"probe_law": law, "probe": kernel.format(package=package)}.items():
            path = tmp_path / f"{name}.py"
            path.write_text(source)
            module = ModuleType(f"{package}.{name}")
            monkeypatch.setitem(sys.modules, module.__name__, module)
            exec(compile(source, path, "exec"), vars(module))
        return module.kernel

    return define


def answer_and_hits(kernel):
    return kernel(1.0), kernel.stats.cache_hits.total()


def test_a_kernel_follows_a_constant_in_another_file_and_no_unrelated_change(start, tmp_path):
    assert answer_and_hits(start()) == (2.0, 0)
    assert answer_and_hits(start(LAW.replace("UNUSED = 1.0", "UNUSED = 2.0"), "# Moved down.\n" + KERNEL)) == (2.0, 1)
    assert answer_and_hits(start(LAW.replace("STIFFNESS = 2.0", "STIFFNESS = 3.0"))) == (3.0, 0)
    assert len(list(tmp_path.glob("cache/stopelab/fem.probe.kernel-*/*"))) == 2


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("STIFFNESS * strain", "STIFFNESS + strain"),
        ("SHIFT = 0.0", "SHIFT = 1.0"),
        ("np.zeros(2000)", "np.eye(1, 2000, 1000)[0]"),
        ("power=1", "power=2"),
        ('{"contract"}', '{"reassoc"}'),
        ("closure: float\n    slip: float", "slip: float\n    closure: float"),
    ],
)
def test_all_that_is_compiled_in_changes_the_digest(start, old, new):
    def digest(law):
        kernel = start(law)
        return kernel_digest.digest(kernel, numba.typeof(sys.modules["fem.probe_law"].State(0.0, 0.0)))

    assert digest(LAW) == digest(LAW) != digest(LAW.replace(old, new))


def test_each_processor_and_each_type_of_argument_has_its_own_entry(start, monkeypatch):
    kernel = start()
    names = [kernel._cache._entry_name((kind,)) for kind in (numba.float32[::1], numba.float64[::1], numba.float64[:])]
    monkeypatch.setattr(kernel.targetctx.codegen(), "magic_tuple", lambda: ("x86_64", "another", "+avx512f"))
    assert len({*names, kernel._cache._entry_name((numba.float64[:],))}) == 4


def test_a_read_only_installation_with_no_home_compiles_once(start, monkeypatch, tmp_path, scratch):
    # Permissions do not stop root, but a file in a folder's place does.
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(blocked))
    monkeypatch.setattr(kernel_cache, "_BESIDE_SOURCE", blocked)
    assert [answer_and_hits(start()) for _ in range(2)] == [(2.0, 0), (2.0, 1)]
    scratch.rename(tmp_path / "gone")
    assert answer_and_hits(start()) == (2.0, 0)


def test_the_compiler_is_loaded_only_for_a_kernel_that_calls_into_it(start, monkeypatch):
    allocating = KERNEL.replace("stress(strain) +", "len([strain]) +")
    start(kernel=allocating)(1.0)
    refreshed = []
    monkeypatch.setattr(start().targetctx, "refresh", lambda: refreshed.append(True))
    assert (answer_and_hits(start(kernel=allocating)), refreshed) == ((1.0, 1), [])
    monkeypatch.setattr(kernel_cache.llvmlite.binding, "address_of_symbol", lambda _: None)
    assert (answer_and_hits(start(kernel=allocating)), refreshed) == ((1.0, 1), [True])


def test_a_users_kernel_keeps_numbas_cache(start):
    assert isinstance(start(package="users")._cache, caching.FunctionCache)


def test_every_kernel_of_ours_has_a_digest_of_only_what_it_uses(root, monkeypatch):
    monkeypatch.setattr(kernel_digest, "_all_sources", lambda: pytest.fail("any edit would recompile it"))
    paths = [path for path in root.glob("fem/*/*.py") if "njit" in path.read_text(encoding="utf-8")]
    modules = [import_module(f"fem.{path.parent.name}.{path.stem}") for path in paths]
    kernels = [value for module in modules for value in vars(module).values() if numba.extending.is_jitted(value)]
    assert len(kernels) > 20
    assert [kernel for kernel in kernels if isinstance(kernel._cache, caching.FunctionCache)] == []
    assert [kernel for kernel in kernels if not kernel_digest.digest(kernel)] == []


def test_a_follower_loads_with_its_library_and_not_before(tmp_path, monkeypatch):
    (tmp_path / "probe_library.py").write_text("READY = True")
    (tmp_path / "probe_follower.py").write_text("from probe_library import READY")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "meta_path", sys.meta_path.copy())
    import_after("probe_library", "probe_follower")
    assert find_spec("probe_library")
    assert {"probe_library", "probe_follower"}.isdisjoint(sys.modules)
    import_module("probe_library")
    assert sys.modules["probe_follower"].READY

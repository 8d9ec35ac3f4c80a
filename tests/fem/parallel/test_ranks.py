import json
from pathlib import Path

import numpy as np
from pytest import approx


def agreeing_results(python, probe, counts=(1, 2, 3)):
    """Run a probe on each count of ranks; check that all ranks raised and that the numbers agree."""
    results = {}
    for ranks in counts:
        done = python(Path(__file__).parent / probe, ranks=ranks)
        assert done.returncode == 0, done.stderr
        results[ranks] = json.loads(done.stdout)

    for ranks, result in results.items():
        assert result["raised"] == [True] * ranks
        for name, serial in results[1]["numbers"].items():
            assert result["numbers"][name] == approx(serial, abs=1e-6 * np.abs(serial).max()), name
    return results


def test_one_two_and_three_ranks_agree(python):
    results = agreeing_results(python, "ranks_probe.py")
    for result in results.values():
        assert [name for name, joined in result["joined"].items() if joined] == [
            "arch",
            "up and over",
            "moving through",
        ]
    assert max(results[1]["numbers"]["plastic_shear"]) > 0


def test_seepage_is_the_same_on_one_two_and_three_ranks(python):
    assert agreeing_results(python, "seepage_ranks_probe.py")[1]["numbers"]["tiny"] == approx([1e-4])


def test_a_joint_between_bodies_on_different_ranks_gives_the_same_answer(python):
    results = agreeing_results(python, "joint_ranks_probe.py")
    assert [result["crosses"] for result in results.values()] == [False, True, True]
    assert max(results[1]["numbers"]["contact_slip"]) > 0


def test_stages_agree_though_some_ranks_hold_no_placed_cell(python):
    results = agreeing_results(python, "staged_ranks_probe.py", (1, 2))
    assert [result["some_rank_waited"] for result in results.values()] == [False, True]
    assert min(results[1]["numbers"]["drained"]) > 0


def test_new_laws_a_new_element_and_pore_water_on_tetrahedra_agree(python):
    results = agreeing_results(python, "../seams.py", (1, 2))
    assert np.ptp(results[1]["numbers"]["turn"]) > 0

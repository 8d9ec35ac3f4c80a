import os

from fem.parallel.cache_entries import private_folder, store, stored, with_spare


def test_the_first_job_to_finish_keeps_its_file(tmp_path):
    store(tmp_path / "entry", "so", b"first")
    store(tmp_path / "entry", "so", b"second")
    assert stored(tmp_path / "entry").read_bytes() == b"first"
    assert [path.name for path in tmp_path.iterdir()] == ["entry"]


def test_a_torn_entry_is_not_used_and_makes_way(tmp_path):
    store(tmp_path / "entry", "so", b"whole")
    stored(tmp_path / "entry").write_bytes(b"who")
    assert stored(tmp_path / "entry") is None
    store(tmp_path / "entry", "so", b"again")
    assert stored(tmp_path / "entry").read_bytes() == b"again"


def test_a_killed_jobs_folder_is_cleared_and_a_live_ones_is_not(tmp_path):
    with private_folder(tmp_path) as killed, private_folder(tmp_path) as live:
        os.utime(killed, (0, 0))
        store(tmp_path / "entry", "so", b"whole")
        assert (killed.exists(), live.exists()) == (False, True)


def test_a_spare_folder_that_others_can_write_to_is_not_used(scratch):
    (spare,) = with_spare()
    assert spare.parent == scratch
    spare.chmod(0o777)
    assert list(with_spare()) == []

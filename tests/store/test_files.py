import os

from plantmrv.store.files import write_once


def test_a_file_is_synced_with_every_folder_that_was_made_for_it(tmp_path, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append(os.fstat(descriptor).st_ino))
    path = tmp_path / "grid" / "2024" / "day.parquet"
    write_once(path, b"readings")
    assert path.read_bytes() == b"readings"
    assert synced == [each.stat().st_ino for each in (path, path.parent, path.parent.parent, tmp_path)]

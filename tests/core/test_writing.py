import os

import pytest

import symctl as sc
from symctl.core.writing import write_atomically


def test_a_file_keeps_its_permissions_and_its_links(tmp_path):
    path, link = tmp_path / "answer", tmp_path / "link"
    path.write_text("old")
    path.chmod(0o640)
    link.symlink_to(path)
    write_atomically(link, "α")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == ("α".encode(), 0o640)
    assert link.is_symlink()


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "answer"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(sc.InputError, match="No space left"):
        write_atomically(path, "new")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])

"""`-o` changes the text of a file and nothing else, and a failure changes nothing."""

import errno
import os
import stat

import click
import pytest

from combi.cli import write_output

as_superuser = pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="must give a file away")
OLD = "the old text"


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "file").write_text(OLD)
    return path


def failing(error):
    def fail(*arguments):
        raise error

    return fail


@pytest.mark.parametrize("text", ["", "short", "a text that is longer than the old one"])
def test_every_hard_link_has_the_new_text(path, text):
    os.link(path, link := path.with_name("link"))
    write_output(path, text)
    assert (link.read_text(), link.samefile(path), len(os.listdir(path.parent))) == (text, True, 2)


@as_superuser
@pytest.mark.parametrize("may_give_away", [True, False])
def test_the_file_keeps_its_owner_group_and_mode(path, monkeypatch, may_give_away):
    os.chown(path, 1234, 5678)
    path.chmod(0o4750)
    if not may_give_away:
        monkeypatch.setattr(os, "chown", failing(PermissionError(errno.EPERM, "not permitted")))
    write_output(path, "new")
    status = path.stat()
    assert (status.st_uid, status.st_gid, stat.S_IMODE(status.st_mode)) == (1234, 5678, 0o4750)
    assert (path.read_text(), os.listdir(path.parent)) == ("new", ["file"])


def test_the_file_is_newer_afterwards(path):
    os.utime(path, (0, 0))
    write_output(path, "new")
    assert path.stat().st_mtime > 0


@pytest.mark.parametrize("linked", [True, False])
@pytest.mark.parametrize("limit", [5, 20])
def test_running_out_of_room_leaves_the_old_text(path, linked, limit):
    resource = pytest.importorskip("resource")
    if linked:
        os.link(path, path.with_name("link"))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limits[1]))
    try:
        with pytest.raises(click.UsageError, match="cannot write"):
            write_output(path, "x" * 2 * limit)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (path.read_text(), len(os.listdir(path.parent))) == (OLD, 1 + linked)


@pytest.mark.parametrize("text", ["short", "a text that is longer than the old one"])
def test_ctrl_c_while_a_linked_file_is_written_leaves_the_old_text(path, monkeypatch, text):
    os.link(path, path.with_name("link"))
    monkeypatch.setattr(os, "fsync", failing(KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        write_output(path, text)
    assert path.read_text() == OLD

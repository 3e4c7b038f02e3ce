"""Gives a file new contents, and changes nothing else about it. After a failure it has its old contents."""

import errno
import io
import os
import shutil
from contextlib import suppress
from pathlib import Path

# The folder or the owner is someone else's, the owner has no number in this container, or the file is a mount point.
_CANNOT_REPLACE = (errno.EACCES, errno.EPERM, errno.EROFS, errno.EINVAL, errno.EBUSY)


def write_file(name: str, data: bytes) -> None:
    if not os.path.basename(name) or (os.path.exists(name) and not os.path.isfile(name)):
        with open(name, "wb") as device:  # such as /dev/null or a pipe; for a folder, this raises the right error
            device.write(data)
        return
    path = Path(os.path.realpath(name))
    if not os.path.lexists(path):
        _replace(path, data, None)
    elif not os.access(path, os.W_OK):  # renaming asks only the folder's permission
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    elif (status := path.stat()).st_nlink > 1:
        _overwrite(path, data)
    else:
        try:
            _replace(path, data, status)
        except OSError as error:
            if error.errno not in _CANNOT_REPLACE:
                raise
            _overwrite(path, data)


def _replace(path: Path, data: bytes, old: os.stat_result | None) -> None:
    """Rename a complete copy onto `path`. This is the safer way, since even a process that is killed does no harm."""
    temporary = path.with_name(f".combi-{os.urandom(6).hex()}.tmp")
    try:
        temporary.touch(0o600 if old else 0o666, exist_ok=False)  # the text of a private file is never on show
        temporary.write_bytes(data)
        if old:
            new = temporary.stat()
            if (new.st_uid, new.st_gid) != (old.st_uid, old.st_gid):
                os.chown(temporary, old.st_uid, old.st_gid)
            shutil.copystat(path, temporary)  # the mode, and on Linux the access control list
            os.utime(temporary)
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()


def _overwrite(path: Path, data: bytes) -> None:
    """Write into the file itself. It is lengthened first, so that a full disk is met before any old byte is lost."""
    with io.FileIO(path, "r+") as file:
        old, overwritten = file.readall(), b""
        try:
            _write_at(file, len(old), data[len(old) :])
            overwritten = old[: len(data)]
            _write_at(file, 0, data[: len(old)])
            os.fsync(file.fileno())  # a network file system reports its errors only now
            file.truncate(len(data))
        except BaseException:
            if file.seek(0, os.SEEK_END) >= len(old):  # otherwise the new text is complete, and Ctrl-C came after it
                file.truncate(len(old))
                _write_at(file, 0, overwritten)
            raise


def _write_at(file: io.FileIO, offset: int, data: bytes) -> None:
    file.seek(offset)
    rest = memoryview(data)
    while rest:
        rest = rest[file.write(rest) :]

"""Locks on files, which the system frees if their process dies."""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path


def is_read_only(path: Path) -> bool:
    return not os.access(path if path.exists() else path.parent, os.W_OK)


def acquire(path: Path, timeout: float) -> Callable[[], None]:
    """Gives the function that frees the lock, or raises TimeoutError."""
    if not is_read_only(path):
        from filelock import FileLock

        lock = FileLock(path)
        lock.acquire(timeout=timeout)
        return lock.release
    # One who may only read cannot make the file, but can still take turns with those who write.
    if sys.platform == "win32" or not os.access(path, os.R_OK):
        return lambda: None
    import fcntl

    file, deadline = path.open("rb"), time.monotonic() + timeout
    while True:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() >= deadline:
                file.close()
                raise TimeoutError(path) from None
            time.sleep(0.05)
        else:
            return file.close

"""Working folders that are cleared away afterwards, or by the next one made after a crash."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def draft_in(parent: Path, prefix: str) -> Iterator[Path]:
    """A draft is in use for as long as the lock file beside it is held."""
    from filelock import FileLock

    for lock_file in parent.glob(f"{prefix}*.lock"):
        if (abandoned := lock_file.with_suffix("")).exists():
            # It may be in use, or another user's.
            with suppress(OSError), FileLock(lock_file, timeout=0):
                shutil.rmtree(abandoned, ignore_errors=True)
                lock_file.unlink()

    draft = parent / f"{prefix}{uuid.uuid4().hex[:12]}"
    lock_file = draft.with_name(f"{draft.name}.lock")
    try:
        with FileLock(lock_file):
            draft.mkdir()
            try:
                yield draft
            finally:
                shutil.rmtree(draft, ignore_errors=True)
    finally:
        lock_file.unlink(missing_ok=True)

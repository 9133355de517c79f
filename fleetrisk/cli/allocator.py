"""How a long command's process takes memory. A library must leave that to its caller."""

import ctypes
import platform

# By glibc's numbers for them: M_TRIM_THRESHOLD, M_TOP_PAD and M_MMAP_THRESHOLD.
_SETTINGS = {-1: 256 << 20, -2: 64 << 20, -3: 32 << 20}


def reuse_freed_memory() -> None:
    """glibc otherwise hands each large array back to the system, which must clear it again."""
    if platform.libc_ver()[0] == "glibc":
        for setting, size in _SETTINGS.items():
            ctypes.CDLL(None).mallopt(setting, size)

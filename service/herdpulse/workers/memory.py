"""Settings of the whole process that suit working through large batches."""

import ctypes
import gc
import platform

_OBJECTS_BETWEEN_COLLECTIONS = 100_000

# Options of glibc's mallopt(3).
_M_TOP_PAD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -2, -3, -8


def tune_memory() -> None:
    """Call once the program is loaded. It changes no result, only the time taken.

    By default Python looks for garbage every few hundred new objects, and goes through all the
    libraries again and again. And glibc hands each batch's arrays back to the kernel, only to
    fault them in again for the next.
    """
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_ARENA_MAX, 1)
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TOP_PAD, 128 << 20)

"""When garbage is collected, and freed memory given back to the system."""

import asyncio
import contextlib
import ctypes
import gc
from collections.abc import Iterator

TRIM_S = 10.0


@contextlib.contextmanager
def uncollected() -> Iterator[None]:
    """For work whose many objects die with it. Collecting meanwhile would free none of them, but
    would age them, and so bring on full collections of 40 ms."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


async def keep_trimmed() -> None:
    """Each large plan leaves holes in glibc's heap, which otherwise stay resident."""
    trim = getattr(ctypes.CDLL(None), "malloc_trim", None)
    while trim is not None:
        await asyncio.sleep(TRIM_S)
        trim(ctypes.c_size_t(0))

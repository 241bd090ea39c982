"""Holds one thread of a test's daemon still, so that a test can order events without a race."""

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager

from harness import Daemon

PTRACE_DETACH = 17
PTRACE_SEIZE = 0x4206
PTRACE_INTERRUPT = 0x4207
WAIT_FOR_THREADS_TOO = 0x40000000  # __WALL

LIBC = ctypes.CDLL(None, use_errno=True)
LIBC.ptrace.argtypes = [ctypes.c_int, ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p]


def ptrace(request: int, thread: int) -> None:
    if LIBC.ptrace(request, thread, None, None) != 0:
        raise OSError(ctypes.get_errno(), f"ptrace: {os.strerror(ctypes.get_errno())}")


@contextmanager
def dispatch_thread_held(daemon: Daemon) -> Iterator[None]:
    """The daemon's other threads run on, as they do while a scan hangs."""
    thread = int(daemon.dispatch_thread().name)
    ptrace(PTRACE_SEIZE, thread)
    ptrace(PTRACE_INTERRUPT, thread)
    os.waitpid(thread, WAIT_FOR_THREADS_TOO)
    try:
        yield
    finally:
        ptrace(PTRACE_DETACH, thread)

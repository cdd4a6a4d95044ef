"""Let Ctrl-C stop a compiled loop.

Python handles a signal only between its own instructions. So a long loop runs in another thread
while the main one waits, and looks once a row at a flag that the main thread raises on leaving.
"""

import ctypes
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from llvmlite import ir
from numba import types

from ppglab.kernels._lanes import intrinsic

BRIEF_CELLS = 2e7  # under a tenth of a second, which an interrupt can wait for
_POLL_S = 0.1  # Windows does not interrupt a wait that has no end

_never = ctypes.c_int8(0)
NO_FLAG = ctypes.addressof(_never)  # an address is ten times cheaper to pass than an array


def run_stoppably(jobs: Iterable[Callable[[int], Any]], threads: int = 1) -> list[Any]:
    """Call each job with the address of a flag for `stopped`, and return their results."""
    flag = ctypes.c_int8(0)
    # Python's threads, unlike numba's own, are safe after a fork and under other threads.
    with ThreadPoolExecutor(threads) as pool:
        try:
            futures = [pool.submit(lambda job=job: job(ctypes.addressof(flag))) for job in jobs]  # type: ignore[misc]
            while wait(futures, _POLL_S).not_done:
                pass
            return [future.result() for future in futures]
        finally:
            flag.value = 1
            pool.shutdown(cancel_futures=True)


@intrinsic
def stopped(_typing: Any, address: Any) -> Any:
    """Read the flag anew: the compiler would move a plain read out of the loop."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        flag = builder.inttoptr(values[0], ir.IntType(8).as_pointer())
        return builder.trunc(builder.load_atomic(flag, "monotonic", 1), ir.IntType(1))

    return types.boolean(address), emit

"""SciPy's BLAS and LAPACK, for kernels to call.

Numba's own wrappers allocate, and cannot work in place on part of an array. Each routine here takes the Fortran
arguments as one tuple: an array stands for the address of its first entry, and a letter is given by its code.
"""

from __future__ import annotations

import threading
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic
from threadpoolctl import ThreadpoolController


def _routine(library: str, name: str) -> Any:
    symbol = f"terrafem_{name}"  # a name, unlike an address, can be kept in the cache of compiled kernels
    binding.add_symbol(symbol, get_cython_function_address(f"scipy.linalg.cython_{library}", name))

    def generate(context: Any, builder: Any, signature: Any, packed: Any) -> None:
        pointers = []
        for kind, value in zip(signature.args[0], cgutils.unpack_tuple(builder, packed[0]), strict=True):
            if isinstance(kind, types.Array):
                pointer = context.make_array(kind)(context, builder, value).data
            else:
                fortran = types.float64 if isinstance(kind, types.Float) else types.int32
                pointer = cgutils.alloca_once_value(builder, context.cast(builder, value, kind, fortran))
            pointers.append(builder.bitcast(pointer, cgutils.voidptr_t))
        declaration = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] * len(pointers))
        builder.call(cgutils.get_or_insert_function(builder.module, declaration, symbol), pointers)

    return intrinsic(lambda context, arguments: (types.void(arguments), generate))


dgemm, dsyrk, dtrsm = (_routine("blas", name) for name in ("dgemm", "dsyrk", "dtrsm"))
dgetrf, dpotrf = (_routine("lapack", name) for name in ("dgetrf", "dpotrf"))


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


class _OneThread:
    """The limit belongs to the whole process. So the first to enter sets it, and the last to leave lifts it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit = _libraries().limit(limits=1, user_api="blas")
            self._users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.restore_original_limits()


_ONE_THREAD = _OneThread()


def one_thread() -> AbstractContextManager[None]:
    """The blocks of a plane mesh are too small to share: threads would only wait for each other."""
    return _ONE_THREAD

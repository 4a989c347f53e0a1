"""Explaining a lack of memory inside gmsh, where C++ ends the process and Python sees no exception."""

from __future__ import annotations

import ctypes
import os
import sys
from contextlib import suppress

from fem.memory import OUT_OF_MEMORY

_Handler = ctypes.CFUNCTYPE(None)
_MESSAGE = f"error: {OUT_OF_MEMORY}\n".encode()  # made now, while there is memory for it
_installed: list[object] = []  # C++ holds only a pointer to the handler


def explain_aborts(status: int) -> None:
    """On Linux, make an uncaught std::bad_alloc end the process with a message and `status`."""
    if sys.platform != "linux":
        return
    with suppress(OSError, AttributeError):
        runtime = ctypes.CDLL("libstdc++.so.6")
        set_terminate, thrown_type = runtime["_ZSt13set_terminatePFvvE"], runtime["__cxa_current_exception_type"]
        set_terminate.restype, thrown_type.restype = _Handler, ctypes.c_void_p
        bad_alloc = ctypes.addressof(ctypes.c_char.in_dll(runtime, "_ZTISt9bad_alloc"))

        def terminate() -> None:
            if thrown_type() == bad_alloc:
                os.write(2, _MESSAGE)
                os._exit(status)
            usual()

        _installed.append(handler := _Handler(terminate))
        usual = set_terminate(handler)

"""Recognising a lack of memory, which libraries report in many ways."""

from __future__ import annotations

import errno
import re

OUT_OF_MEMORY = "The memory ran out. Use a larger mesh.size, close other programs, or use a machine with more memory."
# C++, the dynamic loader and Python's threads report a lack of memory in these words, and not as MemoryError.
_SYMPTOMS = re.compile("bad_alloc|failed to map segment|[Cc]annot allocate memory|can't start new thread")


def is_out_of_memory(error: BaseException | None) -> bool:
    """The errors that led to this one count too, because a reader may have taken one for a damaged file."""
    while error is not None:
        if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM):
            return True
        if _SYMPTOMS.search(str(error)):
            return True
        error = error.__context__
    return False

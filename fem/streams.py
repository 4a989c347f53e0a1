"""Standard output and error that outlive their reader, so that `| head` cannot cost a run its results."""

from __future__ import annotations

import errno
import os
import sys
from typing import Any, TextIO

_CLOSED = (errno.EPIPE, errno.EINVAL)  # Windows reports a closed pipe as the second


class TolerantStream:
    """After a write fails, the rest is discarded. `fault` keeps the failure, unless the reader has simply left."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.fault: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
        except OSError as error:
            self._abandon(error)
        return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._abandon(error)

    def _abandon(self, error: OSError) -> None:
        self.fault = None if error.errno in _CLOSED else error
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())


def tolerate_closed_streams() -> TolerantStream:
    """Replace both streams for the rest of the process. Returns standard output."""
    # A stream that was closed before Python started is None.
    output, errors = (TolerantStream(stream or open(os.devnull, "w")) for stream in (sys.stdout, sys.stderr))  # noqa: SIM115
    sys.stdout, sys.stderr = output, errors
    return output

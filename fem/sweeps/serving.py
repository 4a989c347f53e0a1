"""The program that a worker process runs: jobs arrive on standard input, and answers leave on standard output."""

from __future__ import annotations

import os
import pickle
import signal
import sys
import threading
from queue import SimpleQueue
from typing import Any

from fem.memory import is_out_of_memory
from fem.streams import tolerate_closed_streams

ASK, DONE = "may I compile", "compiled"


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get among the answers
    tolerate_closed_streams()
    inbox: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        """The pipe closes however the parent ends, so no worker outlives it, even in the middle of a case."""
        try:
            while True:
                inbox.put(pickle.load(incoming))
        finally:
            os._exit(0)

    def send(message: Any) -> None:
        try:
            pickle.dump(message, outgoing)
            outgoing.flush()
        except OSError:
            os._exit(0)

    from numba.core import event

    from fem.sweeps.solving import solve

    class TakeTurns(event.Listener):
        """Numba looks in its cache while it holds this lock. Sharing the lock means that a kernel compiles once."""

        depth = 0

        def on_start(self, event: Any) -> None:
            self.depth += 1
            if self.depth == 1:
                send(ASK)
                inbox.get()

        def on_end(self, event: Any) -> None:
            self.depth -= 1
            if self.depth == 0:
                send(DONE)

    threading.Thread(target=listen, daemon=True).start()
    event.register("numba:compiler_lock", TakeTurns())
    while True:
        send(solve(inbox.get()))
        sys.stdout.flush()


if __name__ == "__main__":
    try:
        serve()
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        os._exit(1)  # the parent reports it in the case's row

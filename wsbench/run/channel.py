"""Messages between wsbench and a worker: pickles, each after its length, over a socket."""

import pickle
import socket
from typing import Any

_LENGTH_BYTES = 8


class Channel:
    def __init__(self, end: socket.socket) -> None:
        self.end = end
        end.setblocking(True)  # whatever default time-out the calling program has set

    def send(self, message: object) -> None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        self.end.sendall(len(data).to_bytes(_LENGTH_BYTES) + data)

    def receive(self) -> Any:
        """Raises EOFError when the other side has gone."""
        return pickle.loads(self._read(int.from_bytes(self._read(_LENGTH_BYTES))))

    def _read(self, size: int) -> bytes:
        parts = []
        while size:
            if not (part := self.end.recv(min(size, 2**24), socket.MSG_WAITALL)):
                raise EOFError
            parts.append(part)
            size -= len(part)
        return b"".join(parts)

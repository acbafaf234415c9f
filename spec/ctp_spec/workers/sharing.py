"""A value that many tasks use."""

import pickle
import uuid
import zlib
from typing import Generic, TypeVar

from ctp_spec.workers.parcels import pack, unpack

T = TypeVar("T")


class Shared(Generic[T]):
    """It is packed once, and stays packed until a task opens it. `key` tells it from others."""

    def __init__(self, value: T) -> None:
        self.key = uuid.uuid4().hex
        # Compressed, it is also opaque to the search for plugins' names in each task.
        self._packed = zlib.compress(pickle.dumps(pack(value)[0]), 1)

    def open(self) -> T:
        value: T = unpack(pickle.loads(zlib.decompress(self._packed)))[0]
        return value

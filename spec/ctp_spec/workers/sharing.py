"""A value that many tasks use."""

import uuid
from typing import Generic, TypeVar

from ctp_spec.workers.parcels import pack, unpack

T = TypeVar("T")


class Shared(Generic[T]):
    """It is packed once, and stays packed until a task opens it. `key` tells it from others."""

    def __init__(self, value: T) -> None:
        self.key = uuid.uuid4().hex
        self._packed = pack(value)[0]

    def open(self) -> T:
        value: T = unpack(self._packed)[0]
        return value

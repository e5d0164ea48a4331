"""What runs on Dask workers.

These are plain classes, since Dask would take a dataclass apart and show its token in logs.
"""

import contextlib
import copy
import dataclasses

import pandas as pd
from google.protobuf.message import Message

from cotail._connection import Connection
from cotail._creation import Ttl, open_for
from cotail._endpoint import Endpoint
from cotail._errors import UnavailableError
from cotail._options import Reading
from cotail._reader import Reader
from cotail._upload import Upload


class Sent:
    """All that the partitions so far have settled."""

    def __init__(self, reader: Reader, upload: Upload) -> None:
        self.reader = reader
        self.upload = upload


class SendPartition:
    """Appends a partition after those before it. One writer's offsets count through them all."""

    def __init__(
        self, endpoint: Endpoint, session: str, options: Reading, ttl: Ttl, writer: str, offset: int
    ) -> None:
        self._endpoint = endpoint
        self._session = session
        self._options = options
        self._ttl = ttl
        self._writer = writer
        self._offset = offset

    def __call__(self, partition: pd.DataFrame, before: Sent | None) -> Sent | None:
        if not len(partition):
            return before
        with (
            contextlib.closing(Connection(self._endpoint)) as connection,
            connection.operation(self._session) as operation,
        ):
            if before is None:
                described, reader, blocks = open_for(
                    operation, self._session, partition, self._options, self._ttl
                )
                upload = Upload(described, self._writer, self._offset)
            else:
                # A task that runs again must find its input as it was.
                reader, upload = copy.copy(before.reader), copy.deepcopy(before.upload)
                blocks = reader.blocks(partition)
            upload.send(operation, blocks)
        return Sent(reader, upload)


class Share:
    """One share of an analysis. It names no session to the proxy, so any replica may get it."""

    def __init__(
        self,
        endpoint: Endpoint,
        replica: str,
        request: Message,
        reply: type[Message],
        timeout: float | None,
    ) -> None:
        self._endpoint = endpoint
        self._replica = replica
        self._request = request
        self._reply = reply
        self._timeout = timeout

    def __call__(self) -> list[bytes]:
        if self._replica:
            with contextlib.suppress(UnavailableError):
                return self._ask(
                    dataclasses.replace(self._endpoint, address=self._replica, retry_for=0)
                )
        return self._ask(self._endpoint)

    def _ask(self, endpoint: Endpoint) -> list[bytes]:
        with (
            contextlib.closing(Connection(endpoint)) as connection,
            connection.operation(timeout=self._timeout) as operation,
        ):
            parts = operation.collect(self._reply, self._request)
        return [part.SerializeToString() for part in parts]

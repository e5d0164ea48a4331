"""TLS in front of a PostgreSQL on loopback, as a pooler or a managed database has it."""

import asyncio
import contextlib
import ssl
import threading

RECORD_BYTES = 2**14  # The most that TLS allows. PostgreSQL itself writes half of that.
# After these the database waits for the client: authentication, and readiness for a query.
_LAST_MESSAGES = b"RZ"


async def _pass_requests(client, database):
    while data := await client.read(2**16):
        database.write(data)
    database.close()


async def _pass_answers(database, client):
    """Each answer ends with a full record, and nothing follows that to wake the client."""
    answer = b""
    while True:
        head = await database.readexactly(5)
        answer += head + await database.readexactly(int.from_bytes(head[1:]) - 4)
        if head[0] in _LAST_MESSAGES:
            for end in reversed(range(len(answer), 0, -RECORD_BYTES)):
                client.write(answer[max(0, end - RECORD_BYTES) : end])
            answer = b""


@contextlib.contextmanager
def tls_relay(port, certificates):
    """Gives the port that leads to `port`."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificates.server_cert, certificates.server_key)

    async def serve(reader, writer):
        with contextlib.closing(writer), contextlib.suppress(OSError, EOFError):
            await reader.readexactly(8)  # The request for TLS.
            writer.write(b"S")
            await writer.start_tls(context)
            answers, requests = await asyncio.open_connection("127.0.0.1", port)
            with contextlib.closing(requests):
                await asyncio.gather(
                    _pass_requests(reader, requests), _pass_answers(answers, writer)
                )

    with asyncio.Runner() as runner:
        server = runner.run(asyncio.start_server(serve, "127.0.0.1", 0))
        ended = asyncio.Event()
        thread = threading.Thread(target=runner.run, args=[ended.wait()])
        thread.start()
        try:
            yield server.sockets[0].getsockname()[1]
        finally:
            runner.get_loop().call_soon_threadsafe(ended.set)
            thread.join()
            server.close()

"""The least that a pulse can cost: one durable commit, msgpack and a bare websocket."""

import asyncio
import sqlite3
import sys
import time
from contextlib import asynccontextmanager

import msgpack
from websockets.asyncio.client import connect
from websockets.asyncio.server import serve


async def receive():
    """The far process: it answers each frame with how long that took to come."""

    async def answer(socket):
        async for frame in socket:
            left_s = msgpack.unpackb(frame)[0]
            await socket.send(msgpack.packb(1000 * (time.monotonic() - left_s)))

    async with serve(answer, "127.0.0.1", 0, compression=None) as server:
        print(server.sockets[0].getsockname()[1], flush=True)
        await asyncio.to_thread(sys.stdin.read)


@asynccontextmanager
async def floor(folder):
    """Yields a function that sends so many half-waves at 12 Hz, and returns their latencies."""
    pipe = asyncio.subprocess.PIPE
    far = await asyncio.create_subprocess_exec(sys.executable, __file__, stdin=pipe, stdout=pipe)
    disk = sqlite3.connect(folder / "floor.sqlite", isolation_level=None)
    disk.executescript("pragma journal_mode=wal; pragma synchronous=full; create table t (b)")
    address = f"ws://127.0.0.1:{int(await far.stdout.readline())}"

    async def send(half_waves):
        latencies_ms = []
        for _ in range(half_waves):
            await asyncio.sleep(1 / 24)
            frame = msgpack.packb((time.monotonic(), "pulse", "wire", 1, 12.0, 96.0))
            disk.execute("insert into t values (?)", (frame,))
            await socket.send(frame)
            latencies_ms.append(msgpack.unpackb(await socket.recv()))
        return latencies_ms

    try:
        async with connect(address, compression=None, proxy=None) as socket:
            yield send
    finally:
        disk.close()
        far.stdin.close()
        await far.wait()


if __name__ == "__main__":
    asyncio.run(receive())

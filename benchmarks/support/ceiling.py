"""The most that a Python server can do: frame each packet, and answer it with a fixed Accepted.

Prints its TCP port, then serves until it is killed.
"""

import asyncio

import uvloop

ACCEPTED = b"\x00\x43SA" + bytes(65)


class Ceiling(asyncio.Protocol):
    def connection_made(self, transport):
        self.transport = transport
        self.rest = b""

    def data_received(self, data):
        data = self.rest + data
        start, size, replies = 0, len(data), []
        while start + 2 <= size:
            end = start + 2 + (data[start] << 8 | data[start + 1])
            if end > size:
                break
            replies.append(ACCEPTED)
            start = end
        self.rest = data[start:]
        self.transport.write(b"".join(replies))


async def main():
    server = await asyncio.get_running_loop().create_server(Ceiling, "127.0.0.1", 0)
    print(server.sockets[0].getsockname()[1], flush=True)
    await server.serve_forever()


if __name__ == "__main__":
    uvloop.run(main())

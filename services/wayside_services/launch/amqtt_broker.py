"""Runs amqtt on a loopback port until standard input closes."""

import asyncio
import logging
import os
import sys

from amqtt.broker import Broker


async def _serve(port: int) -> None:
    settings = {
        "listeners": {"default": {"type": "tcp", "bind": f"127.0.0.1:{port}"}},
        "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
    }
    await Broker(settings).start()
    await asyncio.to_thread(sys.stdin.buffer.read)
    # It holds nothing worth saving, and its own shutdown waits on every client.
    os._exit(0)


if __name__ == "__main__":
    # It logs each client that goes away as an error.
    logging.disable(logging.CRITICAL)
    asyncio.run(_serve(int(sys.argv[1])))

"""Serves on a socket that it is handed, for as long as its connection to the fleet lasts."""

import os
import socket
import sys
import threading
from multiprocessing.connection import Connection

from .. import TOKEN_VARIABLE
from .link import FleetLink

NICENESS = 10  # so that the fleet comes first where the cores are few


def serve(link: FleetLink, listener: socket.socket) -> None:
    """Its imports take long, and the fleet may end meanwhile."""
    try:
        import uvicorn

        from .application import application

        served = application(link, os.environ[TOKEN_VARIABLE], listener.getsockname()[0])
        options = uvicorn.Config(served, log_level="error", lifespan="off", proxy_headers=False)
        uvicorn.Server(options).run([listener])
    except BaseException:
        sys.excepthook(*sys.exc_info())
    os._exit(1)


if __name__ == "__main__":
    os.nice(NICENESS)
    listener, connection = socket.socket(fileno=int(sys.argv[1])), Connection(int(sys.argv[2]))
    link = FleetLink(connection)
    threading.Thread(target=serve, args=[link, listener], daemon=True).start()
    link.listen()
    os._exit(0)  # at once, as a successor needs the port

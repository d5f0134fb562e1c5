"""Passes TCP connections on, until it is told to cut them."""

import socket
import socketserver
import threading
from contextlib import suppress


class Relay(socketserver.ThreadingTCPServer):
    daemon_threads = True
    request_queue_size = 64

    def __init__(self, port: int) -> None:
        super().__init__(("127.0.0.1", 0), Connection)
        self.target = ("127.0.0.1", port)
        self.port = self.server_address[1]
        self.commits_to_leave_unanswered = 0
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def close(self) -> None:
        self.shutdown()
        self.server_close()


class Connection(socketserver.BaseRequestHandler):
    server: Relay

    def handle(self) -> None:
        with suppress(OSError), socket.create_connection(self.server.target) as database:
            threading.Thread(target=self.pass_on, args=(self.request, database), daemon=True).start()
            self.pass_on(database, self.request)

    def pass_on(self, source: socket.socket, target: socket.socket) -> None:
        with suppress(OSError):
            target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := source.recv(1 << 16):
                # The worst moment: the work is done, and its sender never hears so.
                if source is not self.request and b"COMMIT\0" in data and self.server.commits_to_leave_unanswered > 0:
                    self.server.commits_to_leave_unanswered -= 1
                    break
                target.sendall(data)
        for end in (source, target):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

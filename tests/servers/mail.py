"""A mail server on loopback that keeps what it is sent."""

import email
import email.policy
import socketserver
import threading
from contextlib import contextmanager


class Session(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            verb = line[:4].upper()
            if reply := self.server.objection(line):
                self.wfile.write(reply + b"\r\n")
                if reply.startswith(b"421"):
                    return
                continue
            if verb == b"DATA":
                self.wfile.write(b"354 go on\r\n")
                lines = []
                while (line := self.rfile.readline()) not in (b".\r\n", b""):
                    lines.append(line)
                self.server.received.append(email.message_from_bytes(b"".join(lines), policy=email.policy.default))
            self.wfile.write(b"221 bye\r\n" if verb == b"QUIT" else b"250 ok\r\n")


@contextmanager
def mail_server(objection=lambda _command: None):
    """Yields its URL and the list of mail received. `objection` may give another reply to a command."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Session) as server:
        server.received, server.daemon_threads, server.objection = [], True, objection
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"smtp://127.0.0.1:{server.server_address[1]}", server.received
        finally:
            server.shutdown()

"""A static web server on this machine, which answers range requests well or badly."""

import gzip
import re
import threading
from contextlib import contextmanager, suppress
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path


class _Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        path, manner = Path(self.translate_path(self.path)), self.server.manner
        if not path.is_file() or (manner == "down" and path.suffix == ".ebk"):
            self.send_error(503 if path.is_file() else 404)
            return
        data, headers = path.read_bytes(), {"Content-Type": self.guess_type(path), "Cache-Control": "no-store"}
        if manner in ("gzip", "ranges of gzip"):
            data, headers["Content-Encoding"] = gzip.compress(data), "gzip"
        if asked := "ranges" in manner and re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", "")):
            start, end = int(asked[1]), min(int(asked[2]) + 1, len(data))
            headers["Content-Range"], data = f"bytes {start}-{end - 1}/{len(data)}", data[start:end]
        self.server.bytes_sent += len(data)
        if path.suffix == ".ebk":
            self.server.sent.append(len(data))
        self.send_response(206 if asked else 200)
        for name, value in (headers | {"Content-Length": len(data)}).items():
            self.send_header(name, str(value))
        with suppress(ConnectionError):
            self.end_headers()
            self.wfile.write(data)

    def log_message(self, *_):
        pass


@contextmanager
def serving(folder, manner="ranges"):
    """`manner` is "ranges", "whole", "gzip", "ranges of gzip" or "down". `sent` has the sizes of the book's parts."""
    with ThreadingHTTPServer(("127.0.0.1", 0), lambda *request: _Handler(*request, directory=folder)) as server:
        server.manner, server.sent, server.address = manner, [], f"http://127.0.0.1:{server.server_port}"
        server.bytes_sent = 0
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()

"""WebKitGTK, which has Safari's engine. Its driver speaks only classic WebDriver, and its window needs a screen."""

import socket
import tempfile
from contextlib import contextmanager
from pathlib import Path

from PIL import ImageGrab

from tests.browser.driving import PATIENCE, Browser, awaited, posted, running
from tests.reader.display import virtual_display


class WebKit(Browser):
    """It opens pages, runs scripts and is looked at."""

    def __init__(self, port, display):
        self.name, self.errors, self._port, self._display = "webkit", [], port, display
        wanted = {"timeouts": {"script": 1000 * PATIENCE}}
        self._session = posted(port, "session", capabilities={"alwaysMatch": wanted})["sessionId"]

    def open(self, address):
        for url in ("about:blank", address):
            posted(self._port, f"session/{self._session}/url", url=url)
            # The driver may answer before the page has loaded.
            self.until("location.href === url && document.readyState === 'complete'", url=url)

    def evaluate(self, script):
        return posted(self._port, f"session/{self._session}/execute/sync", script=f"return {script}", args=[])

    def screenshot(self):
        """Of the whole screen, since the driver's own can hang."""
        return ImageGrab.grab(xdisplay=self._display)


@contextmanager
def started_webkit():
    # The driver cannot choose a port and tell it.
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def listens():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        virtual_display() as display,
        running(["WebKitWebDriver", f"--port={port}"], Path(folder), DISPLAY=display, GDK_BACKEND="x11"),
    ):
        awaited(listens, Path(folder, "log").read_text)
        yield WebKit(port, display)

"""The window's timers: frames when asked for, deliveries while workers run, and a slow tick."""

import _tkinter
import tkinter as tk
from collections.abc import Callable, Sequence

from ebk_reader.model.background import Background
from ebk_reader.model.garbage import Collector

Chore = Callable[[], None]

_DELIVERY_MS = 8
# Python sees Ctrl-C only when Tk calls it, so this also bounds the wait for that.
TICK_MS = 700


class Heartbeat:
    def __init__(self, root: tk.Tk, each_frame: Sequence[Chore], each_tick: Sequence[Chore]) -> None:
        self._root, self._each_frame, self._each_tick = root, each_frame, each_tick
        self.background = Background(self._await_delivery)
        self._collector = Collector()
        self._frame_asked = self._awaiting = self._is_stopped = False
        root.after(TICK_MS, self._tick)

    def request_frame(self) -> None:
        if not self._frame_asked:
            self._frame_asked = True
            self._root.after_idle(self._frame)

    def stop(self) -> None:
        """Cancel every timer, ours or not, destroy the window, and wait for the workers."""
        self._is_stopped = True
        for timer in self._root.tk.splitlist(self._root.tk.call("after", "info")):
            self._root.tk.call("after", "cancel", timer)
        self._root.destroy()
        # A worker may hold the last reference to one of Tk's images, and then waits for this thread to delete it.
        self.background.join(meanwhile=lambda: self._root.tk.dooneevent(_tkinter.DONT_WAIT))
        self._collector.stop()

    def _frame(self) -> None:
        self._frame_asked = False
        self._do(self._each_frame)

    def _await_delivery(self) -> None:
        if not self._awaiting:
            self._awaiting = True
            self._root.after(_DELIVERY_MS, self._deliver)

    def _deliver(self) -> None:
        self._awaiting = False
        if self.background.busy:
            self._await_delivery()
        if self.background.has_letters:
            self.request_frame()
            self.background.deliver()
        self._collector.collect_if_due()

    def _tick(self) -> None:
        self._root.after(TICK_MS, self._tick)
        self._collector.collect_if_due()
        self._do(self._each_tick)

    def _do(self, chores: Sequence[Chore]) -> None:
        """One that fails does not hold up the others."""
        for chore in chores:
            try:
                if not self._is_stopped:
                    chore()
            except Exception as error:
                self._root.report_callback_exception(type(error), error, error.__traceback__)

"""Dialogs of labelled fields."""

import tkinter as tk
from collections.abc import Callable, Mapping
from tkinter import ttk
from typing import Generic, TypeVar

from ebk_reader.ui.kit.dialogs import Dialog
from ebk_reader.ui.kit.theme import Theme

T = TypeVar("T")
W = TypeVar("W", bound=tk.Widget)

FIELD_WIDTH = 320
_LABEL_WIDTH = 84


class Choice(ttk.Combobox, Generic[T]):
    def __init__(self, parent: tk.Misc, names: Mapping[T, str], value: T) -> None:
        super().__init__(parent, state="readonly")
        self.offer(names, value)

    def offer(self, names: Mapping[T, str], value: T) -> None:
        self._values = list(names)
        self.configure(values=list(names.values()))
        self.value = value

    @property
    def value(self) -> T:
        return self._values[self.current()]

    @value.setter
    def value(self, value: T) -> None:
        self.current(self._values.index(value))


class Form(Dialog):
    """A complaint goes as soon as any field is changed."""

    def __init__(self, theme: Theme, title: str) -> None:
        super().__init__(theme, title)
        self.body.columnconfigure(0, minsize=theme.px(_LABEL_WIDTH))
        self.body.columnconfigure(1, weight=1, minsize=theme.px(FIELD_WIDTH))
        self.complaint = ttk.Label(self.body, style="Danger.TLabel", wraplength=theme.px(FIELD_WIDTH))
        self.watchers: list[Callable[[], object]] = []
        self._rows = 0

    def field(self, label: str, widget: W) -> W:
        px = self.theme.px
        if label:
            ttk.Label(self.body, text=label).grid(row=self._rows, column=0, sticky="w", padx=(0, px(14)))
        widget.grid(row=self._rows, column=1, sticky="ew", pady=px(4 if label else 1))
        self._rows += 1
        if isinstance(widget, ttk.Entry):
            self.watch(widget)
        return widget

    def remark(self, text: str = "") -> ttk.Label:
        return self.field(
            "", ttk.Label(self.body, text=text, style="Small.TLabel", wraplength=self.theme.px(FIELD_WIDTH))
        )

    def watch(self, entry: ttk.Entry) -> None:
        name = f"text of {entry}"
        self.setvar(name, entry.get())
        entry["textvariable"] = name
        self.tk.call("trace", "add", "variable", name, "write", self.register(lambda *_: self.note_change()))
        entry.bind("<Destroy>", lambda _: self.tk.call("unset", "-nocomplain", f"::{name}"))

    def complain(self, complaint: str) -> None:
        if self.winfo_exists():
            self.complaint.configure(text=complaint)
            self.complaint.grid(row=self._rows, column=1, sticky="w", pady=(self.theme.px(8), 0))

    def note_change(self) -> None:
        self.complaint.configure(text="")
        self.complaint.grid_forget()
        for watcher in self.watchers:
            watcher()

"""The fields of a form that say which pages are meant."""

from collections.abc import Sequence
from tkinter import ttk

from ebk_codec import OptionError
from ebk_reader.model.labels import PageNames
from ebk_reader.model.ranges import Extent, pages_of
from ebk_reader.model.wording import counted, describe
from ebk_reader.ui.kit.form import Choice, Form


class PageRange:
    def __init__(self, form: Form, names: PageNames, chosen: Sequence[int]) -> None:
        self._form, self._names, self._chosen = form, names, chosen
        selected = f"The {len(chosen):,} selected pages" if len(chosen) > 1 else "This page"
        extents: dict[Extent, str] = {
            "all": "All pages",
            "chosen": selected,
            "odd": "Odd pages",
            "even": "Even pages",
            "typed": "A range",
        }
        self.extent: Choice[Extent] = form.field(
            "Pages", Choice(form.body, extents, "chosen" if len(chosen) > 1 else "all")
        )
        self.typed = form.field("Range", ttk.Entry(form.body))
        self.count = form.remark()
        self._last_typed = ""
        form.watchers.append(self._refresh)
        self._refresh()

    def pages(self) -> list[int] | None:
        """None, with a complaint, where what was typed names none."""
        try:
            return self._pages()
        except OptionError as error:
            self._form.complain(describe(error))
            return None

    def _pages(self) -> list[int]:
        return pages_of(self.extent.value, self.typed.get(), self._names, self._chosen)

    def _refresh(self) -> None:
        if self._last_typed != self.typed.get():
            self._last_typed = self.typed.get()
            self.extent.value = "typed"
        try:
            pages = self._pages()
        except OptionError:
            self.count.configure(text="Printed numbers such as 1-5, 9, or positions such as #3-8")
        else:
            span = f"#{min(pages) + 1} to #{max(pages) + 1}" if len(pages) > 1 else f"#{pages[0] + 1}"
            self.count.configure(text=f"{counted(len(pages), 'page')}: {span}")

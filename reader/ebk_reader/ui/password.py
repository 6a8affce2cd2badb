"""Asks for the password of a locked PDF."""

from collections.abc import Callable
from tkinter import ttk

from ebk_reader.ui.kit.dialogs import Dialog
from ebk_reader.ui.kit.theme import Theme


class PasswordDialog(Dialog):
    def __init__(
        self,
        theme: Theme,
        name: str,
        *,
        again: bool,
        given: Callable[[str], object],
        refused: Callable[[], object] = lambda: None,
    ) -> None:
        super().__init__(theme, "Password")
        self._given, self._refused = given, refused
        self.add_text(f"{name} is locked. Type its password; the book itself has none.")
        self.password = ttk.Entry(self.body, show="•")
        self.password.pack(fill="x", pady=(0, theme.px(8)))
        if again:
            self.add_text("That password is wrong.", "Danger.TLabel")
        self.add_button("Cancel", self.cancel)
        self.add_button("Unlock", self._submit, default=True)
        self.present(self.password)

    def cancel(self) -> None:
        self.close()
        self._refused()

    def _submit(self) -> None:
        if password := self.password.get():
            self.close()
            self._given(password)

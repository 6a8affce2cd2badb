"""The pages that the printed numbers show to be missing, doubled or out of order."""

from collections.abc import Sequence

from ebk_reader.model.wording import sentence
from ebk_reader.ui.commands.scopes import reader
from ebk_reader.ui.kit.dialogs import Dialog, tell
from ebk_reader.ui.page_list import PageList, Row
from ebk_reader.ui.shell import Shell

_TITLE = "Missing and doubled pages"


def check_order(app: Shell) -> None:
    if not any(app.reading.labels):
        tell(app.theme, _TITLE, "No page numbers are known in this book, so its order cannot be checked.")
    elif breaks := app.reading.book.number_breaks:
        dialog = Dialog(app.theme, _TITLE)
        rows = add_breaks(dialog, app, breaks)
        dialog.add_button("Close", dialog.close, default=True)
        dialog.present(rows.canvas)
    else:
        tell(app.theme, _TITLE, "The printed page numbers run without a break.")


def add_breaks(dialog: Dialog, app: Shell, breaks: Sequence[tuple[int, str]]) -> PageList:
    """A row leads to its page among the thumbnails, where pages are deleted, moved and inserted."""

    def go_to(page: int) -> None:
        dialog.close()
        app.reading.choose_pages([page])
        app.reading.jump(page)
        reader(app).show_panel("thumbnails")
        app.refresh()
        if len(breaks) > 1:
            app.toast.say(f"{app.commands['check_order'].shortcut(app.theme.system)} shows the list again.")

    parts = ((page, *note.partition(": ")[::2]) for page, note in breaks)
    rows = [Row(page, what.capitalize(), sentence(where)) for page, what, where in parts]
    pages = PageList(dialog.body, app.theme, "warning", rows, go_to)
    pages.pack(fill="x", pady=(0, app.theme.px(8)))
    return pages

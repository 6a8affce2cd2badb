"""Asks which of this scan's corrections go to which pages."""

from collections.abc import Mapping
from functools import partial

from ebk_codec import Corrections, ScanCorrection
from ebk_reader.correcting.editor import Editor
from ebk_reader.correcting.spreading import Aspect, aspects_of, spread
from ebk_reader.model.wording import counted
from ebk_reader.ui.kit.form import Form
from ebk_reader.ui.kit.widgets import Tick
from ebk_reader.ui.page_range import PageRange
from ebk_reader.ui.shell import Shell

_NAMES: Mapping[Aspect, str] = {
    "turn": "Turn",
    "split": "Split",
    "crop": "Crop, corners and flattening",
    "skew": "Angle",
    "zones": "Zones",
}


class ApplyDialog(Form):
    def __init__(self, app: Shell, editor: Editor, model: ScanCorrection) -> None:
        super().__init__(app.theme, "Apply to other pages")
        self._app, self._editor, self._model = app, editor, model
        self.range = PageRange(self, app.reading.names, [editor.page])
        corrected = aspects_of(model)
        self.ticks: dict[Aspect, Tick] = {}
        for aspect, name in _NAMES.items():
            if aspect in corrected or (editor.cleans_up and aspect != "zones"):
                tick = Tick(self.body, name if aspect in corrected else f"{name}: automatic", aspect in corrected)
                self.ticks[aspect] = self.field("" if self.ticks else "Apply", tick)
                tick.configure(command=self.note_change)
        self.add_button("Cancel", self.cancel)
        self.add_button("Apply", self._submit, default=True)
        self.present(self.range.extent)

    def _submit(self) -> None:
        app, editor = self._app, self._editor
        aspects = [aspect for aspect, tick in self.ticks.items() if tick.is_on]
        if not aspects:
            self.complain("Tick what to apply." if self.ticks else "This scan has no zones of yours to apply.")
        elif (pages := self.range.pages()) is not None:
            self.close()
            work = partial(spread, app.reading.book, editor.ledger.corrections, self._model, aspects, pages)
            app.background.run(work, self._take, partial(app.show_error, "Nothing was applied"))

    def _take(self, changes: Corrections) -> None:
        self._editor.ledger.change(changes, self._editor.page)
        self._app.toast.say(f"Applied to {counted(len(changes), 'scan')}.")

"""The errors that bad input, wrong options or a damaged book give."""


class EbkError(Exception):
    """Something a user can put right. The message is one line: the file, the cause and the remedy."""


class InputError(EbkError):
    """A scan, or another file given to us, cannot be used."""


class OptionError(EbkError, ValueError):
    """An option has a value that makes no sense."""


class DamagedBookError(EbkError):
    """A book, or the part of it that was asked for, is cut, changed or malformed."""


class EncoderFault(RuntimeError):
    """A fault of ours. Its arguments are one line that names the scan and the step, and the traceback as text."""

    def __str__(self) -> str:
        return str(self.args[0])


class Cancelled(EbkError):
    """The caller asked for the work to stop."""

"""Commands that open dialogs or other views are imported when asked for, to bring the first page sooner."""

from collections.abc import Callable
from importlib import import_module

from ebk_reader.ui.shell import Shell


def later(module: str, name: str) -> Callable[[Shell], object]:
    """The function or dialog of that name in a module of this package."""
    return lambda app: getattr(import_module(f"{__package__}.{module}"), name)(app)

"""Where the engine's warnings, notes and counters go."""

import logging
import sys
import warnings


def warn(text: str, category: type[Warning] = UserWarning) -> None:
    """Gives a warning that points to the line that called this package."""
    level = 1
    frame = sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(text, category, stacklevel=level)


def note(text: str) -> None:
    logging.getLogger("lssgis").info("%s", text)


def show_stats(text: str) -> None:
    print(text, file=sys.stderr)

"""Progress."""

import os
import sys
import threading
from typing import Any

PROGRESS_DELAY = 2.0


class _NotebookLine:
    """A line of a cell's output that a bar writes to. Unlike a widget, it leaves nothing behind."""

    encoding = "utf-8"

    def __init__(self) -> None:
        self._output: Any = None

    def write(self, text: str) -> None:
        from IPython.display import display

        # The bar's last words are blanks, which empty the output.
        line = {"text/plain": text.strip()}
        if self._output is not None:
            self._output.update(line, raw=True)
        elif text.strip():
            self._output = display(line, raw=True, display_id=True)

    def flush(self) -> None:
        """Do nothing, since every line is sent at once."""


def progress(description: str, total: int | None, unit: str) -> Any:
    """Return a bar that shows after two seconds, in a notebook or a terminal but not in a log."""
    from tqdm import tqdm

    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    in_cell = hasattr(shell, "kernel") and threading.current_thread() is threading.main_thread()
    is_seen = in_cell or getattr(sys.stderr, "isatty", bool)()
    return tqdm(
        desc=description,
        total=total,
        unit=f" {unit}",
        delay=PROGRESS_DELAY,
        leave=False,
        disable=os.environ.get("DIRSTAT_PROGRESS") == "0" or not is_seen,
        # A bar within another's work has a line of its own there, and needs no cursor moves.
        **({"file": _NotebookLine(), "position": 0, "mininterval": 0.3} if in_cell else {}),
    )

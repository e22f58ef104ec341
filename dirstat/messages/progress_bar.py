"""The bar that shows how far a long call has come, in a terminal or in a notebook."""

import os
import sys
import threading
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tqdm import tqdm

# A bar appears after this many seconds, so that quick calls show none. Chosen.
PROGRESS_DELAY = 2.0
# The least time between two updates of a bar in a notebook, in seconds. Chosen.
_NOTEBOOK_INTERVAL = 0.3


def progress(description: str, total: int | None, unit: str) -> "tqdm":
    """Return a bar that shows after a delay, in a notebook or a terminal but not in a log.

    `total` is the number of steps if it is known, and `unit` says what they are, such as "chunks".
    The environment variable DIRSTAT_PROGRESS=0 turns all bars off.
    """
    from tqdm import tqdm

    options: dict[str, Any] = {}
    if _is_in_notebook_cell():
        # A bar within another's work has a line of its own there, and needs no cursor moves.
        options = {"file": _NotebookLine(), "position": 0, "mininterval": _NOTEBOOK_INTERVAL}
        is_visible = True
    else:
        is_visible = hasattr(sys.stderr, "isatty") and sys.stderr.isatty()
    return tqdm(
        desc=description,
        total=total,
        unit=f" {unit}",
        delay=PROGRESS_DELAY,
        leave=False,
        disable=os.environ.get("DIRSTAT_PROGRESS") == "0" or not is_visible,
        **options,
    )


def _is_in_notebook_cell() -> bool:
    """Return whether this is the main thread of a Jupyter kernel, without importing IPython."""
    if "IPython" not in sys.modules:
        return False
    shell = sys.modules["IPython"].get_ipython()
    return hasattr(shell, "kernel") and threading.current_thread() is threading.main_thread()


class _NotebookLine:
    """A line of a cell's output, which a bar writes to as to a file.

    Unlike a widget, it leaves nothing behind.
    """

    encoding = "utf-8"

    def __init__(self) -> None:
        self._display_handle: Any = None

    def write(self, text: str) -> None:
        """Replace the line by this text."""
        from IPython.display import display

        # A bar that closes writes blanks, which empty the output.
        line = {"text/plain": text.strip()}
        if self._display_handle is not None:
            self._display_handle.update(line, raw=True)
        elif text.strip():
            self._display_handle = display(line, raw=True, display_id=True)

    def flush(self) -> None:
        """Do nothing, since every line is sent at once."""

"""The copy of the explorer's plot that a saved or exported notebook keeps.

JupyterLab prefers a widget to an image in the same output, even when the widget is gone. So the
copy is an output of its own, and style sheets show only one of the two.

The kernel updates the copy by its `display_id`. A browser forgets that id when its page is
reloaded, though the widget lives on. From then on `snapshot.js` writes the copy into the notebook.
Where it cannot, the widget says that the copy is out of date.
"""

import secrets
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets

from . import readout
from .controls import set_visible

# It hides the output before the copy, unless the widget there is alive.
_HIDE_DEAD_WIDGET = """<style>
.jp-OutputArea-child:has(+ .jp-OutputArea-child .dirstat-snapshot):not(:has(.dirstat-explorer)) {
  display: none;
}
</style>"""
_OUT_OF_DATE = (
    "This page was reloaded, so a saved or exported notebook keeps the plot from before that. Run "
    "the cell again to have it follow the controls."
)


class _NotebookLink(anywidget.AnyWidget):
    """A widget with no view, through which the kernel talks to `snapshot.js`."""

    _esm = Path(__file__).with_name("snapshot.js").read_text("utf-8")


class Snapshot:
    """An output after each display of the explorer, which is kept up to date.

    Attributes
    ----------
    notice : ipywidgets.HTML
        A part for the explorer. It hides the copy for as long as it lives, and is itself hidden
        unless the copy is out of date.
    link : ipywidgets.Widget
        The connection to the browser. It must be closed with the explorer.
    is_displayed : bool
        Whether there is any such output yet.
    """

    def __init__(self) -> None:
        # The outputs' display id, CSS class and mark in their metadata.
        self._name = f"dirstat-{secrets.token_hex(8)}"
        self._metadata = {"dirstat_snapshot": self._name}
        self._content: dict[str, str] = {}
        self._n_page_loads = 0
        self._was_reloaded = False
        self.is_displayed = False
        self.notice = widgets.HTML(
            f"<style>.{self._name} {{ display: none; }}</style>",
            layout={"display": "none", "flex": "1 1 90%"},
        )
        self._style_sheet = self.notice.value
        self.link = _NotebookLink()
        self.link.on_msg(lambda _link, message, _buffers: self.handle(message))

    def display(self, content: dict[str, str]) -> None:
        """Add an output to the cell that is running. `content` has an entry for each MIME type."""
        from IPython.display import display

        self._content = self._marked(content)
        display(self._content, metadata=self._metadata, raw=True, display_id=self._name)
        self.is_displayed = True

    def update(self, content: dict[str, str]) -> None:
        """Replace what each of the outputs holds."""
        from IPython.display import update_display

        self._content = self._marked(content)
        update_display(self._content, metadata=self._metadata, raw=True, display_id=self._name)
        if self._was_reloaded:
            self._send_to_page()

    def handle(self, message: dict[str, Any]) -> None:
        """Act on a message of `snapshot.js`: a page has "loaded", or has "failed" to write."""
        if message["type"] == "failed":
            self.notice.value = self._style_sheet + readout.warnings([_OUT_OF_DATE])
            set_visible(self.notice, True)
            return
        self._n_page_loads += 1
        if self._n_page_loads > 1 and self.is_displayed:
            self._was_reloaded = True
            # The page has the copy from the last save, which may be older than the widget.
            self._send_to_page()

    def _send_to_page(self) -> None:
        """Ask the browser to write the present copy into the notebook."""
        self.link.send({"name": self._name, "data": self._content})

    def _marked(self, content: dict[str, str]) -> dict[str, str]:
        """Return an output's content with its HTML in a block that the style sheets know."""
        block = f'<div class="dirstat-snapshot {self._name}">{content["text/html"]}</div>'
        return content | {"text/html": block + _HIDE_DEAD_WIDGET}

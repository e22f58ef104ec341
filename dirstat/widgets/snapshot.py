"""The copy of the explorer's picture that a saved notebook keeps.

JupyterLab prefers a widget to a picture in the same output, even when the widget is gone. So the
copy is an output of its own, and style sheets show only one of the two.
"""

import secrets
from typing import Any

# It hides the output before the copy, unless the widget there is alive.
_WITHOUT_DEAD_WIDGET = """<style>
.jp-OutputArea-child:has(+ .jp-OutputArea-child .dirstat-snapshot):not(:has(.dirstat-explorer)) {
  display: none;
}
</style>"""


class Snapshot:
    """An output after each display of the widget, which is kept up to date."""

    def __init__(self) -> None:
        self._name, self.is_displayed = f"dirstat-{secrets.token_hex(8)}", False

    @property
    def hiding_style(self) -> str:
        """The style sheet with which the living widget hides the copy."""
        return f"<style>.{self._name} {{ display: none; }}</style>"

    def display(self, html: str, text: str) -> None:
        """Add the output to the cell that is running."""
        from IPython.display import display

        display(self._bundle(html, text), raw=True, display_id=self._name)
        self.is_displayed = True

    def update(self, html: str, text: str) -> None:
        """Replace what each of the outputs holds."""
        from IPython.display import update_display

        update_display(self._bundle(html, text), raw=True, display_id=self._name)

    def _bundle(self, html: str, text: str) -> dict[str, Any]:
        copy = f'<div class="dirstat-snapshot {self._name}">{html}</div>{_WITHOUT_DEAD_WIDGET}'
        return {"text/html": copy, "text/plain": text}

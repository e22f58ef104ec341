"""The explorer: a Jupyter widget that shows `plot.trim` with a slider for tau.

`explorer.py` connects the parts, and says what each control redraws.

- The numbers: `trimming.py` fits the samples once for all values of tau, and `points.py` holds the
  directions that are drawn.
- The plots: `sphere_canvas.py` and `linked_map.py` draw on the figures of `canvas.py`, and send
  them to the browser as images.
- The rest of the widget: `controls.py`, the text of `readout.py`, the line of `source_code.py`, and
  the mouse in `pointer.py`.
- What outlives the kernel: the copy in the notebook from `snapshot.py`, and the file of `page.py`.
"""

from .explorer import Explorer

__all__ = ["Explorer"]

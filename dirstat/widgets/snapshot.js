// Keeps the notebook's copy of the explorer's plot up to date after a reload. See snapshot.py.

// Give new data to each of a notebook's outputs that has the snapshot's name in its metadata.
// The notebook is an INotebookModel of JupyterLab, which Notebook 7 has too.
function replaceCopies(notebook, name, data) {
  for (const cell of notebook.cells) {
    // Only cells of code have outputs.
    for (let index = 0; index < (cell.outputs?.length ?? 0); index++) {
      const output = cell.outputs.get(index).toJSON();
      const isCopy = output.metadata?.dirstat_snapshot === name;
      // Writing the same data again would mark the notebook as changed.
      if (isCopy && output.data["text/html"] !== data["text/html"]) {
        cell.outputs.set(index, { ...output, data });
      }
    }
  }
}

// anywidget calls this once each time that a page loads the widget.
function initialize({ model }) {
  model.on("msg:custom", ({ name, data }) => {
    try {
      replaceCopies(model.widget_manager.context.model, name, data);
    } catch {
      // Other front ends do not give a widget its notebook.
      model.send({ type: "failed" });
    }
  });
  model.send({ type: "loaded" });
}

export default { initialize };

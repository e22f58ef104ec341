// The explorer's plot in the browser. It shows the kernel's images, and tells pointer.py what the
// mouse does on them, in the image's own pixels.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";
// A press is a click if the mouse moves no further than this, in the screen's pixels.
const MAX_CLICK_DISTANCE = 4;

// Label the sliders' handles, to which ipywidgets gives no name that a screen reader could say.
function nameSliders(explorer) {
  for (const slider of explorer.querySelectorAll(".widget-slider")) {
    const label = slider.querySelector("label");
    label.id ||= `dirstat-label-${Math.random().toString(36).slice(2)}`;
    slider.querySelector(".noUi-handle")?.setAttribute("aria-labelledby", label.id);
  }
}

// Return two functions that send an event to the kernel. `sendMove` waits for the kernel's answer
// to the last move, and of the moves that came meanwhile sends only the newest.
function connect(model) {
  let isKernelBusy = false;
  let waitingMove = null;

  function send(message) {
    waitingMove = null;
    model.send(message);
  }

  function sendMove(message) {
    if (isKernelBusy) {
      waitingMove = message;
    } else {
      send(message);
    }
    isKernelBusy = true;
  }

  model.on("msg:custom", () => {
    isKernelBusy = false;
    if (waitingMove) sendMove(waitingMove);
  });
  return { send, sendMove };
}

// Report the mouse's events on the frame round an image, and draw the polygon of a lasso.
function reportPointer(model, frame, image, lasso) {
  const { send, sendMove } = connect(model);
  // While the button is down: the first event, the pixels since, and whether it is a drag yet.
  let press = null;

  function pixelOf(event) {
    const box = image.getBoundingClientRect();
    const scale = image.naturalWidth / box.width;
    return [(event.clientX - box.left) * scale, (event.clientY - box.top) * scale];
  }

  function endPress() {
    press = null;
    lasso.setAttribute("points", "");
  }

  frame.onpointerdown = (event) => {
    if (event.button !== 0) return;
    event.preventDefault();
    frame.setPointerCapture(event.pointerId);
    press = { start: event, path: [pixelOf(event)], hasMoved: false };
    send({ type: "press", at: pixelOf(event) });
  };
  // JupyterLab would take a press with Shift for a selection of cells.
  frame.onmousedown = (event) => event.stopPropagation();
  frame.onpointermove = (event) => {
    if (!press) {
      sendMove({ type: "point", at: pixelOf(event) });
      return;
    }
    const { start } = press;
    const distance = Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY);
    press.hasMoved ||= distance > MAX_CLICK_DISTANCE;
    press.path.push(pixelOf(event));
    if (start.shiftKey) {
      lasso.setAttribute("points", press.path.join(" "));
    } else if (press.hasMoved) {
      sendMove({ type: "drag", at: pixelOf(event) });
    }
  };
  frame.onpointerup = (event) => {
    if (!press) return;
    if (!press.hasMoved) {
      send({ type: "click", at: pixelOf(event) });
    } else if (press.start.shiftKey) {
      send({ type: "lasso", at: press.path });
    } else {
      send({ type: "drag", at: pixelOf(event) });
    }
    endPress();
  };
  frame.onpointercancel = endPress;
  frame.onpointerleave = () => send({ type: "leave" });
}

// Build one view of the widget. anywidget calls this.
function render({ model, el }) {
  const frame = el.appendChild(document.createElement("div"));
  const image = frame.appendChild(new Image());
  const overlay = frame.appendChild(document.createElementNS(SVG_NAMESPACE, "svg"));
  const lasso = overlay.appendChild(document.createElementNS(SVG_NAMESPACE, "polygon"));
  frame.className = "dirstat-plot";
  image.alt = "The kept and the trimmed directions";
  image.onload = () => {
    overlay.setAttribute("viewBox", `0 0 ${image.naturalWidth} ${image.naturalHeight}`);
    nameSliders(el.closest(".dirstat-explorer") ?? el);
  };

  function showImage() {
    URL.revokeObjectURL(image.src);
    image.src = URL.createObjectURL(new Blob([model.get("value")], { type: "image/png" }));
  }

  model.on("change:value", showImage);
  showImage();
  reportPointer(model, frame, image, lasso);
}

export default { render };

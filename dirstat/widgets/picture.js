// The explorer's picture. It tells the kernel what the pointer does, in the picture's own pixels.
const SVG = "http://www.w3.org/2000/svg";
// A press that moves less than this, on the screen, is a click.
const CLICK = 4;

// ipywidgets gives a slider's handle no name that a screen reader could say.
function nameSliders(explorer) {
  for (const slider of explorer.querySelectorAll(".widget-slider")) {
    const label = slider.querySelector("label");
    label.id ||= `dirstat-label-${Math.random().toString(36).slice(2)}`;
    slider.querySelector(".noUi-handle")?.setAttribute("aria-labelledby", label.id);
  }
}

function render({ model, el }) {
  const frame = el.appendChild(document.createElement("div"));
  const image = frame.appendChild(new Image());
  const overlay = frame.appendChild(document.createElementNS(SVG, "svg"));
  const lasso = overlay.appendChild(document.createElementNS(SVG, "polygon"));
  frame.className = "dirstat-picture";
  image.alt = "The kept and the trimmed directions";
  image.onload = () => {
    overlay.setAttribute("viewBox", `0 0 ${image.naturalWidth} ${image.naturalHeight}`);
    nameSliders(el.closest(".dirstat-explorer") ?? el);
  };
  const show = () => {
    URL.revokeObjectURL(image.src);
    image.src = URL.createObjectURL(new Blob([model.get("value")], { type: "image/png" }));
  };
  model.on("change:value", show);
  show();

  // The kernel gets one move at a time, and of those that came meanwhile only the last.
  let isBusy = false, waiting = null, press = null;
  const send = (event) => {
    waiting = null;
    model.send(event);
  };
  const sendMove = (event) => {
    if (isBusy) waiting = event;
    else send(event);
    isBusy = true;
  };
  model.on("msg:custom", () => {
    isBusy = false;
    if (waiting) sendMove(waiting);
  });
  const place = (event) => {
    const box = image.getBoundingClientRect(), scale = image.naturalWidth / box.width;
    return [(event.clientX - box.left) * scale, (event.clientY - box.top) * scale];
  };

  frame.onpointerdown = (event) => {
    if (event.button !== 0) return;
    event.preventDefault();
    frame.setPointerCapture(event.pointerId);
    press = { event, path: [place(event)], hasMoved: false };
    send({ type: "press", at: place(event) });
  };
  // JupyterLab would take a press with Shift for a selection of cells.
  frame.onmousedown = (event) => event.stopPropagation();
  frame.onpointermove = (event) => {
    if (!press) return sendMove({ type: "point", at: place(event) });
    const { clientX, clientY, shiftKey } = press.event;
    press.hasMoved ||= Math.hypot(event.clientX - clientX, event.clientY - clientY) > CLICK;
    press.path.push(place(event));
    if (shiftKey) lasso.setAttribute("points", press.path.join(" "));
    else if (press.hasMoved) sendMove({ type: "drag", at: place(event) });
  };
  frame.onpointerup = (event) => {
    if (!press) return;
    if (!press.hasMoved) send({ type: "click", at: place(event) });
    else if (press.event.shiftKey) send({ type: "lasso", at: press.path });
    else send({ type: "drag", at: place(event) });
    frame.onpointercancel();
  };
  frame.onpointercancel = () => {
    press = null;
    lasso.setAttribute("points", "");
  };
  frame.onpointerleave = () => send({ type: "leave" });
}

export default { render };

// Shows what Python worked out for each stop of the slider. Places are the picture's pixels.
const packed = Uint8Array.from(atob(document.querySelector("#data").text), (c) => c.charCodeAt(0));
const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
const page = await new Response(unpacked).json();
const [slider, canvas, pointed] = ["input", "canvas", "#pointed"].map((s) => document.querySelector(s));
const [under, over] = await Promise.all(page.pictures.map(async (source) => {
  const image = Object.assign(new Image(), { src: source });
  await image.decode();
  return image;
}));
Object.assign(canvas, { width: under.width, height: under.height });
const pen = canvas.getContext("2d");

function paint(path, look) {
  Object.assign(pen, { fillStyle: look.fill, strokeStyle: look.stroke, lineWidth: look.width || 1 });
  pen.setLineDash(look.dashes ?? []);
  if (look.fill) pen.fill(path);
  if (look.width) pen.stroke(path);
}

function draw() {
  const stop = slider.valueAsNumber;
  pen.drawImage(under, 0, 0);
  for (const cloud of page.clouds) {
    cloud.looks.forEach((look, isKept) => {
      const symbol = new Path2D(look.symbol);
      cloud.lastStop.forEach((last, at) => {
        if ((stop <= last) !== Boolean(isKept)) return;
        pen.setTransform(1, 0, 0, 1, cloud.x[at], cloud.y[at]);
        paint(symbol, look);
      });
    });
  }
  pen.resetTransform();
  for (const line of page.lines) paint(new Path2D(line.paths[stop]), line.look);
  pen.drawImage(over, 0, 0);
  document.querySelector("output").value = page.taus[stop];
  // Python has escaped the labels in it.
  document.querySelector("#readout").innerHTML = page.readouts[stop];
}

// The text stays when the pointer leaves, so that it can be copied.
canvas.onpointermove = canvas.onpointerdown = (event) => {
  const scale = canvas.width / canvas.clientWidth;
  let nearest = null, least = page.pointingRange;
  for (const cloud of page.clouds) {
    cloud.rows.forEach((row, at) => {
      const gap = Math.hypot(cloud.x[at] - event.offsetX * scale, cloud.y[at] - event.offsetY * scale);
      if (gap <= least) [nearest, least] = [row, gap];
    });
  }
  if (nearest === null) return;
  pointed.textContent = page.labels.map(([name, words]) => `${name} ${words[nearest]}`).join(", ");
};
slider.oninput = draw;
draw();

// The saved page's slider and pointer. It only shows what page.py computed, which is:
//
//   background, foreground  images that go under and over all that is painted here
//   clouds                  sets of points, with a trimmedStyle and a keptStyle; and for each point
//                           its x and y, the last stop that keeps it, and its row in the labels
//   contours                lines, with a style, and an SVG path for each stop
//   labels                  pairs of a name and a column of text
//   pointingRange           how near to a point the mouse must be
//   taus, readouts          text and HTML for each stop
//
// A stop is a position of the slider. Lengths are in the images' pixels.

const slider = document.querySelector("input");
const canvas = document.querySelector("canvas");
const context = canvas.getContext("2d");

// Return the content, which the page holds as JSON, compressed by gzip and encoded in base64.
async function loadContent() {
  const binary = atob(document.querySelector("#data").text);
  const bytes = Uint8Array.from(binary, (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

async function loadImage(url) {
  const image = new Image();
  image.src = url;
  await image.decode();
  return image;
}

const content = await loadContent();
const background = await loadImage(content.background);
const foreground = await loadImage(content.foreground);

// Fill a path if the style has a fill, and stroke it if the style has a width.
function paint(path, style) {
  if (style.fill) {
    context.fillStyle = style.fill;
    context.fill(path);
  }
  if (style.width) {
    context.strokeStyle = style.stroke;
    context.lineWidth = style.width;
    context.setLineDash(style.dashes ?? []);
    context.stroke(path);
  }
}

// Paint either the kept or the trimmed points of a cloud.
function paintPoints(cloud, stop, areKept) {
  const style = areKept ? cloud.keptStyle : cloud.trimmedStyle;
  const symbol = new Path2D(style.symbol);
  cloud.lastStops.forEach((lastStop, point) => {
    const isKept = stop <= lastStop;
    if (isKept !== areKept) return;
    context.setTransform(1, 0, 0, 1, cloud.x[point], cloud.y[point]);
    paint(symbol, style);
  });
  context.resetTransform();
}

// Show the plot and the text for the slider's stop.
function draw() {
  const stop = slider.valueAsNumber;
  // The background may be transparent, and would then not cover the last plot.
  context.clearRect(0, 0, canvas.width, canvas.height);
  context.drawImage(background, 0, 0);
  for (const cloud of content.clouds) {
    paintPoints(cloud, stop, false);
    paintPoints(cloud, stop, true);
  }
  for (const contour of content.contours) {
    paint(new Path2D(contour.paths[stop]), contour.style);
  }
  context.drawImage(foreground, 0, 0);
  document.querySelector("output").value = content.taus[stop];
  // Python has escaped the labels in it.
  document.querySelector("#readout").innerHTML = content.readouts[stop];
}

// Return the row in the labels of the point that is nearest to a pixel, or null if none is near.
function labelRowAt(x, y) {
  let nearestRow = null;
  let leastDistance = content.pointingRange;
  for (const cloud of content.clouds) {
    cloud.labelRows.forEach((row, point) => {
      const distance = Math.hypot(cloud.x[point] - x, cloud.y[point] - y);
      if (distance <= leastDistance) {
        nearestRow = row;
        leastDistance = distance;
      }
    });
  }
  return nearestRow;
}

// Show the labels of the point under the mouse. They stay when it leaves, so they can be copied.
function showLabels(event) {
  const scale = canvas.width / canvas.clientWidth;
  const row = labelRowAt(event.offsetX * scale, event.offsetY * scale);
  if (row === null) return;
  const entries = content.labels.map(([name, column]) => `${name} ${column[row]}`);
  document.querySelector("#pointed").textContent = entries.join(", ");
}

canvas.width = background.width;
canvas.height = background.height;
canvas.onpointermove = showLabels;
canvas.onpointerdown = showLabels;
slider.oninput = draw;
draw();

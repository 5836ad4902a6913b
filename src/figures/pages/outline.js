
// The bodies' true shapes on a map. A patch is the gas of a cell that is no plain rectangle.

// In pixels of the canvas. A patch's rim hides the seams beside it, and the walls hide the rim.
const PATCH_RIM = 1.5;
const WALL_WIDTH = 2.6;

function placedPath(text, scale) {
  const path = new Path2D();
  path.addPath(new Path2D(text), scale);
  return path;
}

// `colorOf` takes the index of a cell.
function drawOutline(canvas, { steps, walls, patches }, colorOf, wallColor) {
  const { width, height } = canvas;
  const scale = new DOMMatrix([width / steps, 0, 0, -height / steps, 0, height]);
  const context = Object.assign(canvas.getContext("2d"), { lineJoin: "round", lineWidth: PATCH_RIM });
  for (const { cell, border } of patches) {
    const path = placedPath(border, scale);
    context.fillStyle = context.strokeStyle = cssColor(colorOf(cell));
    context.fill(path);
    context.stroke(path);
  }
  Object.assign(context, { strokeStyle: cssColor(wallColor), lineWidth: WALL_WIDTH });
  context.stroke(placedPath(walls, scale));
}

function patchAt({ steps, patches }, [x, y]) {
  const context = element("canvas", "").getContext("2d");
  const holds = (patch) => context.isPointInPath((patch.path ??= new Path2D(patch.border)), x * steps, y * steps);
  return patches.find(holds);
}

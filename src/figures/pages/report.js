
// The views of the grid, and the controls that choose their field and time.

const NO_VALUE = 0xffff;
const KINETIC = 1;
const SOLID = 2;
const MOST_MAP_HEIGHT_PX = 460;
const MOST_MAP_WIDTH_PX = 1200;
// Pixels drawn for each one shown.
const MAP_DETAIL = 2;
const PLAY_MS = { whole: 5000, slowest: 700, fastest: 60 };

const { grid, histories, wallLoads } = JSON.parse(document.getElementById("data").textContent);
const cutCells = new Set(grid?.maps?.outline?.patches.map(({ cell }) => cell));

function decode(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

function unpack(frame, fieldIndex) {
  const kinds = decode(frame.kinds);
  const { low, step, levels } = frame.layers[fieldIndex] ?? { levels: "" };
  const view = new DataView(decode(levels).buffer);
  const values = new Float64Array(view.byteLength / 2).map((_, cell) => {
    const level = view.getUint16(2 * cell, true);
    return level === NO_VALUE ? NaN : low + level * step;
  });
  return { cells: frame.cells, kinds, values, step };
}

function positionOn(axis, value) {
  return (value - axis.low) / (axis.high - axis.low);
}

// Shows only the digits that `resolution` vouches for.
function formatNumber(value, resolution) {
  if (!Number.isFinite(value)) return "not finite";
  if (Math.abs(value) <= resolution / 2) return "0";
  const exponent = (number) => Math.floor(Math.log10(Math.abs(number)));
  const digits = resolution > 0 ? exponent(value) - exponent(resolution) : 6;
  const rounded = Number(value.toPrecision(Math.min(Math.max(digits, 1), 14)));
  return exponent(rounded) < -3 || exponent(rounded) > 5 ? rounded.toExponential() : String(rounded);
}

// The cell at a pointer, with its place and size along each direction. Solid beside a patch has none.
function cellAt({ edges, centroids, outline }, pointer) {
  const indices = edges.map((along, direction) =>
    Math.min(Math.max(along.findLastIndex((edge) => edge <= pointer[direction]), 0), along.length - 2),
  );
  const sizes = edges.map((along, direction) => along[indices[direction] + 1] - along[indices[direction]]);
  const patch = outline && patchAt(outline, pointer);
  if (patch) return { cell: patch.cell, place: patch.centroid, sizes };
  const cell = indices[0] + (edges[0].length - 1) * (indices[1] ?? 0);
  if (cutCells.has(cell) && outline) return { place: pointer, sizes };
  const middle = edges.map((along, direction) => along[indices[direction]] + sizes[direction] / 2);
  return { cell, place: centroids ? [centroids[cell]] : middle, sizes };
}

// `axes` lists the one or two directions that the cells of `layout`, the maps or the profiles, lie along.
function readOut(figure, axes, layout, snapshot, field) {
  const hint = "Point at the figure to read values.";
  const line = element("div", "read-out", hint);
  const area = figure.querySelector(".area").firstElementChild;
  area.classList.add("readable");
  area.onpointerleave = () => (line.textContent = hint);
  area.onpointermove = ({ clientX, clientY }) => {
    const box = area.getBoundingClientRect();
    const pointer = [(clientX - box.left) / box.width, (box.bottom - clientY) / box.height];
    const { cell, place, sizes } = cellAt(layout, pointer);
    const parts = axes.map(({ label, low, high }, direction) => {
      const resolution = (sizes[direction] * (high - low)) / 100;
      return `${label} = ${formatNumber(low + place[direction] * (high - low), resolution)}`;
    });
    const kind = snapshot.kinds[cell] ?? SOLID;
    if (field && kind !== SOLID) {
      parts.push(`${field.lineAxis.label} = ${formatNumber(snapshot.values[cell], snapshot.step)}`);
    }
    line.textContent = [...parts, grid.regimes[kind].name].join("  ·  ");
  };
  return line;
}

function areEven(edges) {
  return edges.every((edge, index) => Math.abs(edge * (edges.length - 1) - index) < 1e-3);
}

function mapPicture(cells, colorOf) {
  const { aspect, edges, outline } = grid.maps;
  const picture = cellPicture(cells, (cell) => (cutCells.has(cell) ? grid.regimes[SOLID].color : colorOf(cell)));
  if (!outline && edges.every(areEven)) {
    // Sharp cell edges would drop whole cells from a picture that is scaled down.
    picture.classList.toggle("sharp", Math.max(...cells) <= MOST_MAP_HEIGHT_PX);
    return picture;
  }
  const height = MAP_DETAIL * Math.min(MOST_MAP_HEIGHT_PX, MOST_MAP_WIDTH_PX / aspect);
  const canvas = spreadOver(picture, edges, [Math.round(height * aspect), Math.round(height)]);
  if (outline) drawOutline(canvas, outline, colorOf, grid.wallColor);
  return canvas;
}

function mapCard(title, snapshot, field, colorOf, ...keys) {
  const { x, y, aspect, stretched, wide } = grid.maps;
  const picture = mapPicture(snapshot.cells, colorOf);
  const figure = withAxes(picture, x, y);
  figure.style.setProperty("--width", `${MOST_MAP_HEIGHT_PX * aspect}px`);
  figure.style.setProperty("--aspect", aspect);
  const caption = stretched ? `${title} (not to scale)` : title;
  const view = card(caption, figure, ...keys, readOut(figure, [x, y], grid.maps, snapshot, field));
  view.classList.toggle("wide", wide);
  return view;
}

function fieldMap(snapshot, field) {
  const { kinds, values } = snapshot;
  const last = field.colors.length - 1;
  const colorOf = (cell) => {
    if (kinds[cell] === SOLID) return grid.regimes[SOLID].color;
    const index = Math.round(last * positionOn(field.colorAxis, values[cell]));
    return field.colors[Math.min(Math.max(index, 0), last)] ?? grid.notFiniteColor;
  };
  const keys = [colorBar(field.colors, field.colorAxis)];
  if (values.some((value, cell) => Number.isNaN(value) && kinds[cell] !== SOLID)) {
    keys.push(legend([patchEntry("not finite", grid.notFiniteColor)]));
  }
  return mapCard(field.colorAxis.label, snapshot, field, colorOf, ...keys);
}

function regimeMap(snapshot, field) {
  const shown = grid.regimes.filter((_, kind) => kind !== SOLID || grid.maps.showsSolid);
  const key = legend(shown.map(({ name, color }) => patchEntry(name, color)));
  return mapCard("regimes", snapshot, field, (cell) => grid.regimes[snapshot.kinds[cell]].color, key);
}

// The [start, end) of each run of indices below `count` that pass `test`.
function stretches(count, test) {
  const found = [];
  for (let index = 0; index < count; index++) {
    if (!test(index)) continue;
    if (found.at(-1)?.[1] === index) found.at(-1)[1]++;
    else found.push([index, index + 1]);
  }
  return found;
}

function profilePlot(snapshot, field) {
  const { kinds, values } = snapshot;
  const [x, y, count] = [grid.profiles.x, field.lineAxis, kinds.length];
  const { edges: [edges], centroids, walls } = grid.profiles;
  const drawing = newDrawing();
  const entries = [];
  for (const kind of [KINETIC, SOLID]) {
    const { name, shade } = grid.regimes[kind];
    const bands = stretches(count, (cell) => kinds[cell] === kind).filter(([start, end]) => edges[start] < edges[end]);
    if (bands.length === 0) continue;
    const outline = bands.map(([start, end]) => `M${edges[start]} 0H${edges[end]}V1H${edges[start]}z`);
    addPath(drawing, outline.join(""), { fill: cssColor(shade) });
    entries.push(patchEntry(`${name} cells`, shade));
  }
  addGridLines(drawing, x, y);
  addPath(drawing, walls.map((wall) => `M${wall} 0v1`).join(""), { stroke: cssColor(grid.wallColor) });
  const points = Array.from(values, (value, cell) => [centroids[cell], positionOn(y, value)]);
  const drawn = stretches(count, (cell) => !Number.isNaN(values[cell]));
  const strokes = drawn.map(([start, end]) => points.slice(start, end));
  const markers = strokes.filter((stroke) => stroke.length === 1).flat();
  addLine(drawing, { color: grid.lineColor, dashes: [], strokes, markers });

  const figure = withAxes(drawing, x, y);
  const view = card(y.label, figure, legend(entries), readOut(figure, [x], grid.profiles, snapshot, field));
  view.classList.add("wide");
  return view;
}

function gridViews(fieldIndex, frameIndex) {
  const field = grid.fields[fieldIndex];
  const views = [];
  if (grid.profiles && field) {
    views.push(profilePlot(unpack(grid.profiles.frames[frameIndex], fieldIndex), field));
  }
  if (grid.maps) {
    const snapshot = unpack(grid.maps.frames[frameIndex], fieldIndex);
    if (field) views.push(fieldMap(snapshot, field));
    views.push(regimeMap(snapshot, field));
  }
  return views;
}

function showGrid() {
  const [section, selector, slider, play, time, views] = ["fields", "field", "frame", "play", "time", "views"].map(
    (id) => document.getElementById(id),
  );
  const frames = grid.times.length;
  let timer = null;

  const draw = () => {
    time.textContent = grid.times[slider.valueAsNumber];
    views.replaceChildren(...gridViews(selector.selectedIndex, slider.valueAsNumber));
  };
  const readFragment = () => {
    const wanted = new URLSearchParams(location.hash.slice(1));
    selector.selectedIndex = Math.max(0, grid.fields.findIndex(({ name }) => name === wanted.get("field")));
    const frame = Number.parseInt(wanted.get("frame"), 10);
    slider.value = Number.isNaN(frame) ? frames - 1 : frame;
    draw();
  };
  const writeFragment = () => {
    history.replaceState(null, "", `#${new URLSearchParams({ field: selector.value, frame: slider.value })}`);
  };
  const pause = () => {
    clearInterval(timer);
    timer = null;
    play.textContent = "Play";
  };
  const advance = () => {
    slider.value = (slider.valueAsNumber + 1) % frames;
    draw();
  };

  selector.append(...grid.fields.map(({ name }) => new Option(name.replaceAll("_", " "), name)));
  slider.max = frames - 1;
  slider.disabled = play.disabled = frames === 1;
  selector.onchange = slider.onchange = writeFragment;
  selector.oninput = draw;
  slider.oninput = () => {
    pause();
    draw();
  };
  play.onclick = () => {
    if (timer !== null) {
      pause();
      writeFragment();
      return;
    }
    play.textContent = "Pause";
    timer = setInterval(advance, Math.min(Math.max(PLAY_MS.whole / frames, PLAY_MS.fastest), PLAY_MS.slowest));
    advance();
  };
  addEventListener("hashchange", readFragment);
  section.hidden = false;
  readFragment();
}

function showCharts(id, charts) {
  const section = document.getElementById(id);
  section.querySelector(".cards").append(...charts.map(chartCard));
  section.hidden = charts.length === 0;
}

if (grid) showGrid();
showCharts("histories", histories);
showCharts("wall-loads", wallLoads);
document.body.dataset.ready = "true";

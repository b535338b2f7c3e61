// Draws what keeps its size at every zoom: symbols, tags and place names. None covers another.

import { toScreen } from "./plane.js";
import { overlap, spreadApart } from "./shared.js";

const MOST_SPREAD = 400; // more symbols than this would take too long to set apart
const MOST_ROUNDS = 60;
const LABEL_PX = 12;
const NAME_GAP_PX = [26, 22]; // the clear space beside and above a neighborhood's name
const LARGE_PLACE_GAP_PX = [8, 4];
const NAME_STYLES = { town: 600, district: 600, water: "italic 400" };
// Where a name may stand, in its own widths and heights from its place, best first.
const NAME_SHIFTS = [[0, 0], [0, -1.1], [0, 1.1], [0.45, 0], [-0.45, 0]];
// A large place is named anywhere near its middle, since stations crowd just where it matters.
const LARGE_PLACE_SHIFTS = [0, -0.5, 0.5, -1, 1, -1.5, 1.5]
  .flatMap((down) => [0, 0.15, -0.15, 0.3, -0.3, 0.45, -0.45].map((across) => [across, down]))
  .sort((a, b) => Math.hypot(3 * a[0], a[1]) - Math.hypot(3 * b[0], b[1]));

const isInside = (box, { width, height }) =>
  Math.abs(box.x - width / 2) * 2 + box.width < width - 4 &&
  Math.abs(box.y - height / 2) * 2 + box.height < height - 4;

/** Move boxes as little as it takes to leave `gap` pixels between any two. */
export function setApart(boxes, gap) {
  spreadApart(boxes, 4 * gap); // so that boxes on one spot leave in many directions
  for (let round = 0, moved = true; moved && round < MOST_ROUNDS; round++) {
    moved = false;
    boxes.forEach((a, index) => {
      for (const b of boxes.slice(index + 1)) {
        const across = (a.width + b.width) / 2 + gap - Math.abs(a.x - b.x);
        const down = (a.height + b.height) / 2 + gap - Math.abs(a.y - b.y);
        if (Math.min(across, down) < gap / 4) continue;
        const axis = across < down ? "x" : "y";
        const push = (Math.min(across, down) / 2) * (a[axis] < b[axis] ? 1 : -1);
        [a[axis], b[axis], moved] = [a[axis] - push, b[axis] + push, true];
      }
    });
  }
}

/** The symbols in view, as boxes `{x, y, width, height}` about their centers, set apart. */
function placeSymbols({ camera, plane, size }, layers) {
  const symbols = layers
    .filter(({ kind }) => kind === "symbols")
    .flatMap(({ name, rows }) =>
      rows.map((row, index) => {
        const side = row.size * size;
        const point = toScreen(camera, plane.project(row.at));
        return { ...row, ...point, layer: name, index, width: side, height: side };
      }),
    )
    .filter((symbol) => isInside({ ...symbol, width: -80, height: -80 }, camera));
  if (symbols.length <= MOST_SPREAD) setApart(symbols, 2.5 * size);
  return symbols;
}

function drawSymbol(context, { shapes, color, font }, symbol) {
  const radius = symbol.width / 2;
  const path = new Path2D();
  const placing = new DOMMatrix().translate(symbol.x, symbol.y).scale(radius);
  path.addPath(new Path2D(shapes[symbol.shape]), placing.rotate(symbol.angle ?? 0));
  context.strokeStyle = color(symbol.edge);
  context.lineWidth = radius / 3.6;
  context.stroke(path);
  context.fillStyle = color(symbol.fill);
  context.fill(path);
  if (!symbol.text) return;
  context.font = `700 ${1.22 * radius}px ${font}`;
  context.fillStyle = color(symbol.ink);
  const drop = symbol.shape === "house" ? 0.56 : 0.42;
  context.fillText(symbol.text, symbol.x, symbol.y + drop * radius, 1.6 * radius);
}

/** A ring goes around the symbol at its place, wherever that was moved to. */
function drawRing(context, view, symbols, ring) {
  const symbol = symbols.findLast(({ at }) => String(at) === String(ring.at));
  const { x, y } = symbol ?? toScreen(view.camera, view.plane.project(ring.at));
  context.beginPath();
  context.arc(x, y, 16 * view.size, 0, 2 * Math.PI);
  context.strokeStyle = view.color(ring.color);
  context.lineWidth = 3.5 * view.size;
  context.stroke();
}

/** An arrow's head stops short of the symbol that it points at. */
function drawArrow(context, view, symbols, arrow) {
  const points = arrow.path.map((at) => toScreen(view.camera, view.plane.project(at)));
  const target = symbols.find(({ at }) => String(at) === String(arrow.path.at(-1)));
  const end = target ?? points.at(-1);
  const isClear = ({ x, y }) => Math.hypot(x - end.x, y - end.y) > 22 * view.size;
  const shaft = points.slice(0, Math.max(points.findLastIndex(isClear), 0) + 1);
  const angle = Math.atan2(end.y - shaft.at(-1).y, end.x - shaft.at(-1).x);
  const back = 16 * view.size;
  const head = { x: end.x - back * Math.cos(angle), y: end.y - back * Math.sin(angle) };
  context.beginPath();
  for (const { x, y } of [...shaft, head]) context.lineTo(x, y);
  for (const [color, width] of [["white", 6], [arrow.color, 3.5]]) {
    context.strokeStyle = view.color(color);
    context.lineWidth = width * view.size;
    context.stroke();
  }
  const look = { shape: "head", fill: arrow.color, edge: "white", width: 15 * view.size };
  return { ...head, ...look, height: look.width, angle: (angle * 180) / Math.PI };
}

/** Find a clear spot for a text in the font that is set, or return undefined. */
function placeText(context, camera, text, point, height, shifts, isClear) {
  const width = context.measureText(text).width + 4;
  return shifts
    .map(([across, down]) => {
      return { text, x: point.x + across * width, y: point.y + down * height, width, height };
    })
    .find((box) => isInside(box, camera) && isClear(box));
}

function drawText(context, box, fill, halo) {
  const baseline = box.y + 0.27 * box.height;
  context.strokeStyle = halo;
  context.lineWidth = box.height / 4.5;
  context.globalAlpha = 0.7;
  context.strokeText(box.text, box.x, baseline);
  context.globalAlpha = 1;
  context.fillStyle = fill;
  context.fillText(box.text, box.x, baseline);
}

/**
 * Draw the layers' arrows, symbols and tags, and then the place names that still fit.
 *
 * @param view The `camera`, `plane`, `palette`, `shapes` and `font`, `size`, which multiplies all
 *   measures in pixels, and `color`, which picks the light or dark one of a pair.
 * @param names Place names `{text, point, kind}`, most important first.
 * @param covered Boxes that texts keep out of, such as the buttons.
 * @returns The boxes of the `symbols` and `names` that were drawn.
 */
export function drawMarks(context, view, layers, names, covered) {
  const { camera, plane, palette, size, font } = view;
  const rowsOf = (kind) => layers.filter((layer) => layer.kind === kind).flatMap(({ rows }) => rows);
  const symbols = placeSymbols(view, layers);
  const heads = rowsOf("arrows").map((arrow) => drawArrow(context, view, symbols, arrow));
  for (const symbol of [...symbols, ...heads]) drawSymbol(context, view, symbol);
  for (const ring of rowsOf("rings")) drawRing(context, view, symbols, ring);

  const taken = [...covered, ...symbols, ...heads];
  const isFree = (box) => !taken.some((other) => overlap(box, other));
  // A symbol's `label` follows it to wherever it was moved, and goes out of view with it.
  const labels = symbols
    .filter((symbol) => symbol.label && isInside({ ...symbol, width: 0, height: 0 }, camera))
    .map((symbol) => ({ text: symbol.label, size: LABEL_PX, point: symbol }));
  for (const tag of [...labels, ...rowsOf("tags")]) {
    context.font = `700 ${tag.size * size}px ${font}`;
    const point = tag.point ?? toScreen(camera, plane.project(tag.at));
    const shifts = [...NAME_SHIFTS, [0, 1.5], [0, -1.5], [0, 2.4], [0, -2.4], [0.8, 0], [-0.8, 0]];
    const height = 1.25 * tag.size * size;
    const box = placeText(context, camera, tag.text, point, height, shifts, isFree);
    if (!box) continue;
    taken.push(box);
    drawText(context, box, palette.names.town, palette.halo);
  }

  const written = [];
  for (const name of names) {
    const point = toScreen(camera, name.point);
    if (!isInside({ ...point, width: 0, height: 0 }, camera)) continue;
    if (written.some(({ text }) => text === name.text)) continue;
    const isLarge = name.kind !== "neighborhood";
    const [across, down] = (isLarge ? LARGE_PLACE_GAP_PX : NAME_GAP_PX).map((px) => 2 * px * size);
    const isClear = (box) => {
      const spaced = { ...box, width: box.width + across, height: box.height + down };
      return isFree(box) && !written.some((other) => overlap(spaced, other));
    };
    const pixels = (view.namePixels[name.kind] + 1) * size;
    context.font = `${NAME_STYLES[name.kind] ?? 500} ${pixels}px ${font}`;
    const shifts = isLarge && name.kind !== "water" ? LARGE_PLACE_SHIFTS : NAME_SHIFTS;
    const box = placeText(context, camera, name.text, point, 1.2 * pixels, shifts, isClear);
    if (!box) continue;
    written.push(box);
    drawText(context, box, palette.names[name.kind], palette.halo);
  }
  return { symbols, names: written };
}

// A map in a Streamlit component. It is drawn on a 2D canvas, so it holds no WebGL context.

import { createBaseMap } from "./base-map.js";
import { listenForGestures } from "./gestures.js";
import { drawGround, readGround, strokeShores, tileNames } from "./ground.js";
import { drawMarks } from "./marks.js";
import { drawOverlays, loadPictures, pickCell } from "./overlays.js";
import { createPlane, fitCamera, fromScreen, toScreen } from "./plane.js";
import { copyCanvas, createContext, whenRemoved } from "./shared.js";

const SETTLE_MS = 120; // while the camera moves, the last picture is stretched instead of redrawn
const MOST_PIXELS_A_MILE = 4000;
const LEAST_ZOOM = 0.4; // as a share of the scale that shows the whole city
const TALLEST = 1.5; // of its width, so that an upright tablet shows more than the map
const LEGEND_LINE_REM = 1.5;
const maps = new WeakMap();

const clamp = (value, least, most) => Math.max(least, Math.min(value, most));

function isDark(element) {
  const [red, green, blue] = getComputedStyle(element).backgroundColor.match(/[\d.]+/g);
  return 0.299 * red + 0.587 * green + 0.114 * blue < 128;
}

/** The height that takes a map to the foot of the window, less the room for its legend. */
function fillingHeight(root, { leastHeight, legendLines }) {
  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const scrolled = document.querySelector("[data-testid=stMain]")?.scrollTop ?? 0;
  const top = root.getBoundingClientRect().top + scrolled;
  // A map that starts low on the page is scrolled to, and then has most of the window.
  const room = top > innerHeight / 2.5 ? 0.85 * innerHeight : innerHeight - top;
  const height = room - rem * (1.5 + LEGEND_LINE_REM * legendLines);
  return Math.round(Math.max(Math.min(height, TALLEST * root.clientWidth), leastHeight));
}

function showRuler(ruler, camera, size) {
  const most = (110 * size) / camera.scale;
  const power = 10 ** Math.floor(Math.log10(most));
  const miles = power * [5, 2, 1].find((step) => step * power <= most);
  ruler.textContent = `${Number(miles.toPrecision(1))} mi`;
  ruler.style.width = `${miles * camera.scale}px`;
}

function showCredits(element, credits) {
  const links = credits.map(([textContent, href]) =>
    Object.assign(document.createElement("a"), { textContent }, href && { href, target: "_blank" }),
  );
  element.replaceChildren(...links);
}

function mountMap(root) {
  const find = (selector) => root.querySelector(selector);
  const [canvas, tip, stopper] = [find("canvas"), find(".tip"), new AbortController()];
  const { signal } = stopper;
  let data, send, plane, ground, baseMap, camera, context, timer;
  let pictures = new Map();
  let isFitted = true; // until the visitor moves the camera, it follows the map's size
  let backdrop = {}; // the ground as last drawn, which a change of layers does not redraw
  let drawn = null;

  function draw() {
    clearTimeout(timer);
    const [width, height] = [root.clientWidth, data && fillingHeight(root, data)];
    if (!data || !width) return;
    root.style.height = `${height}px`;
    const fitted = fitCamera(plane, data.box, width, height);
    camera = isFitted ? fitted : { ...camera, width, height };
    const theme = isDark(root) ? "dark" : "light";
    const view = {
      camera,
      plane,
      palette: data.palettes[theme],
      shapes: data.shapes,
      streetStyles: data.streetStyles,
      namePixels: data.namePixels,
      font: getComputedStyle(root).fontFamily,
      size: clamp(Math.min(width, height) / 700, 0.88, 2),
      color: (color) => color[theme] ?? color,
    };
    const tiles = baseMap?.tilesFor(camera) ?? [];
    const key = JSON.stringify([camera, theme, devicePixelRatio, tiles.map((t) => t.square)]);
    if (backdrop.key !== key) {
      backdrop = { key, context: createContext(width, height, view.palette.surroundings) };
      drawGround(backdrop.context, view, ground, tiles);
    }
    const picture = createContext(width, height, view.palette.surroundings);
    copyCanvas(picture, backdrop.context);
    drawOverlays(picture, view, data.layers, { ground, tiles, pictures });
    if (!tiles.length && !ground.streets.length) strokeShores(picture, view, ground);
    showRuler(find(".ruler"), camera, view.size);
    showCredits(find(".credits"), tiles.length ? data.baseMap.credits : ground.credits);
    // Picture tiles come with names of their own.
    const names = tiles.some((t) => t.picture) ? [] : [...ground.names, ...tileNames(tiles)];
    const marks = drawMarks(picture, view, data.layers, names, coveredBoxes());
    drawn = { ...marks, picture, camera, theme, palette: view.palette, tiles: tiles.length };
    context = createContext(width, height, view.palette.surroundings, canvas);
    copyCanvas(context, picture);
    root.dataset.draws = Number(root.dataset.draws ?? 0) + 1;
  }

  function coveredBoxes() {
    const map = root.getBoundingClientRect();
    return [".buttons", ".ruler", ".credits"].map((selector) => {
      const { x, y, width, height } = find(selector).getBoundingClientRect();
      return { x: x - map.x + width / 2, y: y - map.y + height / 2, width, height };
    });
  }

  function drawSoon() {
    clearTimeout(timer);
    timer = setTimeout(draw, SETTLE_MS);
  }

  function moveCamera(change) {
    if (!drawn) return;
    camera = { ...camera, ...change };
    isFitted = false;
    const corner = toScreen(camera, fromScreen(drawn.camera, { x: 0, y: 0 }));
    const sides = [camera.width, camera.height];
    const stretched = sides.map((side) => (side * camera.scale) / drawn.camera.scale);
    context.fillStyle = drawn.palette.surroundings;
    context.fillRect(0, 0, ...sides);
    context.drawImage(drawn.picture.canvas, corner.x, corner.y, ...stretched);
    drawSoon();
  }

  function zoom(factor, point = { x: camera.width / 2, y: camera.height / 2 }) {
    const least = LEAST_ZOOM * fitCamera(plane, data.extent, camera.width, camera.height).scale;
    const scale = clamp(camera.scale * factor, least, MOST_PIXELS_A_MILE);
    const [[x, y], kept] = [fromScreen(camera, point), camera.scale / scale];
    moveCamera({ scale, x: x + (camera.x - x) * kept, y: y + (camera.y - y) * kept });
  }

  /** The symbol, or else the cell, at a point: its `layer`, `index` and `tip`. */
  function pick(point) {
    if (!drawn) return undefined;
    const away = ({ x, y }) => Math.hypot(x - point.x, y - point.y);
    const near = drawn.symbols.filter((symbol) => symbol.tip && away(symbol) < 0.65 * symbol.width);
    const [symbol] = near.sort((a, b) => away(a) - away(b));
    return symbol ?? pickCell(plane, data.layers, fromScreen(camera, point));
  }

  function hover(point) {
    const found = point && pick(point);
    tip.hidden = !found;
    root.classList.toggle("clickable", Boolean(found && data.isClickable));
    if (!found) return;
    tip.textContent = found.tip;
    tip.style.left = `${clamp(point.x + 14, 0, camera.width - tip.offsetWidth)}px`;
    const fitsBelow = point.y + 16 + tip.offsetHeight < camera.height;
    tip.style.top = `${fitsBelow ? point.y + 16 : point.y - 8 - tip.offsetHeight}px`;
  }

  function click(point) {
    const found = pick(point);
    if (found && data.isClickable) send("click", { layer: found.layer, row: found.index });
    hover(data.isClickable ? null : point);
  }

  function fit() {
    isFitted = true;
    draw();
  }

  const pan = (dx, dy) =>
    moveCamera({ x: camera.x - dx / camera.scale, y: camera.y - dy / camera.scale });
  listenForGestures(canvas, { pan, zoom, click, hover }, signal);
  find(".zoom-in").addEventListener("click", () => zoom(2), { signal });
  find(".zoom-out").addEventListener("click", () => zoom(0.5), { signal });
  find(".fit").addEventListener("click", fit, { signal });
  addEventListener("resize", drawSoon, { signal });
  document.fonts.addEventListener("loadingdone", drawSoon, { signal });
  const resizing = new ResizeObserver(() => root.clientWidth !== camera?.width && drawSoon());
  resizing.observe(root);

  // What was last drawn, for tests.
  root.probe = () => {
    const { symbols, names, theme, tiles } = drawn;
    return { symbols, names, theme, tiles, camera: drawn.camera };
  };

  let latest = null;
  async function update(next, setTriggerValue) {
    latest = next;
    const loaded = await loadPictures(next.layers, pictures);
    if (latest !== next || signal.aborted) return;
    const isElsewhere = String(next.extent) !== String(data?.extent);
    if (isElsewhere) plane = createPlane(next.extent);
    if (isElsewhere || next.ground !== data.ground) {
      [ground, backdrop] = [readGround(next.ground, plane), {}];
    }
    if (isElsewhere || next.baseMap?.url !== baseMap?.url) {
      baseMap?.stop();
      baseMap = next.baseMap && createBaseMap(next.baseMap.url, plane, drawSoon);
    }
    isFitted ||= isElsewhere || String(next.box) !== String(data.box);
    [data, send, pictures] = [next, setTriggerValue, loaded];
    canvas.setAttribute("aria-label", data.label);
    draw();
  }

  function destroy() {
    stopper.abort();
    resizing.disconnect();
    baseMap?.stop();
    clearTimeout(timer);
    canvas.width = 0; // gives the pixels back at once
    maps.delete(root);
  }

  return { update, destroy };
}

/** Streamlit calls this on mounting, and again whenever the data or the theme changes. */
export default function renderMap({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".erm-map");
  if (!root) return undefined;
  if (!maps.has(root)) maps.set(root, mountMap(root));
  const map = maps.get(root);
  map.update(data, setTriggerValue);
  return whenRemoved(root, map.destroy);
}

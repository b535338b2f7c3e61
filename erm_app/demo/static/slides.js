// The demo's two slides: the city and the result.

const SVG = "http://www.w3.org/2000/svg";
const DOT_RADIUS = 5.5;
const MAX_DOTS = 2000;

/** Make an element around some children. Strings become text, never markup. */
export function wrapIn(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

/** Fill the opening slide from the story's `city`. */
export function fillCity(parts, { title, map, side, facts, legend, keys }) {
  parts.title.textContent = title;
  parts.map.src = map;
  parts.dots.setAttribute("viewBox", `0 0 ${side} ${side}`);
  parts.legend.textContent = legend;
  const fact = ([figure, words]) => wrapIn("div", wrapIn("b", figure), words);
  parts.facts.replaceChildren(...facts.map(fact));
  const key = ({ label, color, mark }) => {
    const swatch = wrapIn("i");
    swatch.style.background = color;
    swatch.classList.toggle("round", mark !== null);
    return wrapIn("span", swatch, label);
  };
  const call = { label: "Simulated call", color: "currentcolor", mark: "" };
  parts.keys.replaceChildren(...[...keys, call].map(key));
}

/** Show the first `share` of the day's calls. */
export function showCalls({ dots }, points, share) {
  const count = Math.floor(share * Math.min(points.length, MAX_DOTS));
  while (dots.childElementCount > count) dots.lastChild.remove();
  for (const [cx, cy] of points.slice(dots.childElementCount, count)) {
    const dot = dots.appendChild(document.createElementNS(SVG, "circle"));
    for (const entry of Object.entries({ cx, cy, r: DOT_RADIUS })) dot.setAttribute(...entry);
  }
}

/** Fill the closing slide's table from the story's `result`. */
export function fillResult(parts, { heads, rows, note, dense = false }) {
  const cell = ([figure, small], column) => {
    const element = wrapIn("td", wrapIn("b", figure), wrapIn("span", small));
    element.dataset.head = heads[column];
    return element;
  };
  parts.heads.replaceChildren(...heads.map((head) => wrapIn("th", head)));
  parts.rows.replaceChildren(...rows.map((row) => wrapIn("tr", ...row.map(cell))));
  parts.rows.parentElement.classList.toggle("dense", dense);
  parts.note.textContent = note;
}

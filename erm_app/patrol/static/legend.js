// The legend, drawn with the map's own marks.

import { entry } from "../../replay/static/legend.js";
import { drawTag, drawUnit, setFont } from "../../replay/static/symbols.js";
import { drawBorder, drawCategory, drawOverflow, LOOKS, placeFill } from "./marks.js";

const DUTIES = ["Free, on patrol", "Free, returning to its beat", "Responding", "On scene"];

export function showLegend({ unitLegend, mapLegend }, theme, { categories, graph }) {
  const unit = (status) => (sheet, at) =>
    drawUnit(sheet, theme, 6.5, { ...at, unit: "", status, to: { x: Infinity, y: at.y } });
  const call = (rank, queued) => (sheet, at) => drawCategory(sheet, theme, 8, at, rank, queued);
  const tag = (text, color) => (sheet, at) => {
    setFont(sheet, theme, 10);
    drawTag(sheet, theme, { ...at, text, color, width: 22, height: 15 });
  };
  const place = (busy) => (sheet) => {
    sheet.fillStyle = placeFill(theme, busy);
    sheet.fillRect(4, 2, 16, 16);
    Object.assign(sheet, { strokeStyle: theme.muted, lineWidth: 0.5 });
    sheet.strokeRect(4, 2, 16, 16);
  };
  const border = (sheet, { y }) => drawBorder(sheet, theme, { x: 3, y }, { x: 21, y });
  const names = categories.length > 1 ? categories.toReversed() : ["Call"];
  const groups = [["Busy place", place(true)], ["Quiet place", place(false)]];

  const show = (list, entries) => list.replaceChildren(...entries.map((one) => entry(theme, one)));
  show(unitLegend, [
    ...DUTIES.map((label, duty) => [label, unit(LOOKS[duty])]),
    ["Edge of a beat; unit 1 patrols beat 1", border],
    ...(graph.busy.some(Boolean) ? groups : []),
  ]);
  show(mapLegend, [
    ...names.map((name, rank) => [name, call(rank, false)]),
    ["In the queue, with no unit yet", call(0, true)],
    ["Steps waited", tag("4", theme.call)],
    ["Reached in so many steps", tag("✓ 7", theme.onTime)],
    [
      "Overflow: a new call pushed the oldest out of a full queue, unanswered",
      (sheet, at) => drawOverflow(sheet, theme, 7, at),
    ],
  ]);
}

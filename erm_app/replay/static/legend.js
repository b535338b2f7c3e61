// The legend, drawn with the map's own symbols.

import { create } from "../../ui/player/static/dom.js";
import { capitalized, minutesSeconds } from "../../ui/player/static/format.js";
import { legendItem } from "../../ui/player/static/legend-item.js";
import { Status } from "../../ui/player/static/status.js";
import {
  drawArrow,
  drawCall,
  drawLine,
  drawSite,
  drawSpike,
  drawTag,
  drawUnit,
  placeShape,
  setFont,
} from "../../ui/player/static/symbols.js";
import { bandLimits } from "./coverage.js";
import { markedSpikes } from "./department.js";
import { drawBadge, drawLargeCall, drawOpenCall } from "./draw-department.js";
import { DEMAND_OPACITY } from "./ground-picture.js";

const RADIUS = 6.5;

function unitEntries(theme, { roster }) {
  const shifts = new Set(roster.on_duty).size > 1;
  const unit = (status, label) => [
    label,
    (context, at) =>
      drawUnit(context, theme, RADIUS, { ...at, unit: "", status, to: { x: Infinity, y: at.y } }),
  ];
  return [
    unit(Status.AT_STATION, "Free at station"),
    unit(Status.RETURNING, "Free, returning"),
    unit(Status.MOVING, "Free, on a move"),
    unit(Status.RESPONDING, "Responding"),
    unit(Status.ON_SCENE, "On scene"),
    unit(Status.AT_HOSPITAL, "To or at hospital"),
    unit(Status.OUT_OF_SERVICE, `Out of service${shifts ? " (faint: off duty)" : ""}`),
  ];
}

function badgeEntries(theme) {
  const badge = (status, label, covering = false) => {
    const look = { status, covering, east: true, width: 15, height: 10 };
    return [label, (context, at) => drawBadge(context, theme, { ...at, ...look }), 26];
  };
  return [
    badge(Status.AT_STATION, "Free at station"),
    badge(Status.MOVING, "Moving to cover"),
    badge(Status.AT_STATION, "Covering", true),
    badge(Status.RETURNING, "Returning"),
    badge(Status.RESPONDING, "Responding"),
    badge(Status.ON_SCENE, "On scene"),
    badge(Status.AT_HOSPITAL, "To or at hospital"),
    badge(Status.OUT_OF_SERVICE, "Out of service"),
  ];
}

function typeEntries(theme, { unit_types }) {
  return unit_types.map(({ name, shape }) => {
    const symbol = (context, at) => {
      context.fillStyle = theme.ink;
      context.fill(placeShape(at, 6, shape));
    };
    return [capitalized(name), symbol, 16];
  });
}

function mapEntries(theme, payload, showsDemand) {
  const { target_s, ground, department } = payload;
  const site = (symbol) => (context, at) => drawSite(context, theme, 5.6, at, symbol);
  const open = ["Call in progress", (context, at) => drawOpenCall(context, theme, 8, at), 14];
  const large = ["Large call", (context, at) => drawLargeCall(context, theme, 5.4, at)];
  const spike = ["Spike in calls", (context, at) => drawSpike(context, theme, { ...at, radius: 7.6 })];
  const tag = (text, color) => (context, at) => {
    setFont(context, theme, 10);
    drawTag(context, theme, { ...at, text, color, width: 34, height: 15 });
  };
  const call = (unit) => (context, at) => drawCall(context, theme, RADIUS, { ...at, unit }, 0.4);
  const shades = (context) => {
    context.fillStyle = theme.ground.land;
    context.fillRect(0, 5, 27, 10);
    const colors = theme.ground.demand.slice(1);
    colors.forEach(([red, green, blue, alpha], step) => {
      context.fillStyle = `rgb(${red} ${green} ${blue} / ${(DEMAND_OPACITY * alpha) / 255})`;
      context.fillRect((27 * step) / colors.length, 5, 27 / colors.length, 10);
    });
  };
  return [
    ["Call", call(1)],
    ["Call waiting", call(null)],
    ...(department ? [open] : []),
    ...(department?.large_calls.length ? [large] : []),
    [`Reached within ${minutesSeconds(target_s)}`, tag("m:ss", theme.onTime), 38],
    ["Reached later", tag("m:ss !", theme.call), 38],
    ...(markedSpikes(payload).length ? [spike] : []),
    ["Station", site(ground.symbols.station)],
    ["Hospital", site(ground.symbols.hospital)],
    ...(showsDemand ? [["Usual calls", shades, 29]] : []),
  ];
}

function transferEntry(theme) {
  const arrow = (context, { y }) => drawArrow(context, 8, { x: 2, y }, { x: 22, y }, theme.ink);
  return ["Transfer to another region (R)", arrow];
}

function streetCoverageItems(theme, { reach_s }, unit) {
  const look = { color: theme.ground.reach, width: 3 };
  const street = (context, { y }) => drawLine(context, { x: 3, y }, { x: 21, y }, look);
  const label = `Streets within a ${minutesSeconds(reach_s)} drive of a free ${unit}`;
  return [legendItem(theme, [label, street])];
}

function coverageItems(theme, payload) {
  const { streets, unit_type = "unit" } = payload.travel;
  if (streets) return streetCoverageItems(theme, streets, unit_type);
  const [near, limit, far] = bandLimits(payload).map(minutesSeconds);
  const target = minutesSeconds(payload.target_s);
  const { delay_s } = payload.travel;
  const parts = payload.department ? "delays besides the drive" : "call handling and turnout";
  const delay = delay_s > 0 ? `, after ${minutesSeconds(delay_s)} of ${parts}` : "";
  const labels = [
    `up to ${near}`,
    `up to ${limit} (meets the ${target} target${delay})`,
    `up to ${far}`,
    "longer, or no unit free",
  ];
  const swatch = (band) => (context) => {
    context.globalCompositeOperation = theme.name === "dark" ? "screen" : "multiply";
    context.fillStyle = `rgb(${theme.coverage[band].join(" ")})`;
    context.fillRect(2, 3, 20, 14);
  };
  const bands = labels.map((label, band) => legendItem(theme, [label, swatch(band)]));
  return [create("li", "lead-in", `Drive from the nearest free ${unit_type}:`), ...bands];
}

/** Fill the legends. `shows` says whether `regions` and `coverage` are switched on. */
export function showLegend(parts, theme, payload, shows) {
  const { unitLegend, mapLegend, coverageLegend } = parts;
  const { department } = payload;
  const units = department
    ? [...typeEntries(theme, department), ...badgeEntries(theme)]
    : unitEntries(theme, payload);
  const items = (entries) => entries.map((one) => legendItem(theme, one));
  const transfers = shows.regions ? [transferEntry(theme)] : [];
  const showsDemand = !shows.coverage && !shows.regions;
  unitLegend.replaceChildren(...items([...units, ...transfers]));
  mapLegend.replaceChildren(...items(mapEntries(theme, payload, showsDemand)));
  coverageLegend.replaceChildren(...(shows.coverage ? coverageItems(theme, payload) : []));
  coverageLegend.hidden = !shows.coverage;
}

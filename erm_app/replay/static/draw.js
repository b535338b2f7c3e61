// Paints a scene on a pane's canvas, bottom layer first.

import { copySheet, createSheet, stamp } from "./canvas.js";
import { keepClear } from "./declutter.js";
import { minutesSeconds } from "./format.js";
import { drawBadges, drawBorders, drawTransfers } from "./overlay.js";
import { Status } from "./run.js";
import { responseTag } from "./scene.js";
import {
  drawArrow,
  drawCall,
  drawHospital,
  drawLine,
  drawSpike,
  drawStation,
  drawTag,
  drawUnit,
  setFont,
} from "./symbols.js";

const RIPPLE_S = 1.1;
const HEADING_STEP = Math.PI / 12;
const STANDING = [Status.AT_STATION, Status.DISPATCHED, Status.ON_SCENE, Status.AT_HOSPITAL];
const OFF_DUTY_OPACITY = 0.25;
const MARGIN_PX = 8;
const NAME_WEIGHT = 400;

/** The width in pixels of a station's or hospital's name as it will be drawn. */
export function measureName(context, theme, name, namePx) {
  setFont(context, theme, namePx, NAME_WEIGHT);
  return context.measureText(name).width;
}

/** A sheet of the ground with all that stays put on it. */
export function paintBackdrop(theme, ground, scene) {
  const { radius, namePx, scale, viewport } = scene;
  const context = createSheet(viewport.width, viewport.height, theme.paper);
  copySheet(context, ground);
  if (scene.regions) drawBorders(context, scene.regions);
  for (const hospital of scene.hospitals) drawHospital(context, theme, radius, hospital);
  for (const station of scene.stations) drawStation(context, theme, radius, station);

  setFont(context, theme, namePx, NAME_WEIGHT);
  context.fillStyle = theme.muted;
  for (const { name, x, y } of scene.names) context.fillText(name, x, y + 0.34 * namePx);

  const y = viewport.height - 10;
  context.fillText(`${scale.miles} mi`, 12 + scale.length / 2, y - 5);
  drawLine(context, { x: 12, y }, { x: 12 + scale.length, y }, { color: theme.muted, width: 1.5 });
  return context;
}

export function stampUnit(context, theme, radius, { unit, status, x, y, to }) {
  const turns = status === Status.DISPATCHED || status === Status.RESPONDING;
  const step = turns ? Math.round(Math.atan2(to.y - y, to.x - x) / HEADING_STEP) : 0;
  const size = 2 * Math.ceil(1.9 * radius);
  // Between pixels a mark glides, but blurs.
  const place = STANDING.includes(status) ? { x: Math.round(x), y: Math.round(y) } : { x, y };
  stamp(context, [theme.name, radius, unit, status, step], [size, size], place, (sheet, at) => {
    const heading = step * HEADING_STEP;
    const ahead = { x: at.x + Math.cos(heading), y: at.y + Math.sin(heading) };
    drawUnit(sheet, theme, radius, { unit, status, ...at, to: ahead });
  });
}

function drawRoute(context, theme, radius, unit) {
  const { status, from, to } = unit;
  if (status === Status.MOVING) {
    context.globalAlpha = 0.35;
    drawLine(context, from, unit, { color: theme.move, width: radius / 3.5 });
    context.globalAlpha = 1;
    drawArrow(context, radius, unit, to, theme.move);
  } else if (status === Status.DISPATCHED || status === Status.RESPONDING) {
    drawLine(context, unit, to, { color: theme.responding, width: radius / 3.5 });
  } else if (status === Status.RETURNING || status === Status.TRANSPORTING) {
    const color = status === Status.RETURNING ? theme.free : theme.busy;
    drawLine(context, unit, to, { color, width: 1.2, dash: [1, 4] });
  }
}

function measureTag(context, text, size, viewport) {
  const width = Math.min(context.measureText(text).width + size, viewport.width - 2 * MARGIN_PX);
  return { text, width, height: size + 5 };
}

/** Name spikes, failed units and transfers in the corner, with a line to each spike. */
function drawCallouts(context, theme, { radius, viewport, spikes, units, staffing }) {
  const size = Math.round(Math.max(1.4 * radius, 12));
  setFont(context, theme, size);
  const failed = units.filter((unit) => unit.status === Status.OUT_OF_SERVICE && !unit.offDuty);
  const tags = [
    ...failed.map(({ unit }) => ({ label: `Unit ${unit} out of service`, color: theme.ink })),
    ...spikes.map((spike) => ({ label: spike.label, color: theme.call, spike })),
    ...(staffing?.recent ?? []).map(({ unit, from, to }) => ({
      label: `Unit ${unit}: R${from + 1} → R${to + 1}`,
      color: theme.ink,
    })),
  ].map((callout, row) => {
    const tag = measureTag(context, callout.label, size, viewport);
    const y = MARGIN_PX + (row + 0.5) * (tag.height + 3);
    return { ...callout, ...tag, x: MARGIN_PX + tag.width / 2, y };
  });
  for (const { spike, x, y, color } of tags.filter((tag) => tag.spike)) {
    const share = Math.min(spike.radius / Math.hypot(x - spike.x, y - spike.y), 1);
    const rim = { x: spike.x + (x - spike.x) * share, y: spike.y + (y - spike.y) * share };
    drawLine(context, { x, y }, rim, { color, width: 1, dash: [3, 3] });
  }
  for (const tag of tags) drawTag(context, theme, tag);
}

/** Show the response times of the calls just reached; where they collide, the newest wins. */
function drawResponses(context, theme, { radius, viewport, calls }) {
  const tags = calls
    .filter(({ reached }) => reached)
    .sort((a, b) => a.faded - b.faded)
    .map((call) => {
      const { elapsed_s, late, faded } = call;
      const { x, y, size } = responseTag(call, radius);
      setFont(context, theme, size);
      return {
        ...measureTag(context, minutesSeconds(elapsed_s) + (late ? " !" : ""), size, viewport),
        x,
        y,
        color: late ? theme.call : theme.onTime,
        opacity: Math.min(5 * (1 - faded), 1),
      };
    });
  for (const tag of keepClear(tags, [])) {
    context.globalAlpha = tag.opacity;
    drawTag(context, theme, tag);
  }
  context.globalAlpha = 1;
}

/** Ring what the viewer has chosen: a call with its unit's trip, a unit to fail, a spike to be. */
function drawChosen(context, theme, { radius, chosen }) {
  const ring = ({ x, y }, size, dash = []) => {
    context.beginPath();
    context.arc(x, y, size, 0, 2 * Math.PI);
    Object.assign(context, { strokeStyle: theme.ink, lineWidth: 2.5 });
    context.setLineDash(dash);
    context.stroke();
    context.setLineDash([]);
  };
  const { call, from, unit, spike } = chosen;
  if (from) {
    drawLine(context, from, call, { color: theme.ink, width: 2.5, dash: [5, 6] });
    ring(from, 1.4 * radius, [2, 4]);
  }
  if (call) ring(call, 2 * radius);
  if (unit) ring(unit, 2 * radius);
  if (spike) ring(spike, spike.radius, [5, 6]);
}

/**
 * Paint a scene over its painted backdrop.
 * `beat_s` is viewing time, so that calls pulse at one pace at any playback speed.
 */
export function drawScene(context, theme, ground, scene, beat_s) {
  const { radius, spikes, units, calls, regions, staffing } = scene;
  copySheet(context, ground);
  if (staffing) drawBadges(context, theme, regions, staffing.counts);
  for (const unit of units) drawRoute(context, theme, radius, unit);
  for (const unit of units) {
    context.globalAlpha = unit.offDuty ? OFF_DUTY_OPACITY : 1;
    stampUnit(context, theme, radius, unit);
  }
  context.globalAlpha = 1;
  for (const spike of spikes) drawSpike(context, theme, spike);
  for (const call of calls.filter(({ reached }) => !reached)) {
    drawCall(context, theme, radius, call, (beat_s / RIPPLE_S + call.call * 0.37) % 1);
  }
  if (staffing) drawTransfers(context, theme, regions, staffing.recent);
  if (scene.chosen) drawChosen(context, theme, scene);
  drawResponses(context, theme, scene);
  drawCallouts(context, theme, scene);
}

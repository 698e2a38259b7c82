/** Flat drawing around the 3D view: the bed behind it, and axes, rims and a box in front. */

import { byId, figure, freshContext, themeColour } from "./dom.js";
import { boxCorners, data, state, toScene } from "./state.js";

const AXIS_COLOURS = { X: "#d6453d", Y: "#2f9e5b", Z: "#3b78dd" };

/** @typedef {import("./camera.js").Camera} Camera */

/** @param {Camera} camera */
export function drawGuides(camera) {
  drawBed(freshContext(byId("bed")), camera);
  const context = freshContext(byId("marks"));
  drawAxes(context, camera);
  context.strokeStyle = themeColour("rim");
  context.lineWidth = 2.5;
  const findings = data.groups.flatMap((
    { shown, rest },
  ) => [...shown.flatMap(({ finding, twins }) => [finding, ...twins]), ...rest]);
  const rims = (state.finding ? [state.finding] : findings).flatMap(({ loops }) => loops ?? []);
  strokeLines(context, camera, rims.map((rim) => rim.map(toScene)));
  if (!state.finding) return;
  const corners = boxCorners(state.finding.bounds);
  const edges = corners.flatMap((corner, index) =>
    [1, 2, 4].filter((bit) => index & bit).map((bit) => [corner, corners[index - bit]])
  );
  context.strokeStyle = themeColour("text");
  context.lineWidth = 1;
  context.setLineDash([4, 4]);
  strokeLines(context, camera, edges);
}

/** @param {CanvasRenderingContext2D} context @param {Camera} camera @param {number[][][]} lines */
function strokeLines(context, camera, lines) {
  context.beginPath();
  for (const line of lines) {
    line.forEach((point, index) => context[index ? "lineTo" : "moveTo"](...camera.project(point)));
  }
  context.stroke();
}

/** @param {CanvasRenderingContext2D} context @param {Camera} camera */
function drawBed(context, camera) {
  const { bounds: { min, max }, frame: { radius } } = data;
  const decade = 10 ** Math.floor(Math.log10(radius / 5));
  const pitch = decade * [5, 2, 1].find((step) => step === 1 || step * decade <= radius / 5);
  const [xs, ys] = [0, 1].map((axis) => {
    const first = Math.floor(min[axis] / pitch) - 1,
      length = Math.ceil(max[axis] / pitch) + 2 - first;
    return Array.from({ length }, (_, index) => (first + index) * pitch);
  });
  const onBed = (x, y) => toScene([x, y, min[2]]);
  context.strokeStyle = themeColour("grid");
  strokeLines(context, camera, [
    ...xs.map((x) => [onBed(x, ys[0]), onBed(x, ys.at(-1))]),
    ...ys.map((y) => [onBed(xs[0], y), onBed(xs.at(-1), y)]),
  ]);
  byId("grid-pitch").textContent = `Grid ${figure(pitch)} mm`;
}

/** @param {CanvasRenderingContext2D} context @param {Camera} camera */
function drawAxes(context, { view }) {
  const x = context.canvas.clientWidth - 48, y = context.canvas.clientHeight - 66;
  Object.assign(context, { lineWidth: 2, textAlign: "center", textBaseline: "middle" });
  for (const [axis, [name, colour]] of Object.entries(AXIS_COLOURS).entries()) {
    const along = (pixels) => [x + pixels * view[4 * axis], y - pixels * view[4 * axis + 1]];
    context.strokeStyle = context.fillStyle = colour;
    context.beginPath();
    context.moveTo(x, y);
    context.lineTo(...along(22));
    context.stroke();
    context.fillText(name, ...along(32));
  }
}

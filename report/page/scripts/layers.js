/** The layer viewer: one layer from above, over the one shown before it. */

import { byId, counted, figure, freshContext, keepDrawn, themeColour } from "./dom.js";
import { data, state, toScene, update, watch } from "./state.js";

/** @param {import("./unpack.js").Model} model */
export function showLayers(model) {
  const { list, stride, total, thickness } = data.layers;
  const slider = byId("layer"), cuts = byId("layer-cuts"), pathsOf = layerPaths(model);
  const heightShown = () => list[slider.valueAsNumber].z;
  const show = () => {
    const index = slider.valueAsNumber, { z, area, outlines, holes, open, bridged } = list[index];
    byId("layer-value").textContent = slider.ariaValueText = `${figure(index * stride + 1)} of ${
      figure(total)
    }`;
    byId("layer-facts").textContent = [
      `z ${figure(z, 5)} mm`,
      `${figure(area)} mm²`,
      counted(outlines, "outline"),
      holes && counted(holes, "hole"),
      open && counted(open, "open line"),
      bridged && counted(bridged, "bridged gap"),
    ].filter(Boolean).join(" · ");
    drawLayer(pathsOf(index), index > 0 ? pathsOf(index - 1) : null);
  };
  const cut = () =>
    update({ section: cuts.checked ? { axis: 2, at: heightShown(), keepsBelow: true } : null });

  slider.max = list.length - 1;
  slider.value = list.length >> 2;
  byId("layer-pitch").textContent = `Layers of ${figure(thickness)} mm` +
    (stride > 1 ? `; one in ${figure(stride)} is shown.` : ".");
  slider.addEventListener("input", () => {
    show();
    if (cuts.checked) cut();
  });
  cuts.addEventListener("change", cut);
  keepDrawn(byId("layer-view"), show);
  watch(["finding"], () => {
    if (state.finding) {
      slider.value = Math.round((state.finding.position[2] - list[0].z) / (stride * thickness));
    }
    show();
  });
  watch(
    ["section"],
    () => cuts.checked = state.section?.axis === 2 && state.section.at === heightShown(),
  );
}

/** @typedef {{closed: Path2D, open: Path2D}} LayerPaths */

/** @param {import("./unpack.js").Model} model @returns {(layer: number) => LayerPaths} */
function layerPaths({ contourPoints, contourLengths, contourIsOpen }) {
  const firstContours = [0], firstPoints = [0];
  for (const { outlines, holes, open } of data.layers.list) {
    firstContours.push(firstContours.at(-1) + outlines + holes + open);
  }
  for (const length of contourLengths) firstPoints.push(firstPoints.at(-1) + length);
  return (layer) => {
    const paths = { closed: new Path2D(), open: new Path2D() };
    for (let contour = firstContours[layer]; contour < firstContours[layer + 1]; contour++) {
      const path = contourIsOpen[contour] ? paths.open : paths.closed, first = firstPoints[contour];
      for (let point = first; point < firstPoints[contour + 1]; point++) {
        path[point === first ? "moveTo" : "lineTo"](
          contourPoints[2 * point],
          contourPoints[2 * point + 1],
        );
      }
      if (!contourIsOpen[contour]) path.closePath();
    }
    return paths;
  };
}

/** @param {LayerPaths} layer @param {LayerPaths | null} below */
function drawLayer(layer, below) {
  const canvas = byId("layer-view"), context = freshContext(canvas);
  const [right, back] = toScene(data.bounds.max).map((half) => Math.max(half, 1e-3));
  const scale = Math.min(
    (canvas.clientWidth / 2 - 12) / right,
    (canvas.clientHeight / 2 - 12) / back,
  );
  if (scale <= 0) return;
  context.transform(scale, 0, 0, -scale, canvas.clientWidth / 2, canvas.clientHeight / 2);
  context.fillStyle = themeColour("grid");
  if (below) context.fill(below.closed);
  context.fillStyle = themeColour("material");
  context.fill(layer.closed);
  context.lineWidth = 1 / scale;
  context.strokeStyle = themeColour("accent");
  context.stroke(layer.closed);
  context.lineWidth = 2 / scale;
  context.strokeStyle = themeColour("rim");
  context.stroke(layer.open);
  if (!state.finding) return;
  const [x, y] = toScene(state.finding.position);
  context.strokeStyle = themeColour(state.finding.severity);
  context.beginPath();
  context.arc(x, y, 8 / scale, 0, 2 * Math.PI);
  context.stroke();
}

/** The slider for the wall limit, and the histogram of thickness. */

import { byId, figure, freshContext, keepDrawn, themeColour } from "./dom.js";
import { data, state, update, watch } from "./state.js";

const BIN_COUNT = 44;
/** The slider and the histogram span these multiples of the checked limit. The colours reach 5. */
const LEAST_MULTIPLE = 1 / 8;
const MOST_MULTIPLE = 4;

export function showWalls() {
  const { limit, spread, area, thinArea } = data.walls, slider = byId("limit");
  const step = Number(`1e${Math.floor(Math.log10(limit / 15))}`);
  const [min, max] = [LEAST_MULTIPLE, MOST_MULTIPLE].map((multiple) =>
    (Math.round(multiple * limit / step) * step).toPrecision(6)
  );
  Object.assign(slider, { min, max, step });
  slider.addEventListener("input", () => update({ limit: slider.valueAsNumber, map: "thickness" }));
  byId("limit-reset").textContent = `Reset to ${figure(limit, 6)} mm`;
  byId("limit-reset").addEventListener("click", () => {
    update({ limit });
    slider.focus();
  });
  byId("walls").hidden = false;
  keepDrawn(byId("histogram"), drawHistogram);
  watch(["limit"], () => {
    const isAsChecked = state.limit === limit;
    const under = isAsChecked
      ? thinArea
      : spread.reduce((sum, [thickness, part]) => thickness < state.limit ? sum + part : sum, 0);
    slider.value = state.limit;
    byId("limit-value").textContent = slider.ariaValueText = `${figure(state.limit, 6)} mm`;
    byId("thin-share").textContent = `${
      figure(100 * under / (area || 1), 2)
    }% of the surface is thinner.`;
    byId("limit-moved").hidden = isAsChecked;
    drawHistogram();
  });
}

/** Area by thickness. Heights are square roots, or the small areas that matter would vanish. */
function drawHistogram() {
  const { limit, top, spread } = data.walls, least = limit * LEAST_MULTIPLE;
  const canvas = byId("histogram"), context = freshContext(canvas);
  const width = canvas.clientWidth, floor = canvas.clientHeight - 18;
  const shareOf = (thickness) => Math.log(thickness / least) / Math.log(top / least);
  // A bin's edge lies on the limit, so that no bar is partly thin.
  const offset = (shareOf(state.limit) * BIN_COUNT) % 1 - 1, bins = new Float64Array(BIN_COUNT + 1);
  for (const [thickness, area] of spread) {
    const bin = Math.floor(shareOf(thickness) * BIN_COUNT - offset + 1e-9);
    bins[Math.max(0, Math.min(BIN_COUNT, bin))] += area;
  }
  const tallest = Math.max(...bins), barWidth = width / (BIN_COUNT + 2);
  const xOf = (thickness) => (shareOf(thickness) * BIN_COUNT + 1) * barWidth;
  bins.forEach((area, bin) => {
    if (area === 0) return;
    const height = Math.max(2, (floor - 4) * Math.sqrt(area / tallest));
    context.fillStyle = barColour(least * (top / least) ** ((bin + offset + 0.5) / BIN_COUNT));
    context.fillRect((bin + offset + 1) * barWidth, floor - height, barWidth - 1, height);
  });
  context.fillStyle = themeColour("line");
  context.fillRect(0, floor, width, 1);
  context.fillStyle = themeColour("text");
  context.fillRect(xOf(state.limit) - 1, 0, 1, floor + 4);
  context.fillStyle = themeColour("muted");
  context.textAlign = "right";
  context.fillText(`${figure(top)}+ mm`, width, floor + 15);
  context.textAlign = "center";
  for (let decade = 10 ** Math.floor(Math.log10(least)); decade < top; decade *= 10) {
    for (const multiple of top / least > 500 ? [1] : [1, 2, 5]) {
      const tick = multiple * decade, x = xOf(tick);
      if (x > 10 && x < width - 55) context.fillText(figure(tick), x, floor + 15);
    }
  }
}

/** @param {number} thickness @returns {string} */
function barColour(thickness) {
  const { palette, thinSteps, soundSteps, top } = data.walls, { limit } = state;
  const shade = thickness < limit ? thinSteps * thickness / limit : thinSteps +
    Math.min(soundSteps - 1, soundSteps * Math.log(thickness / limit) / Math.log(top / limit));
  return `rgb(${palette[Math.floor(shade)]})`;
}

/** The controls of the section plane. */

import { byId, coordinate, radioGroup } from "./dom.js";
import { data, state, update, watch } from "./state.js";

/** @param {import("./camera.js").Camera} camera */
export function showSectionControls(camera) {
  const { min, max } = data.bounds, slider = byId("section-at");
  const choices = [["", "Off"], ["0", "X"], ["1", "Y"], ["2", "Z"]];
  const show = radioGroup("section-axis", choices, (choice) => {
    const axis = Number(choice), at = data.frame.centre[axis];
    update({ section: choice ? { axis, at, keepsBelow: camera.backward[axis] >= 0 } : null });
  });
  slider.addEventListener("input", () => {
    const { axis } = state.section, share = slider.valueAsNumber / slider.max;
    update({ section: { ...state.section, at: min[axis] + share * (max[axis] - min[axis]) } });
  });
  byId("section-flip").addEventListener("click", () => {
    update({ section: { ...state.section, keepsBelow: !state.section.keepsBelow } });
  });
  watch(["section"], () => {
    show(String(state.section?.axis ?? ""));
    byId("section-place").hidden = !state.section;
    if (!state.section) return;
    const { axis, at } = state.section;
    slider.value = slider.max * (at - min[axis]) / (max[axis] - min[axis]);
    byId("section-value").textContent = slider.ariaValueText = `${coordinate(at, data.frame)} mm`;
  });
}

/** @param {number[]} point In mm. @returns {boolean} */
export function isCutAway(point) {
  const { section } = state;
  return section !== null && point[section.axis] > section.at === section.keepsBelow;
}

/** The report, and what the reader has chosen. The page's parts talk only through this. */

import { byId } from "./dom.js";

/** A `Description` from describe.ts, with `shaders` and the packed `arrays`. */
export const data = JSON.parse(byId("data").textContent);

/**
 * @typedef {object} State
 * @property {string} map
 * @property {number | undefined} limit The wall limit that the colours show, in mm.
 * @property {object | null} finding
 * @property {{axis: number, at: number, keepsBelow: boolean} | null} section `at` is in mm.
 */

/** @type {State} */
export const state = { map: data.maps[0], limit: data.walls?.limit, finding: null, section: null };

/** @type {{keys: string[], listener: () => void}[]} */
const watchers = [];

/** @param {Partial<State>} changes */
export function update(changes) {
  Object.assign(state, changes);
  for (const { keys, listener } of watchers) if (keys.some((key) => key in changes)) listener();
}

/** Calls `listener` now, and whenever one of the keys is set.
 * @param {(keyof State)[]} keys @param {() => void} listener */
export function watch(keys, listener) {
  watchers.push({ keys, listener });
  listener();
}

/** From mm to the scene, where the model fills the unit sphere.
 * @param {number[]} point @returns {number[]} */
export function toScene(point) {
  return point.map((value, axis) => (value - data.frame.centre[axis]) / data.frame.radius);
}

/** @param {number[]} point @returns {number[]} */
export function toMillimetres(point) {
  return point.map((value, axis) => value * data.frame.radius + data.frame.centre[axis]);
}

/** In the scene. Bit k of a corner's index says which end of axis k it is at.
 * @param {{min: number[], max: number[]}} bounds @returns {number[][]} */
export function boxCorners({ min, max }) {
  return Array.from(
    { length: 8 },
    (_, corner) => toScene(min.map((low, axis) => corner >> axis & 1 ? max[axis] : low)),
  );
}

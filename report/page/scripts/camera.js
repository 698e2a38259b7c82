/** An orthographic camera on a turntable, with +z up. */

export const { mat4, vec3 } = globalThis.glMatrix;

const FLIGHT_MS = 450;
/** Enough for the model and the cap of a section, on each side of the target. */
const DEPTH = 4;

/**
 * @typedef {object} Pose
 * @property {number[]} target
 * @property {number} yaw The eye's bearing from +x, in radians.
 * @property {number} pitch
 * @property {number} reach Half of the view's shorter side, in the scene's units.
 */

/** @type {Pose} */
export const OVERVIEW = { target: [0, 0, 0], yaw: -1, pitch: 0.6, reach: 1.15 };
/** Room around the model, for pins and controls. */
const HOME_MARGIN = 1.25;

/** @param {Pose} pose @returns {number[]} The rotation from the scene to the eye's axes. */
function turnOf({ yaw, pitch }) {
  return mat4.rotateZ([], mat4.fromXRotation([], pitch - Math.PI / 2), -yaw - Math.PI / 2);
}

export class Camera {
  /** @type {Pose} */
  pose = OVERVIEW;
  view = mat4.create();
  projection = mat4.create();
  #canvas;
  #onMove;
  #flight = 0;
  #width = 1;
  #height = 1;

  /** @param {HTMLCanvasElement} canvas @param {() => void} onMove */
  constructor(canvas, onMove) {
    this.#canvas = canvas;
    this.#onMove = onMove;
  }

  /** The scene's units in a CSS pixel. @returns {number} */
  get pixel() {
    return 2 * this.pose.reach / Math.min(this.#width, this.#height);
  }

  /** The unit vector towards the eye. @returns {number[]} */
  get backward() {
    const { yaw, pitch } = this.pose;
    return [Math.cos(yaw) * Math.cos(pitch), Math.sin(yaw) * Math.cos(pitch), Math.sin(pitch)];
  }

  /** Brings the matrices up to date with the pose and the canvas's size. */
  refresh() {
    this.#width = this.#canvas.clientWidth || 1;
    this.#height = this.#canvas.clientHeight || 1;
    const { target } = this.pose;
    mat4.translate(this.view, turnOf(this.pose), vec3.negate([], target));
    const right = this.pixel * this.#width / 2, top = this.pixel * this.#height / 2;
    const depth = DEPTH + vec3.length(target);
    mat4.ortho(this.projection, -right, right, -top, top, -depth, depth);
  }

  /** @param {number[]} point @returns {number[]} x and y on the canvas, in CSS pixels. */
  project(point) {
    const [x, y] = vec3.transformMat4([], point, this.view);
    return [this.#width / 2 + x / this.pixel, this.#height / 2 - y / this.pixel];
  }

  /** @param {number} x @param {number} y @param {number} depth From 0 to 1. @returns {number[]} */
  unproject(x, y, depth) {
    const inverse = mat4.invert([], mat4.multiply([], this.projection, this.view));
    const clip = [2 * x / this.#width - 1, 1 - 2 * y / this.#height, 2 * depth - 1];
    return vec3.transformMat4([], clip, inverse);
  }

  /** As if the model were dragged by so many pixels. @param {number} x @param {number} y */
  orbit(x, y) {
    const pitch = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, this.pose.pitch + y / 150));
    this.#move({ yaw: this.pose.yaw - x / 150, pitch });
  }

  /** @param {number} x @param {number} y */
  pan(x, y) {
    const { view, pixel } = this;
    const target = this.pose.target.map((value, axis) =>
      value + pixel * (y * view[4 * axis + 1] - x * view[4 * axis])
    );
    this.#move({ target });
  }

  /** Magnifies about a point of the canvas. @param {number} factor @param {number} x @param {number} y */
  zoom(factor, x = this.#width / 2, y = this.#height / 2) {
    const reach = Math.max(1e-3, Math.min(10, this.pose.reach / factor));
    const drift = 1 - this.pose.reach / reach;
    this.#move({ reach });
    this.pan((x - this.#width / 2) * drift, (y - this.#height / 2) * drift);
  }

  /** The overview, framed on these vertices. @param {Float32Array} positions @returns {Pose} */
  homeFor(positions) {
    this.refresh();
    const turn = turnOf(OVERVIEW), low = [1, 1, 1], high = [-1, -1, -1], point = [0, 0, 0];
    for (let at = 0; at < positions.length; at += 3) {
      vec3.set(point, positions[at], positions[at + 1], positions[at + 2]);
      vec3.transformMat4(point, point, turn);
      vec3.min(low, low, point);
      vec3.max(high, high, point);
    }
    const [width, height] = vec3.subtract([], high, low);
    const pixel = Math.max(width / this.#width, height / this.#height);
    return {
      ...OVERVIEW,
      target: vec3.transformMat4([], vec3.lerp([], low, high, 0.5), mat4.transpose([], turn)),
      reach: HOME_MARGIN * pixel * Math.min(this.#width, this.#height) / 2 || OVERVIEW.reach,
    };
  }

  /** @param {Pose} to */
  flyTo(to) {
    if (matchMedia("(prefers-reduced-motion: reduce)").matches) return this.#move(to);
    const from = this.pose, start = performance.now();
    const turn = Math.atan2(Math.sin(to.yaw - from.yaw), Math.cos(to.yaw - from.yaw));
    const step = () => {
      const time = Math.min(1, (performance.now() - start) / FLIGHT_MS);
      const share = time * time * (3 - 2 * time);
      this.#move({
        target: vec3.lerp([], from.target, to.target, share),
        yaw: from.yaw + turn * share,
        pitch: from.pitch + (to.pitch - from.pitch) * share,
        reach: from.reach * (to.reach / from.reach) ** share,
      });
      if (time < 1) this.#flight = requestAnimationFrame(step);
    };
    step();
  }

  /** Ends any flight. @param {Partial<Pose>} changes */
  #move(changes) {
    cancelAnimationFrame(this.#flight);
    this.pose = { ...this.pose, ...changes };
    this.refresh();
    this.#onMove();
  }
}

/** The 3D view: redraws when something changes, flies to findings, and reads out the pointer. */

import { Camera, OVERVIEW, vec3 } from "./camera.js";
import { byId, coordinate, element, keepDrawn } from "./dom.js";
import { followGestures } from "./gestures.js";
import { drawGuides } from "./guides.js";
import { showMapControls, valueAt } from "./maps.js";
import { Renderer } from "./renderer.js";
import { isCutAway, showSectionControls } from "./section.js";
import { clearDirection } from "./sightline.js";
import { boxCorners, data, state, toMillimetres, toScene, update, watch } from "./state.js";

/** Closer than this, a small finding would lose its surroundings. */
const LEAST_REACH = 0.2;

/** Throws, with the reason, if there can be no 3D view. @param {import("./unpack.js").Model} model */
export function showViewer(model) {
  const canvas = byId("model"), camera = new Camera(canvas, redraw), placePins = makePins();
  let renderer = new Renderer(canvas, camera, model);
  let pointer = null, isStale = true, frame = 0;

  function schedule() {
    frame ||= requestAnimationFrame(() => {
      frame = 0;
      if (isStale) {
        isStale = false;
        camera.refresh();
        renderer.draw();
        drawGuides(camera);
        placePins(camera);
      }
      showReadout(model, pointer, pointer && renderer.pick(...pointer));
      canvas.ariaBusy = "false";
    });
    canvas.ariaBusy = "true";
  }

  function redraw() {
    isStale = true;
    schedule();
  }

  function goHome() {
    update({ finding: null, section: null });
    camera.flyTo(camera.homeFor(model.positions));
  }

  followGestures(canvas, camera, (point) => {
    pointer = point;
    schedule();
  }, goHome);
  // Without this, the browser would never give the context back.
  canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
  canvas.addEventListener("webglcontextrestored", () => {
    renderer = new Renderer(canvas, camera, model);
    redraw();
  });
  byId("home").addEventListener("click", goHome);
  showMapControls();
  showSectionControls(camera);
  camera.pose = camera.homeFor(model.positions);
  keepDrawn(canvas, redraw);
  watch(["map", "limit", "section", "finding"], redraw);
  watch(["finding"], () => state.finding && visit(state.finding, model, camera));
}

/**
 * Flies to where a finding can be seen, and cuts the model open if there is no such place.
 * @param {{position: number[], bounds: {min: number[], max: number[]}}} finding
 * @param {import("./unpack.js").Model} model
 * @param {Camera} camera
 */
function visit({ position, bounds }, model, camera) {
  const corners = boxCorners(bounds), target = vec3.lerp([], corners[0], corners[7], 0.5);
  const reach = Math.min(
    OVERVIEW.reach,
    Math.max(LEAST_REACH, 1.7 * vec3.distance(target, corners[0])),
  );
  let direction = clearDirection(model, toScene(position), camera.backward), section = null;
  if (!direction) {
    direction = camera.backward;
    const shares = direction.map(Math.abs), axis = shares.indexOf(Math.max(...shares));
    section = { axis, at: toMillimetres(target)[axis], keepsBelow: direction[axis] > 0 };
  }
  update({ section });
  const [x, y, z] = direction;
  camera.flyTo({ target, reach, yaw: Math.atan2(y, x), pitch: Math.asin(z) });
}

/**
 * A pin for each numbered finding, and one for a chosen finding that has no number. The list does
 * all that they do, so they stay out of the keyboard's way.
 * @returns {(camera: Camera) => void} Moves them to their places.
 */
function makePins() {
  const numbered = data.groups.flatMap(({ shown }) => shown);
  const pins = [...numbered, { number: "•" }].map(({ number, finding }) => {
    const pin = element("button", { tabIndex: -1, title: finding?.message ?? "" }, String(number));
    pin.addEventListener("click", () => update({ finding: finding ?? state.finding }));
    byId("pins").append(pin);
    return pin;
  });
  return (camera) => {
    const isNumbered = numbered.some(({ finding }) => finding === state.finding);
    pins.forEach((pin, index) => {
      const finding = numbered[index]?.finding ?? (isNumbered ? null : state.finding);
      pin.hidden = !finding ||
        (state.finding ? finding !== state.finding : isCutAway(finding.position));
      if (pin.hidden) return;
      const [x, y] = camera.project(toScene(finding.position));
      pin.className = `pin ${finding.severity}`;
      Object.assign(pin.style, { left: `${x}px`, top: `${y}px` });
    });
  };
}

/**
 * @param {import("./unpack.js").Model} model
 * @param {number[] | null} pointer
 * @param {{face: number, sample: number, point: number[]} | null} picked
 */
function showReadout(model, pointer, picked) {
  const readout = byId("readout");
  if (!picked) return readout.replaceChildren();
  const place = toMillimetres(picked.point).map((value) => coordinate(value, data.frame));
  readout.replaceChildren(element("b", {}, valueAt(model, picked)), `at ${place.join(", ")}`);
  const { clientWidth, clientHeight } = byId("model");
  readout.style.left = `${
    Math.max(0, Math.min(pointer[0] + 14, clientWidth - readout.offsetWidth))
  }px`;
  readout.style.top = `${Math.min(pointer[1] + 18, clientHeight - readout.offsetHeight)}px`;
}

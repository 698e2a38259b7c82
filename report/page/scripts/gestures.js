/** Moves the camera by mouse, touch and keyboard. */

const KEY_PIXELS = 30;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOM_KEYS = { "+": 1.25, "=": 1.25, "-": 0.8 };

/**
 * @param {HTMLCanvasElement} canvas
 * @param {import("./camera.js").Camera} camera
 * @param {(point: number[] | null) => void} onPoint Told where the reader points, if anywhere.
 * @param {() => void} onHome
 */
export function followGestures(canvas, camera, onPoint, onHome) {
  /** @type {Map<number, number[]>} Where each pressed pointer last was. */
  const pressed = new Map();

  canvas.addEventListener("pointerdown", ({ pointerId, offsetX, offsetY }) => {
    canvas.setPointerCapture(pointerId);
    pressed.set(pointerId, [offsetX, offsetY]);
    onPoint([offsetX, offsetY]);
  });
  canvas.addEventListener("lostpointercapture", ({ pointerId }) => pressed.delete(pointerId));
  canvas.addEventListener(
    "pointermove",
    ({ pointerId, offsetX: x, offsetY: y, buttons, shiftKey }) => {
      const last = pressed.get(pointerId);
      if (!last) return onPoint([x, y]);
      onPoint(null);
      pressed.set(pointerId, [x, y]);
      const other = [...pressed].find(([id]) => id !== pointerId)?.[1];
      if (other) {
        const apart = (point) => Math.max(1, Math.hypot(point[0] - other[0], point[1] - other[1]));
        camera.pan((x - last[0]) / 2, (y - last[1]) / 2);
        camera.zoom(apart([x, y]) / apart(last), (x + other[0]) / 2, (y + other[1]) / 2);
      } else if (shiftKey || buttons > 1) camera.pan(x - last[0], y - last[1]);
      else camera.orbit(x - last[0], y - last[1]);
    },
  );
  // A finger leaves as soon as it lifts, and the value that it asked for should stay.
  canvas.addEventListener(
    "pointerleave",
    ({ pointerType }) => pointerType === "touch" || onPoint(null),
  );
  canvas.addEventListener("blur", () => onPoint(null));
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    onPoint(null);
    camera.zoom(Math.exp(-pixels / 500), event.offsetX, event.offsetY);
  }, { passive: false });

  canvas.addEventListener("keydown", (event) => {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in ARROWS) {
      const [x, y] = ARROWS[key].map((step) => step * KEY_PIXELS);
      if (event.shiftKey) camera.pan(x, y);
      else camera.orbit(x, y);
    } else if (key in ZOOM_KEYS) camera.zoom(ZOOM_KEYS[key]);
    else if (key === "Home" || key === "0") onHome();
    else if (key !== "Enter") return;
    event.preventDefault();
    onPoint(key === "Enter" ? [canvas.clientWidth / 2, canvas.clientHeight / 2] : null);
  });
}

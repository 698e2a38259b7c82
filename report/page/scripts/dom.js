/** Making elements, and wording numbers. Strings only ever become text nodes. */

/** @param {string} id @returns {HTMLElement} */
export function byId(id) {
  return document.getElementById(id);
}

/**
 * @param {string} tag
 * @param {Record<string, unknown>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * Fills a fieldset with radio buttons.
 * @param {string} id
 * @param {[value: string, label: string][]} choices
 * @param {(value: string) => void} onChoose
 * @returns {(value: string) => void} Shows a value as the chosen one.
 */
export function radioGroup(id, choices, onChoose) {
  const inputs = choices.map(([value, label]) => {
    const input = element("input", { type: "radio", name: id, value });
    input.addEventListener("change", () => onChoose(value));
    byId(id).append(element("label", {}, input, element("span", {}, label)));
    return input;
  });
  return (value) => inputs.forEach((input) => input.checked = input.value === value);
}

/**
 * Clears a canvas, and sizes it for drawing in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 * @returns {CanvasRenderingContext2D}
 */
export function freshContext(canvas) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = `11px ${getComputedStyle(canvas).fontFamily}`;
  context.lineJoin = "round";
  return context;
}

/** Calls `draw` when the canvas's size or the theme changes.
 * @param {HTMLCanvasElement} canvas @param {() => void} draw */
export function keepDrawn(canvas, draw) {
  const sizeNow = () => `${canvas.clientWidth} ${canvas.clientHeight}`;
  let size = sizeNow();
  // An observer also reports the first size, which would draw a large model twice.
  new ResizeObserver(() => {
    if (size !== sizeNow()) draw();
    size = sizeNow();
  }).observe(canvas);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => draw());
}

/** @param {string} name Of a colour in styles/base.css. @returns {string} */
export function themeColour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/** @param {number} value @param {number} digits @returns {string} */
export function figure(value, digits = 3) {
  const maximumSignificantDigits = Math.max(digits, Math.abs(value).toFixed(0).length);
  return value.toLocaleString("en", {
    maximumSignificantDigits: Math.min(21, maximumSignificantDigits),
  });
}

/** @param {number} count @param {string} noun @returns {string} */
export function counted(count, noun) {
  return `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** To about a thousandth of the model.
 * @param {number} value @param {{radius: number}} frame @returns {string} */
export function coordinate(value, { radius }) {
  const decimals = Math.min(20, Math.max(0, 2 - Math.floor(Math.log10(radius))));
  return value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "");
}

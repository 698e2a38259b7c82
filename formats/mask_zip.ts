/** A ZIP of one grey PNG a layer, for resin printers: white is material. */

import { Zip, ZipPassThrough } from "npm:fflate@0.8.4";
import { extentOf, type Layer } from "../contours/layer.ts";
import { drawMask, type MaskFrame } from "../contours/mask.ts";
import { concatenate } from "../support/bytes.ts";
import { CaliperError } from "../support/errors.ts";
import { formatNumber } from "../support/text.ts";
import { writeGreyPng } from "./png.ts";

const MAX_SIDE = 16384;
/** Beyond these a ZIP needs its 64-bit form. */
const MAX_BYTES = 2 ** 32 - 2 ** 24;
const MAX_LAYERS = 65_000;
/** A fixed date makes the same layers give the same bytes. */
const DATE = new Date(2000, 0, 1);

/** Pixels lie on one grid through the origin, with a clear one all round. */
function frameFor(layers: Layer[], pixel: number): MaskFrame {
  const [lowX, lowY, highX, highY] = extentOf(layers);
  const left = Math.floor(lowX / pixel) - 1, top = Math.ceil(highY / pixel) + 1;
  const width = Math.ceil(highX / pixel) + 1 - left, height = top - Math.floor(lowY / pixel) + 1;
  if (Math.max(width, height) <= MAX_SIDE) {
    return { left: left * pixel, top: top * pixel, pixel, width, height };
  }
  const fits = 1.01 * Math.max(highX - lowX, highY - lowY) / MAX_SIDE;
  throw new CaliperError(
    "too-large",
    `masks of ${formatNumber(width, 15)} × ${
      formatNumber(height, 15)
    } pixels are beyond the limit of ${formatNumber(MAX_SIDE, 15)} a side; a pixel of ${
      formatNumber(fits)
    } mm would fit`,
  );
}

export function* writeMaskZip(layers: Layer[], pixel: number): Generator<Uint8Array> {
  if (layers.length > MAX_LAYERS) {
    throw new CaliperError(
      "too-large",
      `a ZIP holds at most ${formatNumber(MAX_LAYERS, 15)} masks`,
    );
  }
  const frame = frameFor(layers, pixel), ready: Uint8Array[] = [];
  let written = 0;
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    ready.push(chunk);
    if ((written += chunk.length) > MAX_BYTES) {
      throw new CaliperError(
        "too-large",
        "the masks take over 4 GiB; use a larger pixel or thicker layers",
      );
    }
  });
  const add = (name: string, bytes: Uint8Array): Uint8Array => {
    const entry = Object.assign(new ZipPassThrough(name), { mtime: DATE });
    zip.add(entry);
    entry.push(bytes, true);
    return concatenate(ready.splice(0));
  };

  const listed = layers.map(({ z }, index) => ({
    file: `${String(index).padStart(5, "0")}.png`,
    z,
  }));
  yield add(
    "masks.json",
    new TextEncoder().encode(JSON.stringify({ schema: 1, ...frame, layers: listed }, null, 1)),
  );
  const pixels = new Uint8Array(frame.width * frame.height);
  for (const [index, { contours }] of layers.entries()) {
    drawMask(contours, frame, pixels.fill(0));
    yield add(listed[index].file, writeGreyPng(pixels, frame.width, pixel));
  }
  zip.end();
  yield concatenate(ready);
}

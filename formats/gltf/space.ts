/** glTF has metres, y up, and linear colours. */

import type { Transform } from "../shared/transform.ts";

export const MM_PER_METRE = 1000;
export const TO_MM_Z_UP: Transform = [
  MM_PER_METRE,
  0,
  0,
  0,
  0,
  0,
  -MM_PER_METRE,
  0,
  0,
  MM_PER_METRE,
  0,
  0,
];

export function toLinear(value: number): number {
  return value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;
}

export function fromLinear(value: number): number {
  return value <= 0.0031308 ? 12.92 * value : 1.055 * value ** (1 / 2.4) - 0.055;
}

/** Decimal numbers straight from bytes, and how finely a file writes them. */

import { float32Rounding, roundingByAxis } from "../../mesh/mesh.ts";
import type { Vec3 } from "../../support/vector.ts";

const PLUS = 43, COMMA = 44, MINUS = 45, POINT = 46, ZERO = 48, LETTER_E = 101, LOWER_CASE_BIT = 32;
/** Up to 10^22 a power of ten is an exact f64, so one product or quotient rounds correctly. */
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
/** Any 17 digits are an f64's worth; a longer word is no number that a program wrote. */
const LONGEST_NUMBER = 400;

export class NumberParser {
  #mostDigits = 0;
  /** The fewest and most digits after the point; a number with an exponent counts as none. */
  #fewestDecimals = Infinity;
  #mostDecimals = 0;

  /** Correctly rounded, or NaN. Some locales write the point as a comma. */
  parse(bytes: Uint8Array, start: number, end: number): number {
    let at = start;
    const sign = bytes[at] === MINUS ? -1 : 1;
    if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
    let significand = 0, digits = 0, significant = 0, point = -1;
    for (; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) {
        significand = 10 * significand + digit;
        digits++;
        if (significand > 0) significant++;
      } else if (point < 0 && (bytes[at] === POINT || bytes[at] === COMMA)) point = digits;
      else break;
    }
    const decimals = point < 0 ? 0 : digits - point,
      exponent = at === end ? 0 : exponentOf(bytes, at, end);
    if (digits === 0 || Number.isNaN(exponent) || end - start > LONGEST_NUMBER) return NaN;

    if (significant > this.#mostDigits) this.#mostDigits = significant;
    if (decimals > this.#mostDecimals) this.#mostDecimals = decimals;
    this.#fewestDecimals = Math.min(this.#fewestDecimals, at === end ? decimals : 0);
    const power = exponent - decimals;
    if (significand < 2 ** 53 && Math.abs(power) <= 22) {
      return sign *
        (power < 0 ? significand / POWERS_OF_TEN[-power] : significand * POWERS_OF_TEN[power]);
    }
    let text = "";
    for (let i = start; i < end; i++) {
      text += String.fromCharCode(bytes[i] === COMMA ? POINT : bytes[i]);
    }
    return Number(text);
  }

  /**
   * Half a unit in the last printed place, on top of the f32 that most programs print from. Short
   * numbers such as 0.7 are taken as exact to six digits, not as rounded to one.
   */
  roundingOf(positions: Float64Array): Vec3 {
    const isFixedPoint = this.#fewestDecimals >= 3 && this.#fewestDecimals === this.#mostDecimals;
    return roundingByAxis(positions, (largest) => {
      const lastPlace = isFixedPoint
        ? -this.#mostDecimals
        : Math.floor(Math.log10(largest)) + 1 - Math.max(6, this.#mostDigits);
      return 10 ** lastPlace / 2 + float32Rounding(largest) || 0;
    });
  }
}

/** NaN unless the bytes are an exponent such as "e-005". */
function exponentOf(bytes: Uint8Array, at: number, end: number): number {
  if ((bytes[at++] | LOWER_CASE_BIT) !== LETTER_E) return NaN;
  const sign = bytes[at] === MINUS ? -1 : 1;
  if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
  let exponent = at < end ? 0 : NaN;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    exponent = digit >= 0 && digit <= 9 ? 10 * exponent + digit : NaN;
  }
  return sign * exponent;
}

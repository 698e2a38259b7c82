/** Words and numbers straight from bytes, with no string made for either. */

import { CaliperError } from "../support/errors.ts";
import { printable } from "../support/text.ts";

const [LINE_FEED, RETURN, SPACE, PLUS, COMMA, MINUS, POINT, ZERO, LETTER_E] = [..."\n\r +,-.0e"]
  .map((character) => character.charCodeAt(0));
const LOWER_CASE_BIT = 32;
/** Up to 10^22 a power of ten is an exact f64, so one product or quotient rounds correctly. */
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const decoder = new TextDecoder();

/** Text that has been through a web page or a word processor has no-break spaces in it. */
function withPlainSpaces(bytes: Uint8Array): Uint8Array {
  let plain = bytes;
  for (let at = bytes.indexOf(0xa0); at >= 0; at = bytes.indexOf(0xa0, at + 1)) {
    if (plain === bytes) plain = new Uint8Array(bytes);
    plain.fill(SPACE, bytes[at - 1] === 0xc2 ? at - 1 : at, at + 1);
  }
  return plain;
}

/** "line 12", counted from 1 with any style of line end. */
export function lineAt(bytes: Uint8Array, offset: number): string {
  let line = 1;
  for (let at = 0; at < Math.min(offset, bytes.length - 1); at++) {
    if (bytes[at] === LINE_FEED || (bytes[at] === RETURN && bytes[at + 1] !== LINE_FEED)) line++;
  }
  return `line ${line}`;
}

export class TextScanner {
  /** The most significant digits that a number has had. */
  mostDigits = 0;
  /** The fewest and most digits after the point; a number with an exponent counts as none. */
  fewestDecimals = Infinity;
  mostDecimals = 0;
  offset = 0;
  readonly #bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.#bytes = withPlainSpaces(bytes);
  }

  /** Moves to the next word, and tells whether there is none. */
  atEnd(): boolean {
    const bytes = this.#bytes;
    let at = this.offset;
    while (at < bytes.length && bytes[at] <= SPACE) at++;
    this.offset = at;
    return at === bytes.length;
  }

  /** Steps over a lower-case `keyword` if it comes next, in any case. */
  accept(keyword: string): boolean {
    if (this.atEnd() || this.offset + keyword.length > this.#bytes.length) return false;
    for (let i = 0; i < keyword.length; i++) {
      if ((this.#bytes[this.offset + i] | LOWER_CASE_BIT) !== keyword.charCodeAt(i)) return false;
    }
    this.offset += keyword.length;
    return true;
  }

  /** Whether `keyword` comes next; it stays unread. */
  sees(keyword: string): boolean {
    const seen = this.accept(keyword);
    if (seen) this.offset -= keyword.length;
    return seen;
  }

  expect(keyword: string): void {
    if (!this.accept(keyword)) throw this.unexpected(`"${keyword}"`);
  }

  skipWord(): void {
    this.atEnd();
    this.offset = this.#wordEnd();
  }

  /** Moves to the next word on this line, and tells whether there is none. */
  atLineEnd(): boolean {
    const bytes = this.#bytes;
    for (; this.offset < bytes.length && bytes[this.offset] <= SPACE; this.offset++) {
      if (bytes[this.offset] === LINE_FEED || bytes[this.offset] === RETURN) return true;
    }
    return this.offset === bytes.length;
  }

  /** Reads a decimal number, correctly rounded. Some locales write its point as a comma. */
  number(): number {
    this.atEnd();
    const bytes = this.#bytes, end = this.#wordEnd();
    let at = this.offset;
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
    const decimals = point < 0 ? 0 : digits - point;
    const exponent = at === end ? 0 : this.#exponent(at, end);
    if (digits === 0 || Number.isNaN(exponent)) throw this.#notANumber();

    this.mostDigits = Math.max(this.mostDigits, significant);
    this.fewestDecimals = Math.min(this.fewestDecimals, at === end ? decimals : 0);
    this.mostDecimals = Math.max(this.mostDecimals, decimals);
    const power = exponent - decimals;
    const value = significant > 15 || Math.abs(power) > 22
      ? Number(this.#word(end - this.offset).replace(",", "."))
      : sign *
        (power < 0 ? significand / POWERS_OF_TEN[-power] : significand * POWERS_OF_TEN[power]);
    this.offset = end;
    return value;
  }

  place(): string {
    return lineAt(this.#bytes, this.offset);
  }

  unexpected(wanted: string): CaliperError {
    // A last word that reaches the very end of the file is half a word.
    if (this.atEnd() || this.#wordEnd() === this.#bytes.length) {
      return new CaliperError(
        "truncated",
        `${this.place()}: cut short: the file ends where ${wanted} should be`,
      );
    }
    return new CaliperError(
      "malformed",
      `${this.place()}: expected ${wanted}, found "${printable(this.#word())}"`,
    );
  }

  #notANumber(): CaliperError {
    if (!/^[-+]?(nan|inf|1[.,]#)/i.test(this.#word())) return this.unexpected("a number");
    return new CaliperError(
      "invalid-coordinate",
      `${this.place()}: the coordinate ${printable(this.#word())} is not a finite number`,
    );
  }

  /** NaN unless the bytes are an exponent such as "e-005". */
  #exponent(at: number, end: number): number {
    const bytes = this.#bytes;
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

  #wordEnd(): number {
    const bytes = this.#bytes;
    let end = this.offset;
    while (end < bytes.length && bytes[end] > SPACE) end++;
    return end;
  }

  #word(longest: number = 24): string {
    const end = Math.min(this.#wordEnd(), this.offset + longest);
    return decoder.decode(this.#bytes.subarray(this.offset, end));
  }
}

/** The text syntax of the Common Layer Interface, which every file's header is in. */

import { CaliperError } from "../../support/errors.ts";
import { printable } from "../../support/text.ts";
import type { PlacedCommand } from "./cli_codes.ts";
import { lineAt } from "../shared/text_scanner.ts";

export interface Statement {
  /** In capitals, without its "$$". */
  keyword: string;
  /** What follows the slash, without comments. */
  parameters: string;
  /** The byte after the keyword. */
  keywordEnd: number;
  /** Whether the file ends within it. */
  isLast: boolean;
  place(): string;
}

const [DOLLAR, SLASH, QUOTE, LINE_FEED, RETURN] = [...'$/"\n\r'].map((character) =>
  character.charCodeAt(0)
);
const decoder = new TextDecoder();

function isLineEnd(byte: number): boolean {
  return byte === LINE_FEED || byte === RETURN;
}

/** A comment ends at "//" or, if that was forgotten, where a line opens with "$$". */
function commentEnd(bytes: Uint8Array, at: number): number {
  for (at += 2; at < bytes.length; at++) {
    if (bytes[at] === SLASH && bytes[at + 1] === SLASH) return at + 2;
    if (isLineEnd(bytes[at]) && bytes[at + 1] === DOLLAR && bytes[at + 2] === DOLLAR) break;
  }
  return at;
}

/** Reads up to the next "$$" that is in no comment or string. */
function readUpToCommand(bytes: Uint8Array, at: number): { text: string; end: number } {
  let text = "", from = at;
  for (let inString = false; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte > SLASH) continue;
    if (byte === QUOTE || isLineEnd(byte)) inString = byte === QUOTE && !inString;
    if (inString || bytes[at + 1] !== byte) continue;
    if (byte === DOLLAR) break;
    if (byte !== SLASH) continue;
    text += decoder.decode(bytes.subarray(from, at));
    from = commentEnd(bytes, at);
    at = from - 1;
  }
  return { text: text + decoder.decode(bytes.subarray(from, at)), end: at };
}

/** The statements from `start` on. It stops at `$$HEADEREND`, after which there may be no text. */
export function* readStatements(bytes: Uint8Array, start: number): Generator<Statement> {
  for (let at = readUpToCommand(bytes, start).end; at < bytes.length;) {
    const opening = String.fromCharCode(...bytes.subarray(at + 2, at + 120)), begin = at;
    const keyword = /^(HEADEREND|[A-Z_]*)/i.exec(opening)![0].toUpperCase(),
      keywordEnd = at + 2 + keyword.length;
    const place = (): string => lineAt(bytes, begin);
    if (keyword === "HEADEREND") {
      return yield { keyword, parameters: "", keywordEnd, isLast: false, place };
    }
    // User data may hold anything, "$$" included, so it is skipped by its length.
    const userData = /^USERDATA\/\s*("[^"]*"|[^,]*)\s*,\s*(\d+)\s*,/i.exec(opening);
    const { text, end } = readUpToCommand(
      bytes,
      userData ? at + 2 + userData[0].length + Number(userData[2]) : keywordEnd,
    );
    yield {
      keyword,
      parameters: text.slice(text.indexOf("/") + 1).trim(),
      keywordEnd,
      isLast: end >= bytes.length,
      place,
    };
    at = end;
  }
}

export function numbersOf({ keyword, parameters, place, isLast }: Statement): Float64Array {
  const words = parameters.replace(/,\s*$/, "").split(","),
    numbers = new Float64Array(words.length);
  words.forEach((word, index) => {
    // Lines may be broken anywhere, even within a number.
    numbers[index] = word.trim() === "" ? NaN : Number(word);
    if (Number.isNaN(numbers[index])) {
      numbers[index] = Number(word.replace(/[\r\n]/g, "").trim() || NaN);
    }
    if (Number.isFinite(numbers[index])) return;
    const found = printable(word.trim().slice(0, 24));
    throw new CaliperError(
      isLast ? "truncated" : "malformed",
      `${place()}: $$${keyword}: expected a number, found "${found}"`,
    );
  });
  return numbers;
}

/** Commands that are not geometry, such as a machine's power settings, go into `ignored`. */
export function* readTextGeometry(
  bytes: Uint8Array,
  start: number,
  ignored: Set<string>,
): Generator<PlacedCommand> {
  for (const statement of readStatements(bytes, start)) {
    const { keyword, place } = statement;
    if (keyword === "GEOMETRYEND") return;
    if (statement.isLast) break;
    if (!["LAYER", "POLYLINE", "HATCHES"].includes(keyword)) {
      if (keyword !== "GEOMETRYSTART") ignored.add(keyword);
      continue;
    }
    const numbers = numbersOf(statement);
    const expected = keyword === "LAYER"
      ? 1
      : keyword === "POLYLINE"
      ? 3 + 2 * numbers[2]
      : 2 + 4 * numbers[1];
    if (numbers.length !== expected) {
      throw new CaliperError(
        "malformed",
        `${place()}: $$${keyword} has ${numbers.length} numbers, but should have ${
          expected || "more"
        }`,
      );
    }
    if (keyword === "LAYER") yield { kind: "layer", z: numbers[0], place };
    else if (keyword === "HATCHES") {
      yield { kind: "hatches", part: numbers[0], points: numbers.slice(2), place };
    } else {yield {
        kind: "polyline",
        part: numbers[0],
        direction: numbers[1],
        points: numbers.slice(3),
        place,
      };}
  }
  throw new CaliperError(
    "truncated",
    `${lineAt(bytes, bytes.length)}: cut short: the file ends where $$GEOMETRYEND should be`,
  );
}

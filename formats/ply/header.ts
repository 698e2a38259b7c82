import { printable } from "../../support/text.ts";
import { TextScanner } from "../shared/text_scanner.ts";

export interface ScalarType {
  bytes: number;
  /** The value of a colour channel at its brightest. */
  full: number;
  read(view: DataView, at: number, littleEndian: boolean): number;
}

export interface Property {
  name: string;
  type: ScalarType;
  /** Present for a list. */
  countType?: ScalarType;
}

export interface Element {
  name: string;
  count: number;
  properties: Property[];
}

export interface Header {
  format: "ascii" | "binary_little_endian" | "binary_big_endian";
  elements: Element[];
  pictures: string[];
  /** Where the data begins. */
  end: number;
}

const TYPES: [string[], ScalarType][] = [
  [["char", "int8"], { bytes: 1, full: 127, read: (view, at) => view.getInt8(at) }],
  [["uchar", "uint8"], { bytes: 1, full: 255, read: (view, at) => view.getUint8(at) }],
  [["short", "int16"], {
    bytes: 2,
    full: 255,
    read: (view, at, little) => view.getInt16(at, little),
  }],
  [["ushort", "uint16"], {
    bytes: 2,
    full: 65535,
    read: (view, at, little) => view.getUint16(at, little),
  }],
  [["int", "int32"], {
    bytes: 4,
    full: 255,
    read: (view, at, little) => view.getInt32(at, little),
  }],
  [["uint", "uint32"], {
    bytes: 4,
    full: 255,
    read: (view, at, little) => view.getUint32(at, little),
  }],
  [["float", "float32"], {
    bytes: 4,
    full: 1,
    read: (view, at, little) => view.getFloat32(at, little),
  }],
  [["double", "float64"], {
    bytes: 8,
    full: 1,
    read: (view, at, little) => view.getFloat64(at, little),
  }],
];
const FORMATS: Header["format"][] = ["ascii", "binary_little_endian", "binary_big_endian"];
const LONGEST_HEADER = 1 << 20;
const LINE_FEED = 10, RETURN = 13, SPACE = 32;

export function readHeader(bytes: Uint8Array): Header {
  const scanner = new TextScanner(bytes.subarray(0, LONGEST_HEADER)),
    elements: Element[] = [],
    pictures: string[] = [];
  const typeOf = (word: string): ScalarType => {
    const [, type] = TYPES.find(([names]) => names.includes(word.toLowerCase())) ?? [];
    if (type) return type;
    throw scanner.atEnd()
      ? scanner.unexpected("a type")
      : scanner.malformed(`"${printable(word)}" is not a type of PLY`);
  };
  scanner.expect("ply");
  const usesLoneReturns = bytes[scanner.offset] === RETURN &&
    bytes[scanner.offset + 1] !== LINE_FEED;
  let format: Header["format"] | undefined;
  for (; !scanner.accept("end_header"); scanner.skipLine()) {
    if (scanner.atEnd()) throw scanner.unexpected(`"end_header"`);
    const keyword = scanner.word().toLowerCase();
    if (keyword === "format") format = FORMATS.find((name) => scanner.acceptWord(name));
    else if (keyword === "element") {
      elements.push({
        name: scanner.word().toLowerCase(),
        count: scanner.count("a count"),
        properties: [],
      });
    } else if (keyword === "comment" && !scanner.atLineEnd() && scanner.acceptWord("texturefile")) {
      pictures.push(scanner.restOfLine());
    } else if (keyword === "property") {
      const countType = scanner.acceptWord("list") ? typeOf(scanner.word()) : undefined;
      if (elements.length === 0) throw scanner.malformed("a property comes before any element");
      elements.at(-1)!.properties.push({
        countType,
        type: typeOf(scanner.word()),
        name: scanner.word().toLowerCase(),
      });
    }
  }
  if (!format) {
    throw scanner.malformed(`the header names none of the formats ${FORMATS.join(", ")}`);
  }
  // Binary data may itself begin with a line feed, which matters where lines end in a lone return.
  let end = scanner.offset;
  while (bytes[end] === SPACE) end++;
  const endsInPair = !usesLoneReturns && bytes[end] === RETURN && bytes[end + 1] === LINE_FEED;
  return { format, elements, pictures, end: end + (endsInPair ? 2 : 1) };
}

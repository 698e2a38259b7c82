import { linkMates } from "../mesh/half_edges.ts";
import {
  float32Rounding,
  invalidCoordinate,
  MAX_COORDINATE,
  type Mesh,
  roundingByAxis,
} from "../mesh/mesh.ts";
import { Welder } from "../mesh/weld.ts";
import type { Job } from "../support/job.ts";
import { TextScanner } from "./text_scanner.ts";

const TYPICAL_FACET_BYTES = 200;
const FACETS_PER_BREATH = 1 << 14;

/** Reads one or several solids as a single mesh, in any case and with any white space. */
export async function readTextStl(bytes: Uint8Array, job: Job): Promise<Mesh> {
  const scanner = new TextScanner(bytes);
  const welder = new Welder(bytes.length / TYPICAL_FACET_BYTES);
  const notes: string[] = [];
  let inSolid = true;
  for (let facets = 0; !scanner.atEnd();) {
    if (scanner.accept("facet")) {
      readFacet(scanner, welder);
      inSolid = true;
      if (++facets % FACETS_PER_BREATH !== 0) continue;
      job.progress("read", scanner.offset / bytes.length);
      await job.breathe();
    } else if (scanner.accept("solid")) {
      inSolid = true;
      skipName(scanner);
    } else if (scanner.accept("endsolid") || scanner.accept("end solid")) {
      inSolid = false;
      skipName(scanner);
    } else if (inSolid) {
      throw scanner.unexpected(`"facet" or "endsolid"`);
    } else {
      notes.push(`${scanner.place()}: ignored text after "endsolid"`);
      while (!scanner.atEnd() && !scanner.sees("solid") && !scanner.sees("facet")) {
        scanner.skipWord();
      }
    }
  }

  const welded = welder.finish();
  const rounding = roundingByAxis(welded.positions, (largest) => roundingOf(scanner, largest));
  const mesh = { ...welded, rounding, notes };
  if (inSolid) {
    // Some writers leave the last line out. A closed surface shows that nothing else is missing.
    const mates = await linkMates(mesh, job);
    if (mates.some((mate, edge) => mate === edge)) throw scanner.unexpected(`"endsolid"`);
    notes.push(`the closing "endsolid" is missing`);
  }
  return mesh;
}

/** A name runs to the end of its line, unless the whole file is written on one. */
function skipName(scanner: TextScanner): void {
  for (; !scanner.atLineEnd(); scanner.skipWord()) {
    const word = scanner.offset;
    const startsFacet = scanner.accept("facet") && scanner.sees("normal");
    scanner.offset = word;
    if (startsFacet) return;
  }
}

function readFacet(scanner: TextScanner, welder: Welder): void {
  // The normal is never used, and writers put NaN there for faces of no area.
  if (scanner.accept("normal")) {
    for (let i = 0; i < 3 && !scanner.sees("outer"); i++) scanner.skipWord();
  }
  scanner.expect("outer");
  scanner.expect("loop");
  for (let corner = 0; corner < 3; corner++) {
    scanner.expect("vertex");
    welder.addCorner(readCoordinate(scanner), readCoordinate(scanner), readCoordinate(scanner));
  }
  scanner.expect("endloop");
  scanner.expect("endfacet");
}

function readCoordinate(scanner: TextScanner): number {
  const value = scanner.number();
  if (Math.abs(value) > MAX_COORDINATE) throw invalidCoordinate(scanner.place(), value);
  return value;
}

/**
 * Half a unit in the last printed place, on top of the f32 that most programs print from. Short
 * numbers such as 0.7 are taken as exact to six digits, not as rounded to one.
 */
function roundingOf(scanner: TextScanner, largest: number): number {
  const isFixedPoint = scanner.fewestDecimals >= 3 &&
    scanner.fewestDecimals === scanner.mostDecimals;
  const lastPlace = isFixedPoint
    ? -scanner.mostDecimals
    : Math.floor(Math.log10(largest)) + 1 - Math.max(6, scanner.mostDigits);
  return 10 ** lastPlace / 2 + float32Rounding(largest);
}

import {
  float32Rounding,
  invalidCoordinate,
  MAX_COORDINATE,
  type Mesh,
  roundingByAxis,
} from "../../mesh/mesh.ts";
import { Welder } from "../../mesh/weld.ts";
import { viewOf } from "../../support/bytes.ts";
import { CaliperError } from "../../support/errors.ts";
import type { Job } from "../../support/job.ts";
import { plural } from "../../support/text.ts";
import { requireWithin } from "../shared/limits.ts";
import { readColours } from "./colours.ts";

export const COUNT_OFFSET = 80;
export const HEADER_BYTES = 84;
export const RECORD_BYTES = 50;
export const NORMAL_BYTES = 12;

/** Whether the file is exactly as long as a binary header would make it. */
export function hasBinaryLength(bytes: Uint8Array): boolean {
  return bytes.length >= HEADER_BYTES &&
    bytes.length === HEADER_BYTES + RECORD_BYTES * viewOf(bytes).getUint32(COUNT_OFFSET, true);
}

/** Stored normals are ignored: the order of the corners tells the outside. */
export async function readBinaryStl(bytes: Uint8Array, job: Job): Promise<Mesh> {
  const { count, notes } = countRecords(bytes);
  const view = viewOf(bytes);
  requireWithin(count, "triangles", "triangles");
  const welder = new Welder(count), attributes = new Uint16Array(count);
  await job.inBlocks(count, (begin, end) => {
    for (let face = begin; face < end; face++) {
      const first = HEADER_BYTES + RECORD_BYTES * face + NORMAL_BYTES;
      attributes[face] = view.getUint16(first + 36, true);
      for (let at = first; at < first + 36; at += 12) {
        const x = view.getFloat32(at, true);
        const y = view.getFloat32(at + 4, true);
        const z = view.getFloat32(at + 8, true);
        if (!(Math.max(Math.abs(x), Math.abs(y), Math.abs(z)) <= MAX_COORDINATE)) {
          const axis = [x, y, z].findIndex((value) => !(Math.abs(value) <= MAX_COORDINATE));
          throw invalidCoordinate(`triangle ${face} (byte ${at + 4 * axis})`, [x, y, z][axis]);
        }
        welder.addCorner(x, y, z);
      }
    }
    job.progress("read", end / count);
  });
  const welded = welder.finish(),
    colours = readColours(bytes.subarray(0, COUNT_OFFSET), attributes);
  return {
    ...welded,
    rounding: roundingByAxis(welded.positions, float32Rounding),
    notes,
    ...colours && { appearance: { colours, materials: [] } },
  };
}

function countRecords(bytes: Uint8Array): { count: number; notes: string[] } {
  if (bytes.length < HEADER_BYTES) {
    throw new CaliperError(
      "truncated",
      `cut short, or not a model: it ends at byte ${bytes.length}, within the ` +
        `${HEADER_BYTES}-byte header`,
    );
  }
  const declared = viewOf(bytes).getUint32(COUNT_OFFSET, true);
  const room = (bytes.length - HEADER_BYTES) / RECORD_BYTES;
  if (declared > room) {
    throw new CaliperError(
      "truncated",
      `cut short, or not a model: the header declares ${plural(declared, "triangle")}, but ` +
        `the file ends at byte ${bytes.length}, after ${plural(Math.floor(room), "triangle")}`,
    );
  }
  const surplus = bytes.subarray(HEADER_BYTES + RECORD_BYTES * declared);
  if (surplus.length === 0) return { count: declared, notes: [] };
  // Streaming writers leave a count of zero, or a stale one; padding is one byte repeated.
  if (Number.isInteger(room) && surplus.some((byte) => byte !== surplus[0])) {
    const note = `the header declares ${plural(declared, "triangle")}, but the file holds ` +
      `${plural(room, "triangle")}; all were read`;
    return { count: room, notes: [note] };
  }
  return {
    count: declared,
    notes: [`ignored ${plural(surplus.length, "byte")} after the last triangle`],
  };
}

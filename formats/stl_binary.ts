import {
  areaNormal,
  float32Rounding,
  invalidCoordinate,
  MAX_COORDINATE,
  type Mesh,
  roundingByAxis,
} from "../mesh/mesh.ts";
import { Welder } from "../mesh/weld.ts";
import { viewOf } from "../support/bytes.ts";
import { CaliperError } from "../support/errors.ts";
import type { Job } from "../support/job.ts";
import { plural } from "../support/text.ts";
import { normalised } from "../support/vector.ts";

const COUNT_OFFSET = 80;
const HEADER_BYTES = 84;
const RECORD_BYTES = 50;
const NORMAL_BYTES = 12;

/** Whether the file is exactly as long as a binary header would make it. */
export function hasBinaryLength(bytes: Uint8Array): boolean {
  return bytes.length >= HEADER_BYTES &&
    bytes.length === HEADER_BYTES + RECORD_BYTES * viewOf(bytes).getUint32(COUNT_OFFSET, true);
}

/** Stored normals are ignored: the order of the corners tells the outside. */
export async function readBinaryStl(bytes: Uint8Array, job: Job): Promise<Mesh> {
  const { count, notes } = countRecords(bytes);
  const view = viewOf(bytes);
  const welder = new Welder(count);
  await job.inBlocks(count, (begin, end) => {
    for (let face = begin; face < end; face++) {
      const first = HEADER_BYTES + RECORD_BYTES * face + NORMAL_BYTES;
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
  const welded = welder.finish();
  return { ...welded, rounding: roundingByAxis(welded.positions, float32Rounding), notes };
}

function countRecords(bytes: Uint8Array): { count: number; notes: string[] } {
  if (bytes.length < HEADER_BYTES) {
    throw new CaliperError(
      "truncated",
      `cut short, or not an STL file: it ends at byte ${bytes.length}, within the ` +
        `${HEADER_BYTES}-byte header`,
    );
  }
  const declared = viewOf(bytes).getUint32(COUNT_OFFSET, true);
  const room = (bytes.length - HEADER_BYTES) / RECORD_BYTES;
  if (declared > room) {
    throw new CaliperError(
      "truncated",
      `cut short, or not an STL file: the header declares ${plural(declared, "triangle")}, but ` +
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

/** The header must not begin with "solid", or some readers take the file for text. */
export function writeBinaryStl(mesh: Mesh): Uint8Array {
  const { positions, triangles } = mesh;
  const count = triangles.length / 3;
  const bytes = new Uint8Array(HEADER_BYTES + RECORD_BYTES * count);
  bytes.set(new TextEncoder().encode("Caliper binary STL, mm".padEnd(COUNT_OFFSET)));
  const view = viewOf(bytes);
  view.setUint32(COUNT_OFFSET, count, true);
  for (let face = 0; face < count; face++) {
    const record = HEADER_BYTES + RECORD_BYTES * face;
    const normal = normalised(areaNormal(mesh, face));
    for (let axis = 0; axis < 3; axis++) {
      view.setFloat32(record + 4 * axis, normal[axis], true);
      for (let corner = 0; corner < 3; corner++) {
        const value = positions[3 * triangles[3 * face + corner] + axis];
        view.setFloat32(record + NORMAL_BYTES + 12 * corner + 4 * axis, value, true);
      }
    }
  }
  return bytes;
}

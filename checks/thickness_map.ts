/** The thickness at every sample, and the geometry of single samples that the findings need. */

import { MEASURED, type Walls } from "../kernels/thickness.ts";
import { areaNormal, cornersOf, type Mesh } from "../mesh/mesh.ts";
import { positionOf, type Samples } from "../mesh/sampling.ts";
import { addScaled, dot, normalised, scaled, subtract, type Vec3 } from "../support/vector.ts";

/** The furthest that a point of a cell is from its sample, in spacings. */
const CELL_RADIUS = 0.75;

export interface ThicknessMap {
  mesh: Mesh;
  /** 1 for each face that the rays took as reversed. */
  flipped: Uint8Array;
  faceAreas: Float64Array;
  samples: Samples;
  walls: Walls;
}

/** A measured sample's way through its wall. */
export interface Chord {
  end: Vec3;
  length: number;
  /** Unit normals of the two faces, each pointing out of the wall. */
  startNormal: Vec3;
  endNormal: Vec3;
  /** Of the angle at which the two sides would meet: 1 if they are parallel. */
  cosine: number;
}

/** The unit normal at a sample, pointing out of the material. */
export function outwardNormal(
  { mesh, flipped, samples, walls }: ThicknessMap,
  sample: number,
): Vec3 {
  const face = samples.faces[sample];
  const isTurned = (flipped[face] === 1) !== walls.isReversed(sample);
  return scaled(normalised(areaNormal(mesh, face)), isTurned ? -1 : 1);
}

/** Where the ray from a measured sample, which is at `start`, leaves its wall. */
export function farEnd(map: ThicknessMap, sample: number, start: Vec3): Vec3 {
  return addScaled(start, outwardNormal(map, sample), -map.walls.lengths[sample]);
}

export function chordOf(map: ThicknessMap, sample: number): Chord {
  const length = map.walls.lengths[sample], startNormal = outwardNormal(map, sample);
  const stored = normalised(areaNormal(map.mesh, map.walls.endFace(sample)));
  const alignment = dot(stored, startNormal);
  return {
    end: addScaled(positionOf(map.mesh, map.samples, sample), startNormal, -length),
    length,
    startNormal,
    endNormal: scaled(stored, alignment > 0 ? -1 : 1),
    cosine: Math.abs(alignment),
  };
}

/** The least that a wall may measure around a sample: its sides slant only as far as both faces reach. */
export function leastNear(map: ThicknessMap, sample: number): number {
  const { end, startNormal, endNormal, cosine, length } = chordOf(map, sample);
  if (cosine >= 1) return length;
  const leastOver = (face: number, thicknessAt: (fromEnd: Vec3) => number): number =>
    Math.min(...cornersOf(map.mesh, face).map((corner) => thicknessAt(subtract(corner, end))));
  const overOwnFace = leastOver(
    map.samples.faces[sample],
    (fromEnd) => -dot(fromEnd, endNormal) / cosine,
  );
  const overEndFace = leastOver(
    map.walls.endFace(sample),
    (fromEnd) => length - dot(fromEnd, startNormal),
  );
  const slope = Math.sqrt(1 - cosine * cosine) / cosine;
  return Math.max(0, overOwnFace, overEndFace, length - slope * CELL_RADIUS * map.samples.spacing);
}

/** How far the rounding of the file's numbers may have moved a wall's two sides together. */
export function roundingAcross({ rounding }: Mesh, normal: Vec3): number {
  return 2 *
    (Math.abs(normal[0]) * rounding[0] + Math.abs(normal[1]) * rounding[1] +
      Math.abs(normal[2]) * rounding[2]);
}

/** The samples below `limit` by more than the file's rounding can explain. */
export function thinSamples(map: ThicknessMap, limit: number, among?: number[]): number[] {
  const { mesh, walls } = map;
  // Coarse rounding must not excuse a wall that is plainly too thin.
  const surelyThin = Math.max(limit - roundingAcross(mesh, [1, 1, 1]), 0.75 * limit);
  const thin: number[] = [];
  for (let index = 0; index < (among ?? walls.lengths).length; index++) {
    const sample = among ? among[index] : index, length = walls.lengths[sample];
    if (walls.state(sample) !== MEASURED || length >= limit) continue;
    if (length < surelyThin || length < limit - roundingAcross(mesh, outwardNormal(map, sample))) {
      thin.push(sample);
    }
  }
  return thin;
}

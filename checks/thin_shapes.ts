/**
 * What kind of shape makes a sample thin. A ray alone cannot tell a wall from the taper of an edge
 * or from embossed lettering, so further rays probe the material around it.
 */

import { MEASURED, type WallCaster } from "../kernels/thickness.ts";
import { cornersOf } from "../mesh/mesh.ts";
import {
  addScaled,
  cross,
  dot,
  length,
  normalised,
  scaled,
  subtract,
  type Vec3,
} from "../support/vector.ts";
import {
  type Chord,
  chordOf,
  outwardNormal,
  roundingAcross,
  type ThicknessMap,
} from "./thickness_map.ts";

/** Sides that meet at 15° or more make an edge; a slower taper is a wall that runs out. */
const WALL_COSINE = Math.cos(14.5 * Math.PI / 180);

export interface ThinShapes {
  /** Samples of walls and wires. */
  walls: number[];
  /** Samples on the taper of an edge that thickens to the limit. */
  tapers: number[];
  /** For wall samples whose sides slant: the width that their wedge opens to before it ends. */
  wedgeWidths: Map<number, number>;
}

function slantCosine({ startNormal, endNormal }: Chord): number {
  return -dot(startNormal, endNormal);
}

/** The lengths of rays from these samples along these lines; NaN where they find no wall. */
async function probe(
  map: ThicknessMap,
  caster: WallCaster,
  samples: number[],
  lines: number[],
): Promise<Float64Array> {
  const { faces, weights } = map.samples;
  const walls = await caster.cast({
    faces: Uint32Array.from(samples, (sample) => faces[sample]),
    weights: new Uint32Array(2 * samples.length).map((_, i) =>
      weights[2 * samples[i >> 1] + (i & 1)]
    ),
    // Short significands keep the exact stage's integers short.
    directions: Float64Array.from(lines, (value) => Math.round(value * 2 ** 30)),
  });
  return walls.lengths.map((found, index) => walls.state(index) === MEASURED ? found : NaN);
}

/** A sliver no wider than the file's rounding points anywhere, so its ray says nothing of a wall. */
function hasTrueNormal({ mesh }: ThicknessMap, face: number, normal: Vec3): boolean {
  const [a, b, c] = cornersOf(mesh, face);
  const u = subtract(b, a), v = subtract(c, a);
  const longest = Math.max(length(u), length(v), length(subtract(v, u)));
  return length(cross(u, v)) / longest > 2 * roundingAcross(mesh, normal);
}

/** Slanted sides make an edge only if the wedge between them does open to the limit. */
export async function separateTapers(
  map: ThicknessMap,
  caster: WallCaster,
  thin: number[],
  limit: number,
): Promise<ThinShapes> {
  const shapes: ThinShapes = { walls: [], tapers: [], wedgeWidths: new Map() };
  const slanted: number[] = [], bisectors: number[] = [], cosines: number[] = [];
  for (const sample of thin) {
    const chord = chordOf(map, sample), cosine = slantCosine(chord);
    if (!hasTrueNormal(map, map.samples.faces[sample], chord.startNormal)) {
      shapes.tapers.push(sample);
    } else if (cosine > WALL_COSINE || chord.length === 0) {
      shapes.walls.push(sample);
    } else {
      slanted.push(sample);
      cosines.push(cosine);
      bisectors.push(...normalised(addScaled(chord.startNormal, chord.endNormal, 1)));
    }
  }
  const depths = await probe(map, caster, slanted, bisectors);
  slanted.forEach((sample, index) => {
    const halfTangent = Math.sqrt((1 - cosines[index]) / (1 + cosines[index]));
    const width = map.walls.lengths[sample] + 2 * halfTangent * depths[index];
    if (width < limit) {
      shapes.walls.push(sample);
      shapes.wedgeWidths.set(sample, width);
    } else shapes.tapers.push(sample);
  });
  return shapes;
}

const AZIMUTHS = 8;
/** How far along the wall the probes look, in wall limits. */
const DETAIL_REACH = 1.25;

/**
 * For each sample, whether it belongs to low relief: close by, its wall stands on thicker material
 * on one side and ends freely on the other. A neck is held on both sides, and a fin on neither.
 *
 * Each probe slants so as to leave an even wall after the reach. One that goes much further has
 * run into the body, and one that stops short has met the wall's end.
 */
export async function findRelief(
  map: ThicknessMap,
  caster: WallCaster,
  samples: number[],
  limit: number,
): Promise<boolean[]> {
  const reach = DETAIL_REACH * limit;
  const dropOf = (sample: number): number => Math.max(map.walls.lengths[sample], 1e-4 * reach);
  const lines = samples.flatMap((sample) => {
    const normal = outwardNormal(map, sample);
    const first = normalised(cross(normal, Math.abs(normal[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0]));
    const second = cross(normal, first);
    return Array.from({ length: AZIMUTHS }, (_, turn) => {
      const angle = 2 * Math.PI * turn / AZIMUTHS;
      const along = addScaled(scaled(first, Math.cos(angle)), second, Math.sin(angle));
      return addScaled(along, normal, -dropOf(sample) / reach);
    }).flat();
  });
  const found = await probe(
    map,
    caster,
    samples.flatMap((sample) => Array(AZIMUTHS).fill(sample)),
    lines,
  );
  return samples.map((sample, index) => {
    const even = Math.hypot(reach, dropOf(sample));
    const around = found.subarray(AZIMUTHS * index, AZIMUTHS * (index + 1));
    return around.some((ahead, turn) =>
      ahead > 1.15 * even && around[(turn + AZIMUTHS / 2) % AZIMUTHS] < 0.95 * even
    );
  });
}

/**
 * The least that a wall may measure within a sample's cell, going by the slant of its sides. It is
 * 0 at a feather edge, which no scale can cure.
 */
export function leastNear(map: ThicknessMap, sample: number): number {
  const chord = chordOf(map, sample), cosine = Math.min(1, slantCosine(chord));
  const atCorners = cornersOf(map.mesh, map.samples.faces[sample])
    .map((corner) => dot(subtract(chord.end, corner), chord.endNormal) / cosine);
  const slope = Math.sqrt(1 - cosine * cosine) / cosine;
  const withinCell = slope === 0 ? chord.length : chord.length - slope * map.samples.spacing;
  return Math.max(0, Math.min(...atCorners), withinCell);
}

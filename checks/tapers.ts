/** Tells the taper of an edge, which is thin by nature, from a wall or a wire that is too thin. */

import type { WallCaster } from "../kernels/thickness.ts";
import { areaNormal, cornersOf } from "../mesh/mesh.ts";
import type { Job } from "../support/job.ts";
import { addScaled, cross, dot, length, normalised, scaled, subtract } from "../support/vector.ts";
import { Probes } from "./probes.ts";
import { chordOf, roundingAcross, type ThicknessMap } from "./thickness_map.ts";

/** Sides that meet at 15° or more make an edge; a slower taper is a wall that runs out. */
const WALL_COSINE = Math.cos(14.5 * Math.PI / 180);
/** Straight into the wedge; then, since near a corner that leaves by a third face, to either side. */
const PROBE_TURNS = [0, 1, -1];

export interface ThinShapes {
  /** Samples of walls and wires. */
  walls: number[];
  /** Samples on the taper of an edge that thickens to the limit. */
  tapers: number[];
  /** For wall samples whose sides slant: the width that their wedge opens to before it ends. */
  wedgeWidths: Map<number, number>;
}

/** Slanted sides make an edge only if the wedge between them does open to the limit. */
export async function separateTapers(
  map: ThicknessMap,
  caster: WallCaster,
  thin: number[],
  limit: number,
  job: Job,
): Promise<ThinShapes> {
  const walls: number[] = [], tapers: number[] = [];
  let slanted: number[] = [];
  await job.inBlocks(thin.length, (begin, end) => {
    for (const sample of thin.slice(begin, end)) {
      const shape = shapeOf(map, sample);
      (shape === "parallel" ? walls : shape === "slanted" ? slanted : tapers).push(sample);
    }
  });

  let widths = slanted.map(() => 0);
  for (const turn of PROBE_TURNS) {
    const reached = await measureWedges(map, caster, slanted, turn);
    widths = widths.map((width, index) => Math.max(width, reached[index]));
    // A probe that left through a hole (NaN) gives the edge the benefit of the doubt.
    slanted.forEach((sample, index) => widths[index] < limit || tapers.push(sample));
    slanted = slanted.filter((_, index) => widths[index] < limit);
    widths = widths.filter((width) => width < limit);
  }
  const wedgeWidths = new Map(slanted.map((sample, index) => [sample, widths[index]]));
  return { walls: walls.concat(slanted), tapers, wedgeWidths };
}

export const SHAPES = ["parallel", "slanted", "noise"] as const;

/** How a measured sample's two sides lie to each other. */
export function shapeOf(
  { mesh, samples, walls }: ThicknessMap,
  sample: number,
): typeof SHAPES[number] {
  const [a, b, c] = cornersOf(mesh, samples.faces[sample]);
  const u = subtract(b, a), v = subtract(c, a), normal = cross(u, v), doubleArea = length(normal);
  // A sliver no wider than the file's rounding points anywhere, so its ray says nothing of a wall.
  const width = doubleArea / Math.max(length(u), length(v), length(subtract(v, u)));
  if (!(width * doubleArea > 2 * roundingAcross(mesh, normal))) return "noise";
  const opposite = areaNormal(mesh, walls.endFace(sample));
  return Math.abs(dot(normal, opposite)) > WALL_COSINE * doubleArea * length(opposite)
    ? "parallel"
    : "slanted";
}

/** Probes midway between each wedge's sides, `turn` radians off straight, for how wide it gets. */
async function measureWedges(
  map: ThicknessMap,
  caster: WallCaster,
  samples: number[],
  turn: number,
): Promise<number[]> {
  const probes = new Probes();
  const openings = samples.map((sample) => {
    const { startNormal, endNormal, cosine } = chordOf(map, sample);
    const bisector = normalised(addScaled(startNormal, endNormal, 1));
    const alongEdge = normalised(cross(startNormal, endNormal));
    probes.add(sample, addScaled(scaled(bisector, Math.cos(turn)), alongEdge, Math.sin(turn)));
    return 2 * Math.sqrt((1 - cosine) / (1 + cosine)) * Math.cos(turn);
  });
  const depths = await probes.cast(map, caster);
  return samples.map((sample, index) =>
    map.walls.lengths[sample] + openings[index] * depths[index]
  );
}

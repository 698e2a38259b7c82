/** Tells the taper of an edge, which is thin by nature, from a wall, wire or web that is too thin. */

import type { WallCaster } from "../kernels/thickness.ts";
import { areaNormal, cornersOf } from "../mesh/mesh.ts";
import type { Job } from "../support/job.ts";
import { addScaled, cross, dot, length, normalised, scaled, subtract } from "../support/vector.ts";
import { Probes } from "./probes.ts";
import {
  chordOf,
  contactNormal,
  isInNeck,
  roundingAcross,
  type ThicknessMap,
  thinSamples,
} from "./thickness_map.ts";

/** Sides that meet at 15° or more make an edge; a slower taper is a wall that runs out. */
const WALL_COSINE = Math.cos(14.5 * Math.PI / 180);
/** Straight into the wedge; then, since near a corner that leaves by a third face, to either side. */
const PROBE_TURNS = [0, 1, -1];
/** How far under its own face the probe towards a wedge's tip is when it gets there, in wall limits. */
const TIP_PROBE_DEPTH = 0.005;
const TIP_PROBE_TURN = 0.6;

export interface ThinShapes {
  /** Samples of walls, wires and webs. */
  walls: number[];
  /** Samples on the taper of an edge that thickens to the limit. */
  tapers: number[];
  /** For wall samples in a wedge that ends too soon: the thickness that it reaches. */
  wedgeSizes: Map<number, number>;
}

/** Slanted sides make an edge only if the wedge between them has a free tip, and opens to the limit. */
export async function separateTapers(
  map: ThicknessMap,
  caster: WallCaster,
  thin: number[],
  limit: number,
  job: Job,
): Promise<ThinShapes> {
  const walls: number[] = [], tapers: number[] = [];
  let slanted: number[] = [];
  // Where only the ball is thin between parallel sides, a chamfer or a facet has stopped it.
  const thinByRay = map.rays === map.walls
    ? undefined
    : new Set(thinSamples({ ...map, walls: map.rays }, limit, thin));
  await job.inBlocks(thin.length, (begin, end) => {
    for (const sample of thin.slice(begin, end)) {
      const shape = shapeOf(map, sample);
      const isRim = shape === "parallel" && thinByRay?.has(sample) === false &&
        !contactNormal(map, sample);
      (shape === "noise" || isRim ? tapers : shape === "slanted" ? slanted : walls).push(sample);
    }
  });

  // Probes to either side are both held in a web, and both slip out of a round waist. Where an edge
  // merely runs aslant into a wall, only one is held.
  const held = await keepHeldAtTip(map, caster, slanted, 0, limit);
  const left = new Set(await keepHeldAtTip(map, caster, held, TIP_PROBE_TURN, limit));
  const right = new Set(await keepHeldAtTip(map, caster, held, -TIP_PROBE_TURN, limit));
  const webs = held.filter((sample) => left.has(sample) === right.has(sample));
  const isWeb = new Set(webs);
  slanted = slanted.filter((sample) => !isWeb.has(sample));

  let sizes = slanted.map(() => 0);
  for (const turn of PROBE_TURNS) {
    const reached = await measureWedges(map, caster, slanted, turn);
    sizes = sizes.map((size, index) => Math.max(size, reached[index]));
    // A probe that left through a hole (NaN) gives the edge the benefit of the doubt.
    slanted.forEach((sample, index) => sizes[index] < limit || tapers.push(sample));
    slanted = slanted.filter((_, index) => sizes[index] < limit);
    sizes = sizes.filter((size) => size < limit);
  }
  const wedgeSizes = new Map(slanted.map((sample, index) => [sample, sizes[index]]));
  return { walls: walls.concat(webs, slanted), tapers, wedgeSizes };
}

export const SHAPES = ["parallel", "slanted", "neck", "noise"] as const;

/** How a measured sample's two sides lie to each other. */
export function shapeOf(
  map: ThicknessMap,
  sample: number,
): typeof SHAPES[number] {
  const { mesh, samples, walls } = map;
  const [a, b, c] = cornersOf(mesh, samples.faces[sample]);
  const u = subtract(b, a), v = subtract(c, a), normal = cross(u, v), doubleArea = length(normal);
  // A sliver no wider than the file's rounding points anywhere, and may end at once on its neighbour.
  const width = doubleArea / Math.max(length(u), length(v), length(subtract(v, u)));
  const rounding = roundingAcross(mesh, normal) / doubleArea;
  if (!(width > 2 * rounding || walls.lengths[sample] > 8 * rounding)) return "noise";
  if (isInNeck(map, sample)) return "neck";
  const opposite = contactNormal(map, sample) ?? areaNormal(mesh, map.rays.endFace(sample));
  return Math.abs(dot(normal, opposite)) > WALL_COSINE * doubleArea * length(opposite)
    ? "parallel"
    : "slanted";
}

/** How far along a slanted sample's face it is to where the two sides would meet. */
function distanceToTip(thickness: number, cosine: number): number {
  return thickness * cosine / Math.sqrt(1 - cosine * cosine);
}

/** Those samples from which a probe, skimming their face towards the tip, runs on well past it. */
async function keepHeldAtTip(
  map: ThicknessMap,
  caster: WallCaster,
  samples: number[],
  turn: number,
  limit: number,
): Promise<number[]> {
  const probes = new Probes();
  const tips = samples.map((sample) => {
    const { startNormal, endNormal, cosine, length: thickness } = chordOf(map, sample);
    const toTip = normalised(addScaled(endNormal, startNormal, cosine));
    const along = addScaled(
      scaled(toTip, Math.cos(turn)),
      cross(startNormal, toTip),
      Math.sin(turn),
    );
    const tip = distanceToTip(thickness, cosine) / Math.cos(turn);
    probes.add(sample, along, startNormal, Math.min(0.1, TIP_PROBE_DEPTH * limit / tip));
    return tip;
  });
  const found = await probes.cast(map, caster);
  return samples.filter((_, index) => found[index] > tips[index] + limit / 2);
}

/**
 * Probes midway between each wedge's sides, `turn` radians off straight. A wedge is as thick as the
 * lesser of its depth and the width that it opens to.
 */
async function measureWedges(
  map: ThicknessMap,
  caster: WallCaster,
  samples: number[],
  turn: number,
): Promise<number[]> {
  const probes = new Probes();
  const wedges = samples.map((sample) => {
    const { startNormal, endNormal, cosine, length: thickness } = chordOf(map, sample);
    const fromTip = scaled(normalised(addScaled(endNormal, startNormal, cosine)), -1);
    const halfTangent = Math.sqrt((1 - cosine) / (1 + cosine)),
      halfCosine = Math.sqrt((1 + cosine) / 2);
    const along = addScaled(fromTip, cross(startNormal, fromTip), Math.tan(turn) / halfCosine);
    probes.add(sample, normalised(along), startNormal, halfTangent / length(along));
    return { halfTangent, behind: distanceToTip(thickness, cosine) * halfCosine };
  });
  const found = await probes.cast(map, caster);
  return wedges.map(({ halfTangent, behind }, index) =>
    (behind + found[index] * Math.cos(turn)) * Math.min(1, 2 * halfTangent)
  );
}

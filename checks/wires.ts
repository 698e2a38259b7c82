/** Tells wires, which are thin in two directions, from walls, which are thin in one. */

import type { WallCaster } from "../kernels/thickness.ts";
import { CellClusters } from "../mesh/cell_clusters.ts";
import { cornersOf } from "../mesh/mesh.ts";
import { PointIndex } from "../mesh/point_index.ts";
import { positionOf } from "../mesh/sampling.ts";
import {
  addScaled,
  cross,
  length,
  normalised,
  scaled,
  sizeOf,
  subtract,
  type Vec3,
} from "../support/vector.ts";
import { Probes } from "./probes.ts";
import {
  cluster,
  describe,
  FACETING_LOSS,
  isWithinFaceting,
  type Limits,
  LINK_SPACINGS,
  type RegionSearch,
  spreadByArea,
  type ThinRegion,
} from "./region_shapes.ts";
import { shapeOf } from "./tapers.ts";
import { farEnd, outwardNormal, type ThicknessMap, thinSamples } from "./thickness_map.ts";

/** The directions across a face in which the width is felt for, from square to its longest edge. */
const TURNS = [0, 0.5, 0.25, 0.75].map((share) => share * Math.PI);
/** A probe that gets this far has left through the far side, as planned, and met no rim. */
const WHOLE_REACH = 0.99;
/** The share of a region that must be narrow for the whole to be a wire. */
const WIRE_SHARE = 0.7;
/** Shorter than this many diameters, a wire is a stud. */
const SLENDERNESS = 3;
const LARGEST_MEAN_NORMAL = 0.3;
/** A few dozen samples tell a wire from a wall, however large it is. */
const MOST_PROBED = 48;

/** Marks the regions below the wall limit that are wires, and clears those that meet their own. */
export async function markWires(
  { map, caster, area }: RegionSearch,
  regions: ThinRegion[],
  limits: Limits,
): Promise<void> {
  const width = Math.max(limits.wall, limits.wire);
  // A model that is tiny all over is thin in three directions.
  const isGrain = (region: ThinRegion): boolean =>
    2 * region.area > area && length(sizeOf(region.bounds)) < width;
  const failing = regions.filter((region) =>
    (region.kind === "wall" || region.kind === "faceted") && !isGrain(region)
  );
  const probed = failing.map((region) => spreadByArea(map, region, limits.wall, MOST_PROBED));
  const narrow = await keepNarrow(map, caster, probed.flat(), width);
  failing.forEach((region, index) => {
    region.isWire = isMostlyIn(narrow, probed[index]);
    const isEnough = region.meets > 0 && isWithinFaceting(map, region, limits.wire);
    if (region.isWire && isEnough && limits.wire < limits.wall) region.kind = "sound";
  });
}

/** Long wires between the two limits, but for those that run on from a wire in `known`. */
export async function findSlenderWires(
  search: RegionSearch,
  known: ThinRegion[],
  limits: Limits,
): Promise<ThinRegion[]> {
  if (limits.wire <= limits.wall) return [];
  const { map, caster, spacing } = search;
  const isThin = new Set(thinSamples(map, limits.wall));
  const between = thinSamples(map, (1 - FACETING_LOSS) * limits.wire)
    .filter((sample) => !isThin.has(sample));
  const narrow = await findNarrowCells(map, caster, between, limits.wire);
  const reported = known.filter(({ isWire }) => isWire).flatMap(({ samples }) => samples);
  const grid = new CellClusters(Math.max(LINK_SPACINGS * spacing, limits.wire / 2));

  const wires: ThinRegion[] = [];
  for (const samples of await cluster(search, narrow.concat(reported), grid)) {
    if (samples.some((sample) => isThin.has(sample)) || !facesAllRound(map, samples)) continue;
    const across = samples.filter((sample) => shapeOf(map, sample) === "parallel");
    // With no parallel sides, as in a triangular wire, its depth says most.
    const deepest = samples.reduce((a, b) => map.walls.lengths[b] > map.walls.lengths[a] ? b : a);
    const wire = await describe(search, "slender", samples, across.length > 0 ? across : [deepest]);
    const squaredLength = length(sizeOf(wire.bounds)) ** 2 - 2 * wire.thickness ** 2;
    if (squaredLength >= (SLENDERNESS * wire.thickness) ** 2) wires.push({ ...wire, isWire: true });
  }
  return wires;
}

/** A wire's normals cancel out. Those of a narrow band along something thicker do not. */
function facesAllRound(map: ThicknessMap, samples: number[]): boolean {
  const { areas } = map.samples;
  let sum: Vec3 = [0, 0, 0], area = 0;
  for (const sample of samples) {
    sum = addScaled(sum, outwardNormal(map, sample), areas[sample]);
    area += areas[sample];
  }
  return length(sum) < LARGEST_MEAN_NORMAL * area;
}

/** Those of the samples at which, in some direction along the face, the material is under `width`. */
async function keepNarrow(
  map: ThicknessMap,
  caster: WallCaster,
  samples: number[],
  width: number,
): Promise<Set<number>> {
  const narrow = new Set<number>();
  let open = samples.filter((sample) => map.walls.lengths[sample] > 0);
  for (const turn of TURNS) {
    const oneWay = await feelSideways(map, caster, open, turn, width);
    const hemmed = [...open.keys()].filter((index) => oneWay[index] < WHOLE_REACH * width);
    const beside = hemmed.map((index) => open[index]);
    const otherWay = await feelSideways(map, caster, beside, turn + Math.PI, width);
    hemmed.forEach((index, k) => {
      if (oneWay[index] + otherWay[k] < WHOLE_REACH * width) narrow.add(open[index]);
    });
    open = open.filter((sample) => !narrow.has(sample));
  }
  return narrow;
}

/** How far along its face each sample's material goes, by a probe that crosses the wall in `reach`. */
async function feelSideways(
  map: ThicknessMap,
  caster: WallCaster,
  samples: number[],
  turn: number,
  reach: number,
): Promise<number[]> {
  const probes = new Probes();
  const slopes = samples.map((sample) => {
    const [a, b, c] = cornersOf(map.mesh, map.samples.faces[sample]);
    const longest = [subtract(b, a), subtract(c, b), subtract(a, c)]
      .reduce((best, edge) => length(edge) > length(best) ? edge : best);
    const outward = outwardNormal(map, sample), lengthways = normalised(longest);
    const sideways = scaled(cross(outward, lengthways), Math.cos(turn));
    const slope = map.walls.lengths[sample] / reach;
    probes.add(sample, addScaled(sideways, lengthways, Math.sin(turn)), outward, slope);
    return slope;
  });
  const found = await probes.cast(map, caster);
  return slopes.map((slope, index) => found[index] / Math.hypot(1, slope));
}

/**
 * The samples of cubic cells in which most are narrow. Few are, so one in each is probed first. A
 * sample is placed midway through its wall, so that both sides have a say.
 */
async function findNarrowCells(
  map: ThicknessMap,
  caster: WallCaster,
  samples: number[],
  width: number,
): Promise<number[]> {
  const index = new PointIndex(), cells: number[][] = [];
  for (const sample of samples) {
    const start = positionOf(map.mesh, map.samples, sample);
    const [x, y, z] = scaled(addScaled(start, farEnd(map, sample, start), 1), 0.5 / width);
    (cells[index.add(Math.floor(x), Math.floor(y), Math.floor(z))] ??= []).push(sample);
  }
  const seeming = await keepNarrow(map, caster, cells.map(([first]) => first), width);
  const suspects = cells.filter(([first]) => seeming.has(first));
  const narrow = await keepNarrow(map, caster, suspects.flat(), width);
  return suspects.filter((cell) => isMostlyIn(narrow, cell)).flat();
}

function isMostlyIn(narrow: Set<number>, samples: number[]): boolean {
  return samples.filter((sample) => narrow.has(sample)).length > WIRE_SHARE * samples.length;
}

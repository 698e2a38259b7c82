/** Groups thin samples into connected regions, and judges how much each matters. */

import type { WallCaster } from "../kernels/thickness.ts";
import { CellClusters } from "../mesh/cell_clusters.ts";
import { connectFaces } from "../mesh/connect.ts";
import { cornersOf } from "../mesh/mesh.ts";
import { positionOf } from "../mesh/sampling.ts";
import type { Job } from "../support/job.ts";
import {
  type Bounds,
  centreOf,
  dot,
  emptyBounds,
  extend,
  length,
  sizeOf,
  subtract,
} from "../support/vector.ts";
import { findFootings, type Footing, FOOTING_REACH } from "./footing.ts";
import { separateTapers, shapeOf } from "./tapers.ts";
import {
  farEnd,
  leastNear,
  outwardNormal,
  roundingAcross,
  type ThicknessMap,
} from "./thickness_map.ts";

/**
 * - `wall`: a wall, wire or neck below the limit.
 * - `faceted`: a curved wall that falls short only as much as flat facets make it.
 * - `detail`: lettering, a low rib or a speck, which carries nothing.
 * - `edge`: the taper of an edge, chamfer or thread.
 */
export type RegionKind = "wall" | "faceted" | "detail" | "edge";

export interface ThinRegion {
  kind: RegionKind;
  samples: number[];
  /** The least, and the sample that has it. */
  thickness: number;
  worst: number;
  /** Of both sides of the wall. */
  area: number;
  bounds: Bounds;
  /** The least that its thinnest part may measure between samples; 0 if it thins out to nothing. */
  meets: number;
}

export interface RegionSearch {
  map: ThicknessMap;
  caster: WallCaster;
  job: Job;
  /** How far apart the samples are or, with one a face, would be by default. */
  spacing: number;
  /** Of the whole model. */
  area: number;
}

/** A little over the furthest that samples of neighbouring cells lie apart. */
export const LINK_SPACINGS = 1.25;
/** A region is probed about once a square of the limit, within these counts. */
const FEWEST_PROBED = 40;
const MOST_PROBED = 400;
/** The share of a region that must be low relief for the whole to count as such. */
const RELIEF_SHARE = 0.8;
/** A wall that may lose all but this share of its thickness within one cell thins out to nothing. */
const FEATHER_SHARE = 0.25;
const NEARLY_THINNEST = 1.25;

/** A tube of 24 facets is this much thinner than the one that was drawn. */
const FACETING_LOSS = 0.01;
/** A region with this share of the surface is the model itself, however small, and no detail of it. */
const MODEL_SHARE = 0.01;
/** Details and edges under this many squares of the limit are tessellation noise. */
const LEAST_AREA = 0.02;

export async function findThinRegions(
  search: RegionSearch,
  thin: number[],
  limit: number,
): Promise<ThinRegion[]> {
  const { map, caster, job, spacing } = search;
  const { walls, tapers, wedgeSizes } = await separateTapers(map, caster, thin, limit, job);
  const wallCells = new CellClusters(LINK_SPACINGS * spacing);
  const regions: ThinRegion[] = [];
  for (const samples of await cluster(search, walls, wallCells)) {
    regions.push(await describeWall(search, samples, wedgeSizes));
  }

  const probed = regions.map((region) => spreadByArea(map, region, limit));
  const footings = await findFootings(map, caster, probed, limit);
  regions.forEach((region, index) => {
    // A detail that only tapers, such as the run-out of a thread, is just more edge.
    const onlyTapers = region.thickness > 0 &&
      (region.meets === 0 || shapeOf(map, region.worst) === "slanted");
    const isWeb = region.area >= limit * limit && isWebSample(map, region.worst, wedgeSizes);
    if (!isWeb && isDetail(region, footings[index], limit, search.area)) {
      region.kind = onlyTapers ? "edge" : "detail";
    } else if (isFaceted(map, region, probed[index], limit)) region.kind = "faceted";
  });

  for (const samples of await cluster(search, tapers, new CellClusters(LINK_SPACINGS * spacing))) {
    const edge = await describe(search, "edge", samples, samples);
    // The taper around a thin wall is part of that finding, not one of its own.
    const spread = spreadByArea(map, edge, limit);
    const beside = spread.filter((sample) =>
      wallCells.isNear(positionOf(map.mesh, map.samples, sample))
    );
    if (2 * beside.length < spread.length) regions.push(edge);
  }
  return regions.filter((region) => !isNoise(map, region, limit));
}

async function describeWall(
  search: RegionSearch,
  samples: number[],
  wedgeSizes: Map<number, number>,
): Promise<ThinRegion> {
  // A wall's thickness is that between its sides, not that at its bevelled rim. A wire of triangular
  // section is all rim, and 0 thick at each corner: the size of its wedge says more.
  const between = samples.filter((sample) => !wedgeSizes.has(sample));
  const region = await describe(search, "wall", samples, between.length > 0 ? between : samples);
  await search.job.inBlocks(samples.length, (begin, end) => {
    for (const sample of samples.slice(begin, end)) {
      if (between.length === 0) region.meets = Math.min(region.meets, wedgeSizes.get(sample)!);
      else if (
        !wedgeSizes.has(sample) &&
        search.map.walls.lengths[sample] <= NEARLY_THINNEST * region.thickness
      ) {
        region.meets = Math.min(region.meets, leastNear(search.map, sample));
      }
    }
  });
  if (between.length === 0) {
    region.worst = samples.find((sample) => wedgeSizes.get(sample) === region.meets)!;
    region.thickness = region.meets;
  } else if (isWebSample(search.map, region.worst, wedgeSizes)) {
    // Its root is a crease, which samples only come near.
    if (region.meets > 0) region.thickness = region.meets;
  } else if (leastNear(search.map, region.worst) < FEATHER_SHARE * region.thickness) {
    region.meets = 0;
  }
  return region;
}

function isWebSample(map: ThicknessMap, sample: number, wedgeSizes: Map<number, number>): boolean {
  return shapeOf(map, sample) === "slanted" && !wedgeSizes.has(sample);
}

function isNoise(
  { mesh }: ThicknessMap,
  { kind, area, bounds, thickness }: ThinRegion,
  limit: number,
): boolean {
  const isHair = kind === "detail" && length(sizeOf(bounds)) > 2 * limit &&
    thickness > roundingAcross(mesh, [1, 1, 1]);
  return kind !== "wall" && area < LEAST_AREA * limit * limit && !isHair;
}

/** Joins samples that are near one another, or on the two sides of one wall. */
async function cluster(
  { map, job }: RegionSearch,
  members: number[],
  grid: CellClusters,
): Promise<number[][]> {
  const { mesh, samples, walls } = map;
  const nearCells = new Int32Array(members.length), farCells = new Int32Array(members.length);
  await job.inBlocks(members.length, (begin, end) => {
    for (let index = begin; index < end; index++) {
      const start = positionOf(mesh, samples, members[index]);
      nearCells[index] = grid.add(start);
      farCells[index] = grid.add(farEnd(map, members[index], start));
    }
  });
  const clusters = grid.connect();
  nearCells.forEach((cell, index) => clusters.join(cell, farCells[index]));

  if (samples.spacing === Infinity && members.length > 0) {
    // Each sample stands for its whole face, however far that reaches, and has its number.
    const cellOfFace = new Int32Array(samples.faces.length).fill(-1);
    members.forEach((face, index) => cellOfFace[face] = nearCells[index]);
    for (const faces of connectFaces(mesh, members)) {
      for (const face of faces) {
        clusters.join(cellOfFace[faces[0]], cellOfFace[face]);
        const opposite = cellOfFace[walls.endFace(face)];
        if (opposite >= 0) clusters.join(cellOfFace[face], opposite);
      }
    }
  }
  return clusters.group(members.keys(), (index) => nearCells[index])
    .map((group) => group.map((index) => members[index]));
}

async function describe(
  { map, job }: RegionSearch,
  kind: RegionKind,
  members: number[],
  candidates: number[],
): Promise<ThinRegion> {
  const { mesh, samples } = map;
  const bounds = emptyBounds();
  let area = 0;
  await job.inBlocks(members.length, (begin, end) => {
    for (const sample of members.slice(begin, end)) {
      area += samples.areas[sample];
      const start = positionOf(mesh, samples, sample);
      extend(bounds, start);
      extend(bounds, farEnd(map, sample, start));
      if (samples.spacing !== Infinity) continue;
      for (const corner of cornersOf(mesh, sample)) extend(bounds, corner);
    }
  });
  const worst = thinnestOf(map, candidates, bounds);
  return {
    kind,
    samples: members,
    thickness: map.walls.lengths[worst],
    worst,
    area,
    bounds,
    meets: Infinity,
  };
}

/** Of samples that are equally thin, as on an even wall, the one nearest the middle. */
function thinnestOf(
  { mesh, samples, walls }: ThicknessMap,
  candidates: number[],
  bounds: Bounds,
): number {
  const least = candidates.reduce((low, sample) => Math.min(low, walls.lengths[sample]), Infinity);
  const middle = centreOf(bounds);
  let best = candidates[0], nearest = Infinity;
  for (const sample of candidates) {
    if (walls.lengths[sample] > least * (1 + 1e-9)) continue;
    const distance = length(subtract(positionOf(mesh, samples, sample), middle));
    if (distance < nearest) [best, nearest] = [sample, distance];
  }
  return best;
}

/** Samples at equal steps of area, so that a crowd of tiny faces has no extra say. */
function spreadByArea({ samples }: ThicknessMap, region: ThinRegion, limit: number): number[] {
  const wanted = Math.max(FEWEST_PROBED, Math.ceil(region.area / limit ** 2));
  const count = Math.min(wanted, MOST_PROBED, region.samples.length), chosen: number[] = [];
  const step = region.area / count;
  let due = step / 2;
  for (const sample of region.samples) {
    due -= samples.areas[sample];
    for (; due <= 0 && chosen.length < count; due += step) chosen.push(sample);
  }
  return chosen;
}

/** Low relief, or a speck that joins nothing together. */
function isDetail(
  region: ThinRegion,
  footings: Footing[],
  limit: number,
  modelArea: number,
): boolean {
  const shareOf = (wanted: Footing): number =>
    footings.filter((footing) => footing === wanted).length / footings.length;
  const reach = FOOTING_REACH * limit;
  const isShort = length(sizeOf(region.bounds)) < reach;
  const largestSpeck = isShort ? reach * reach : LEAST_AREA * limit * limit;
  const isSpeck = region.area < Math.min(largestSpeck, MODEL_SHARE * modelArea);
  // However much lettering a fin is joined to, it is still a fin.
  const isRelief = shareOf("relief") >= RELIEF_SHARE &&
    shareOf("open") * region.area < 2 * reach * reach;
  return isRelief || (isSpeck && shareOf("neck") < 0.5);
}

/** Only just thin, and with facets at a slight angle to each other, as no flat wall or box has. */
function isFaceted(
  map: ThicknessMap,
  region: ThinRegion,
  probed: number[],
  limit: number,
): boolean {
  if (region.thickness < (1 - FACETING_LOSS) * limit) return false;
  const normals = probed.map((sample) => outwardNormal(map, sample));
  return normals.some((a) => normals.some((b) => dot(a, b) > 0.9 && dot(a, b) < 0.9999));
}

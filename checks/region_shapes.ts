/** Groups thin samples into connected regions, and measures them. */

import type { WallCaster } from "../kernels/thickness.ts";
import type { CellClusters } from "../mesh/cell_clusters.ts";
import { connectFaces } from "../mesh/connect.ts";
import { cornersOf } from "../mesh/mesh.ts";
import { positionOf } from "../mesh/sampling.ts";
import type { Job } from "../support/job.ts";
import { type Bounds, centreOf, emptyBounds, extend, length, subtract } from "../support/vector.ts";
import { contactNormal, farEnd, type ThicknessMap } from "./thickness_map.ts";

/**
 * - `wall`: a wall, wire or neck below the limit.
 * - `marginal`: a small patch of wall that is below the limit, but still prints.
 * - `faceted`: a curved wall that falls short only as much as flat facets make it.
 * - `slender`: a long wire that meets the wall limit, but not the wire limit.
 * - `sound`: a wire below the wall limit that meets the wire limit.
 * - `detail`: lettering, a low rib or a speck, which carries nothing.
 * - `edge`: the taper of an edge, chamfer or thread.
 */
export type RegionKind = "wall" | "marginal" | "faceted" | "slender" | "sound" | "detail" | "edge";

export interface ThinRegion {
  kind: RegionKind;
  /** Thin in two directions: a pin, strut or neck. */
  isWire: boolean;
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

/** The least thickness that prints, in mm. */
export interface Limits {
  wall: number;
  wire: number;
  /** The share of the wall limit from which a small patch still prints. */
  marginalShare: number;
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
/** A tube of 24 facets is this much thinner than the one that was drawn. */
export const FACETING_LOSS = 0.01;
/** A region is probed about once a square of the limit, within these counts. */
const FEWEST_PROBED = 40;
const MOST_PROBED = 400;

/** Joins samples that are near one another, or on the two sides of one wall. */
export async function cluster(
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

export async function describe(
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
    isWire: false,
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

/** Whether a region is short of `limit` by no more than facets cost. They cost a ball more than a ray. */
export function isWithinFaceting(map: ThicknessMap, region: ThinRegion, limit: number): boolean {
  const least = (1 - FACETING_LOSS) * limit;
  if (region.thickness >= least) return true;
  return map.rays !== map.walls &&
    region.samples.every((sample) =>
      map.rays.lengths[sample] >= least && !contactNormal(map, sample)
    );
}

/** Samples at equal steps of area, so that a crowd of tiny faces has no extra say. */
export function spreadByArea(
  { samples }: ThicknessMap,
  region: ThinRegion,
  limit: number,
  most: number = MOST_PROBED,
): number[] {
  const wanted = Math.max(FEWEST_PROBED, Math.ceil(region.area / limit ** 2));
  const count = Math.min(wanted, most, region.samples.length), chosen: number[] = [];
  const step = region.area / count;
  let due = step / 2;
  for (const sample of region.samples) {
    due -= samples.areas[sample];
    for (; due <= 0 && chosen.length < count; due += step) chosen.push(sample);
  }
  return chosen;
}

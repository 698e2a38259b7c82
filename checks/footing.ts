/** How a thin place is held: a ray alone cannot tell a neck from embossed lettering. */

import type { WallCaster } from "../kernels/thickness.ts";
import { positionOf } from "../mesh/sampling.ts";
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
import { Probes } from "./probes.ts";
import {
  chordOf,
  contactNormal,
  farEnd,
  isInNeck,
  outwardNormal,
  type ThicknessMap,
} from "./thickness_map.ts";

/**
 * - `relief`: the wall stands on thicker material to one side, and ends freely to the other.
 * - `neck`: it joins thicker material on two opposite sides.
 * - `open`: neither is within reach.
 */
export type Footing = "relief" | "neck" | "open";

/** How far along the wall the probes look, in wall limits. */
export const FOOTING_REACH = 1.25;
const AZIMUTHS = 8;
/** A probe that runs this much further than planned has gone on into the body. */
const OVERRUN = 1.15;
/** One that stops this short has met the wall's end. */
const SHORTFALL = 0.95;

interface Survey {
  footing: Footing;
  position: Vec3;
  /** The mean direction in which thicker material holds the wall, as a unit vector or zero. */
  hold: Vec3;
}

/** The footing of each sample of each region. */
export async function findFootings(
  map: ThicknessMap,
  caster: WallCaster,
  regions: number[][],
  limit: number,
): Promise<Footing[][]> {
  const reach = FOOTING_REACH * limit, probes = new Probes();
  const fans = regions.map((samples) =>
    samples.map((sample) => aimFan(map, sample, reach, probes))
  );
  const found = await probes.cast(map, caster);
  return fans.map((region) => {
    const surveys = region.map((readFan) => readFan(found));
    // Probes slip out of the sides of a narrow neck, so each end sees only its own block.
    const isPulledApart = ({ position, hold }: Survey): boolean =>
      surveys.some((other) =>
        dot(hold, other.hold) < -0.5 && length(subtract(position, other.position)) < 2 * reach
      );
    return surveys.map((survey) => isPulledApart(survey) ? "neck" : survey.footing);
  });
}

/**
 * Adds probes that fan out from a sample, slanted so as to leave through the far side after the
 * reach. Returns how to read their lengths.
 */
function aimFan(
  map: ThicknessMap,
  sample: number,
  reach: number,
  probes: Probes,
): (found: Float64Array) => Survey {
  if (isInNeck(map, sample)) {
    const position = farEnd(map, sample, positionOf(map.mesh, map.samples, sample));
    // It is held the way that its sides flare. An edge that runs into a wall flares only one way.
    const tip = addScaled(outwardNormal(map, sample), contactNormal(map, sample)!, 1);
    return () => ({ footing: "open", position, hold: scaled(normalised(tip), -1) });
  }
  const { end: position, startNormal, endNormal, cosine, length: thickness } = chordOf(map, sample);
  if (thickness === 0) return () => ({ footing: "open", position, hold: [0, 0, 0] });
  const first = normalised(
    cross(startNormal, Math.abs(startNormal[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0]),
  );
  const second = cross(startNormal, first);
  const fan = Array.from({ length: AZIMUTHS }, (_, turn) => {
    const angle = 2 * Math.PI * turn / AZIMUTHS;
    const along = addScaled(scaled(first, Math.cos(angle)), second, Math.sin(angle));
    const drop = thickness - reach * dot(along, endNormal) / cosine;
    // With no drop, the two sides meet before the reach: the wall ends that way.
    const probe = drop > 0 ? probes.add(sample, along, startNormal, drop / reach) : -1;
    return { along, drop, probe };
  });

  return (found) => {
    const runs = fan.map(({ drop, probe }) =>
      probe < 0 ? 0 : found[probe] / Math.hypot(reach, drop)
    );
    const holds = runs.map((run, turn) =>
      run > OVERRUN || (run >= SHORTFALL && fan[turn].drop > OVERRUN * thickness)
    );
    const opposite = (turn: number): number => (turn + AZIMUTHS / 2) % AZIMUTHS;
    const isRelief = holds.some((held, turn) => held && runs[opposite(turn)] < SHORTFALL);
    const isNeck = holds.some((held, turn) => held && holds[opposite(turn)]);
    const pull = fan.reduce<Vec3>(
      (sum, { along }, turn) => addScaled(sum, along, Number(holds[turn])),
      [0, 0, 0],
    );
    // A curved rib is held both ways along its length too, but mostly from below.
    const isOneSided = length(pull) > 1.5;
    const hold: Vec3 = length(pull) > 0.5 ? normalised(pull) : [0, 0, 0];
    return {
      footing: isNeck && !(isRelief && isOneSided) ? "neck" : isRelief ? "relief" : "open",
      position,
      hold,
    };
  };
}

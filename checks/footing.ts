/** How a thin place is held: a ray alone cannot tell a neck from embossed lettering. */

import type { WallCaster } from "../kernels/thickness.ts";
import { addScaled, cross, dot, normalised, scaled } from "../support/vector.ts";
import { Probes } from "./probes.ts";
import { chordOf, type ThicknessMap } from "./thickness_map.ts";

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

/** Probes fan out from each sample, slanted so as to leave through the far side after the reach. */
export async function findFootings(
  map: ThicknessMap,
  caster: WallCaster,
  samples: number[],
  limit: number,
): Promise<Footing[]> {
  const reach = FOOTING_REACH * limit, probes = new Probes();
  const fans = samples.map((sample) => {
    const { startNormal, endNormal, cosine, length } = chordOf(map, sample);
    const first = normalised(
      cross(startNormal, Math.abs(startNormal[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0]),
    );
    const second = cross(startNormal, first);
    return Array.from({ length: AZIMUTHS }, (_, turn) => {
      const angle = 2 * Math.PI * turn / AZIMUTHS;
      const along = addScaled(scaled(first, Math.cos(angle)), second, Math.sin(angle));
      const drop = length - reach * dot(along, endNormal) / cosine;
      // The two sides meet before the reach, so the wall ends that way.
      if (!(drop > 0)) return undefined;
      const probe = probes.add(
        sample,
        normalised(addScaled(scaled(along, reach), startNormal, -drop)),
      );
      return { probe, planned: Math.hypot(reach, drop), thickens: drop > OVERRUN * length };
    });
  });
  const found = await probes.cast(map, caster);

  return fans.map((fan, index): Footing => {
    if (map.walls.lengths[samples[index]] === 0) return "open";
    const ends = fan.map((ray) => !ray || found[ray.probe] < SHORTFALL * ray.planned);
    const holds = fan.map((ray, turn) =>
      ray && !ends[turn] && (ray.thickens || found[ray.probe] > OVERRUN * ray.planned)
    );
    const opposite = (turn: number): number => (turn + AZIMUTHS / 2) % AZIMUTHS;
    if (holds.some((held, turn) => held && ends[opposite(turn)])) return "relief";
    return holds.some((held, turn) => held && holds[opposite(turn)]) ? "neck" : "open";
  });
}

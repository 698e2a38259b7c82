/** Further rays from thin samples, which feel for the shape of the material around them. */

import type { WallCaster } from "../kernels/thickness.ts";
import { addScaled, normalised, type Vec3 } from "../support/vector.ts";
import type { ThicknessMap } from "./thickness_map.ts";

/** Keeps a probe out of its own face's plane, where it would have no side. */
const LEAST_SLOPE = 1e-6;

/** Rays gathered one by one and cast together. */
export class Probes {
  readonly #samples: number[] = [];
  readonly #directions: number[] = [];

  /**
   * A probe that runs `along` the sample's face, a unit vector, and sinks under it by `slope`.
   * Returns its number.
   */
  add(sample: number, along: Vec3, outward: Vec3, slope: number): number {
    // Short significands keep the exact stage's integers short.
    for (const component of normalised(addScaled(along, outward, -Math.max(slope, LEAST_SLOPE)))) {
      this.#directions.push(Math.round(component * 2 ** 30));
    }
    return this.#samples.push(sample) - 1;
  }

  /** How far each probe runs in material; NaN where it finds no wall. */
  async cast(
    { samples: { faces, weights } }: ThicknessMap,
    caster: WallCaster,
  ): Promise<Float64Array> {
    const samples = this.#samples;
    const walls = await caster.cast({
      faces: new Uint32Array(samples.length).map((_, i) => faces[samples[i]]),
      weights: new Uint32Array(2 * samples.length).map((_, i) =>
        weights[2 * samples[i >> 1] + (i & 1)]
      ),
      directions: new Float64Array(this.#directions),
    });
    return walls.lengths;
  }
}

/** The winding number at any point, by a ray's signed crossings. The twin of shaders/winding.wgsl. */

import { type i32, load, store, type usize } from "./builtins.ts";
import { RAY_BYTES } from "./layout.ts";
import { TRACE_TOTAL } from "./trace.ts";
import { walk } from "./walk.ts";

/** Writes twice the winding number plus 1, or 0 if unsure. */
export function countWindings(
  scene: usize,
  rays: usize,
  results: usize,
  begin: i32,
  end: i32,
  trace: usize,
): void {
  for (let index = begin; index < end; index++) {
    const isSure = walk(scene, rays + index * RAY_BYTES, 1, trace, 0);
    store<i32>(results + index * 4, isSure ? load<i32>(trace, TRACE_TOTAL) << 1 | 1 : 0);
  }
}

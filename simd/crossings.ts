/**
 * Sorts triangles into sure crossings, sure misses and doubts. The twin of shaders/crossings.wgsl;
 * the bounds are derived in docs/numerics.md.
 */

import {
  type bool,
  ctz,
  type f32,
  f32x4,
  type i32,
  i32x4,
  load,
  store,
  usize,
  v128,
} from "./builtins.ts";
import {
  PACKET_CORNER,
  PACKET_STACKS,
  RAY_DIRECTION,
  RAY_ORIGIN,
  RAY_STACK,
  STACK_FACE_MASK,
  STACK_LAYERS_SHIFT,
} from "./layout.ts";
import { keepHit, TRACE_COUNT, TRACE_LANES } from "./trace.ts";

/** One rounding, in either direction: 2^-23. */
export const ULP: f32 = 1.1920928955078125e-7;
/** Snapping to the lattice moves a projected corner by less than this. */
export const SNAP_ERROR: f32 = 3;

/** One coordinate of four corners relative to the origin. The integer subtraction is exact. */
function fromOrigin(row: usize, origin: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.sub(v128.load(row), origin));
}

/** How far a projected coordinate may be from the truth, given the shear that was taken off it. */
export function errorOf(projected: v128, shear: v128): v128 {
  const magnitude = f32x4.add(f32x4.abs(projected), f32x4.abs(shear));
  return f32x4.add(f32x4.mul(magnitude, f32x4.splat(4 * ULP)), f32x4.splat(SNAP_ERROR));
}

/** How far x · y may be from the truth. */
export function productError(x: v128, xError: v128, y: v128, yError: v128): v128 {
  return f32x4.add(
    f32x4.mul(xError, f32x4.add(f32x4.abs(y), yError)),
    f32x4.mul(f32x4.abs(x), yError),
  );
}

/** Shears four triangles so that the ray is the z axis, and asks whether they cover (0, 0). False means a doubt. */
export function crossPacket(
  packet: usize,
  ray: usize,
  sense: f32,
  axisZ: i32,
  trace: usize,
  candidates: usize,
): bool {
  const axisX = axisZ == 2 ? 0 : axisZ + 1, axisY = axisZ == 0 ? 2 : axisZ - 1;
  const rowX = packet + axisX * 16, rowY = packet + axisY * 16, rowZ = packet + axisZ * 16;
  const originX = i32x4.splat(load<i32>(ray + axisX * 4, RAY_ORIGIN));
  const originY = i32x4.splat(load<i32>(ray + axisY * 4, RAY_ORIGIN));
  const originZ = i32x4.splat(load<i32>(ray + axisZ * 4, RAY_ORIGIN));
  const stepZ = load<f32>(ray + axisZ * 4, RAY_DIRECTION);
  const slopeX = f32x4.splat(stepZ * load<f32>(ray + axisX * 4, RAY_DIRECTION));
  const slopeY = f32x4.splat(stepZ * load<f32>(ray + axisY * 4, RAY_DIRECTION));

  const az = fromOrigin(rowZ, originZ);
  const bz = fromOrigin(rowZ + PACKET_CORNER, originZ);
  const cz = fromOrigin(rowZ + 2 * PACKET_CORNER, originZ);
  const ax = f32x4.sub(fromOrigin(rowX, originX), f32x4.mul(slopeX, az));
  const ay = f32x4.sub(fromOrigin(rowY, originY), f32x4.mul(slopeY, az));
  const bx = f32x4.sub(fromOrigin(rowX + PACKET_CORNER, originX), f32x4.mul(slopeX, bz));
  const by = f32x4.sub(fromOrigin(rowY + PACKET_CORNER, originY), f32x4.mul(slopeY, bz));
  const cx = f32x4.sub(fromOrigin(rowX + 2 * PACKET_CORNER, originX), f32x4.mul(slopeX, cz));
  const cy = f32x4.sub(fromOrigin(rowY + 2 * PACKET_CORNER, originY), f32x4.mul(slopeY, cz));
  const axError = errorOf(ax, f32x4.mul(slopeX, az)), ayError = errorOf(ay, f32x4.mul(slopeY, az));
  const bxError = errorOf(bx, f32x4.mul(slopeX, bz)), byError = errorOf(by, f32x4.mul(slopeY, bz));
  const cxError = errorOf(cx, f32x4.mul(slopeX, cz)), cyError = errorOf(cy, f32x4.mul(slopeY, cz));

  // Each corner's weight is twice the area that the opposite edge spans with the ray.
  const aWeight = f32x4.sub(f32x4.mul(bx, cy), f32x4.mul(cx, by));
  const bWeight = f32x4.sub(f32x4.mul(cx, ay), f32x4.mul(ax, cy));
  const cWeight = f32x4.sub(f32x4.mul(ax, by), f32x4.mul(bx, ay));
  const aError = f32x4.add(
    productError(bx, bxError, cy, cyError),
    productError(cx, cxError, by, byError),
  );
  const bError = f32x4.add(
    productError(cx, cxError, ay, ayError),
    productError(ax, axError, cy, cyError),
  );
  const cError = f32x4.add(
    productError(ax, axError, by, byError),
    productError(bx, bxError, ay, ayError),
  );
  const aPositive = f32x4.gt(aWeight, aError), aNegative = f32x4.lt(aWeight, f32x4.neg(aError));
  const bPositive = f32x4.gt(bWeight, bError), bNegative = f32x4.lt(bWeight, f32x4.neg(bError));
  const cPositive = f32x4.gt(cWeight, cError), cNegative = f32x4.lt(cWeight, f32x4.neg(cError));

  const stacks = v128.load(packet, PACKET_STACKS);
  const missed = v128.and(
    v128.or(aPositive, v128.or(bPositive, cPositive)),
    v128.or(aNegative, v128.or(bNegative, cNegative)),
  );
  const isOwn = i32x4.eq(
    v128.and(stacks, i32x4.splat(STACK_FACE_MASK)),
    i32x4.splat(load<i32>(ray, RAY_STACK) & STACK_FACE_MASK),
  );
  const passedOver = v128.or(stacks, isOwn);
  let open = i32x4.bitmask(v128.or(missed, passedOver)) ^ 15;
  if (open == 0) return true;

  if (candidates != 0) {
    for (; open != 0; open &= open - 1) {
      const count = load<i32>(trace, TRACE_COUNT);
      store<i32>(
        candidates + usize(count) * 4,
        load<i32>(packet + ctz<i32>(open) * 4, PACKET_STACKS) & STACK_FACE_MASK,
      );
      store<i32>(trace, count + 1, TRACE_COUNT);
    }
    return true;
  }

  const anticlockwise = i32x4.bitmask(v128.and(aPositive, v128.and(bPositive, cPositive)));
  const clockwise = i32x4.bitmask(v128.and(aNegative, v128.and(bNegative, cNegative)));
  if (open & ~(anticlockwise | clockwise)) return false;

  const toDepth = f32x4.splat(sense * stepZ);
  const lowest = f32x4.pmin(az, f32x4.pmin(bz, cz)), highest = f32x4.pmax(az, f32x4.pmax(bz, cz));
  const reach = f32x4.pmax(f32x4.abs(lowest), f32x4.abs(highest));
  const cornerError = f32x4.add(f32x4.mul(reach, f32x4.splat(16 * ULP)), f32x4.splat(SNAP_ERROR));
  const total = f32x4.add(aWeight, f32x4.add(bWeight, cWeight));
  const weighted = f32x4.add(
    f32x4.mul(aWeight, az),
    f32x4.add(f32x4.mul(bWeight, bz), f32x4.mul(cWeight, cz)),
  );
  const depth = f32x4.mul(f32x4.div(weighted, total), toDepth);
  const slack = f32x4.div(f32x4.add(aError, f32x4.add(bError, cError)), f32x4.abs(total));
  const depthError = f32x4.add(f32x4.mul(f32x4.sub(highest, lowest), slack), cornerError);
  v128.store(trace, f32x4.sub(depth, depthError), TRACE_LANES);
  v128.store(trace, f32x4.add(depth, depthError), TRACE_LANES + 16);

  const leaving = sense * stepZ > 0 ? anticlockwise : clockwise;
  for (; open != 0; open &= open - 1) {
    const lane = ctz<i32>(open);
    const near = load<f32>(trace + lane * 4, TRACE_LANES);
    const far = load<f32>(trace + lane * 4, TRACE_LANES + 16);
    if (far < 0) continue;
    if (near <= 0) return false;
    const stack = load<i32>(packet + lane * 4, PACKET_STACKS), layers = stack >> STACK_LAYERS_SHIFT;
    keepHit(trace, near, far, stack & STACK_FACE_MASK, (leaving >> lane) & 1 ? layers : -layers);
  }
  return true;
}

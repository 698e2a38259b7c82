/**
 * Shrinks balls, each tangent at a sample, to the faces that stop them. f32 rules out boxes and
 * faces four at a time, and f64 tries the rest. The twin of shaders/sphere.wgsl.
 */

import {
  ctz,
  f32,
  f32x4,
  type f64,
  type i32,
  i32x4,
  load,
  store,
  usize,
  v128,
} from "./builtins.ts";
import {
  NODE_HIGH,
  NODE_LINKS,
  PACKET_CORNER,
  PACKET_STACKS,
  SCENE_SCALE,
  STACK_FACE_MASK,
} from "./layout.ts";
import { coordinate, nodeAt, onLattice, packetAt } from "./scene.ts";
import { CONTACT_SCRATCH_BYTES, touchFace } from "./sphere_contact.ts";
import {
  BALL_BYTES,
  BALL_DIAMETER,
  BALL_FACING,
  BALL_INWARD,
  BALL_ORIGIN,
  SHORTLIST_BYTES,
} from "./sphere_layout.ts";

/** 2^-20: eight roundings. */
const ROUNDING: f32 = 9.5367431640625e-7;
/** What snapping to the lattice can do to a difference of two points, with room to spare. */
const SNAPPING: f32 = 8;
/** 2^-30 keeps products of four lattice lengths within f32. */
const SHRINK: f32 = 9.313225746154785e-10;

/**
 * `sides` has an i32 a face: see `touchFace`; 0 passes the face over. `shortlists` may be address
 * 0. A ball with a sure shortlist tries only those faces.
 */
export function shrinkBalls(
  scene: usize,
  sides: usize,
  balls: usize,
  shortlists: usize,
  begin: i32,
  end: i32,
  scratch: usize,
): void {
  for (let index = begin; index < end; index++) {
    const ball = balls + index * BALL_BYTES, list = shortlists + index * SHORTLIST_BYTES;
    const entries = shortlists == 0 ? 0 : load<i32>(list);
    if (entries == 0) walkBall(scene, sides, ball, scratch);
    for (let entry = 1; entry < entries; entry++) {
      tryFace(scene, sides, ball, load<i32>(list + entry * 4), scratch);
    }
  }
}

function tryFace(scene: usize, sides: usize, ball: usize, face: i32, scratch: usize): void {
  const side = load<i32>(sides + usize(face) * 4);
  if (side != 0) touchFace(scene, ball, face, side, scratch);
}

function dot(ax: v128, ay: v128, az: v128, bx: v128, by: v128, bz: v128): v128 {
  return f32x4.add(f32x4.add(f32x4.mul(ax, bx), f32x4.mul(ay, by)), f32x4.mul(az, bz));
}

function squared(x: v128, y: v128, z: v128): v128 {
  return dot(x, y, z, x, y, z);
}

function size(x: v128, y: v128, z: v128): v128 {
  return f32x4.add(f32x4.add(f32x4.abs(x), f32x4.abs(y)), f32x4.abs(z));
}

/** How far `point` is outside the intervals. */
function outside(low: v128, high: v128, point: v128): v128 {
  return f32x4.pmax(f32x4.pmax(f32x4.sub(low, point), f32x4.sub(point, high)), f32x4.splat(0));
}

function furthest(low: v128, high: v128, direction: v128): v128 {
  return f32x4.pmax(f32x4.mul(low, direction), f32x4.mul(high, direction));
}

/** The integer subtraction is exact. */
function offset(row: usize, origin: v128): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(i32x4.sub(v128.load(row), origin)), f32x4.splat(SHRINK));
}

function walkBall(scene: usize, sides: usize, ball: usize, scratch: usize): void {
  const ox = i32x4.splat(onLattice(scene, ball + BALL_ORIGIN, 0));
  const oy = i32x4.splat(onLattice(scene, ball + BALL_ORIGIN, 1));
  const oz = i32x4.splat(onLattice(scene, ball + BALL_ORIGIN, 2));
  const px = f32x4.convert_i32x4_s(ox), py = f32x4.convert_i32x4_s(oy);
  const pz = f32x4.convert_i32x4_s(oz), zero = f32x4.splat(0);
  const nx = f32x4.splat(f32(coordinate(ball + BALL_INWARD, 0)));
  const ny = f32x4.splat(f32(coordinate(ball + BALL_INWARD, 1)));
  const nz = f32x4.splat(f32(coordinate(ball + BALL_INWARD, 2)));
  const facing = f32(load<f64>(ball, BALL_FACING)), cone = f32x4.splat((1 + facing) / 2);

  const bottom = scratch + CONTACT_SCRATCH_BYTES;
  store<i32>(bottom, 0);
  for (let top = bottom + 4; top > bottom;) {
    const link = load<i32>(top -= 4);
    const units = f32(load<f64>(ball, BALL_DIAMETER) * load<f64>(scene, SCENE_SCALE) / 2);
    if (link < 0) {
      const packet = packetAt(scene, ~link);
      let open = facesInReach(packet, ox, oy, oz, nx, ny, nz, units * SHRINK, facing);
      for (; open != 0; open &= open - 1) {
        const stack = load<i32>(packet + ctz<i32>(open) * 4, PACKET_STACKS);
        tryFace(scene, sides, ball, stack & STACK_FACE_MASK, scratch);
      }
      continue;
    }

    // The margin that boxes are grown by covers every rounding here.
    const node = nodeAt(scene, link), radius = f32x4.splat(units);
    const lowX = f32x4.sub(v128.load(node), px), highX = f32x4.sub(v128.load(node, NODE_HIGH), px);
    const lowY = f32x4.sub(v128.load(node, 16), py), lowZ = f32x4.sub(v128.load(node, 32), pz);
    const highY = f32x4.sub(v128.load(node + 16, NODE_HIGH), py);
    const highZ = f32x4.sub(v128.load(node + 32, NODE_HIGH), pz);
    const fromCentre = squared(
      outside(lowX, highX, f32x4.mul(nx, radius)),
      outside(lowY, highY, f32x4.mul(ny, radius)),
      outside(lowZ, highZ, f32x4.mul(nz, radius)),
    );
    const fromOrigin = squared(
      outside(lowX, highX, zero),
      outside(lowY, highY, zero),
      outside(lowZ, highZ, zero),
    );
    const depth = f32x4.add(
      f32x4.add(furthest(lowX, highX, nx), furthest(lowY, highY, ny)),
      furthest(lowZ, highZ, nz),
    );
    const inBall = f32x4.le(fromCentre, f32x4.mul(radius, radius));
    const inCone = f32x4.le(f32x4.mul(cone, fromOrigin), f32x4.mul(depth, f32x4.abs(depth)));
    for (let met = i32x4.bitmask(v128.and(inBall, inCone)); met != 0; met &= met - 1, top += 4) {
      store<i32>(top, load<i32>(node + ctz<i32>(met) * 4, NODE_LINKS));
    }
  }
}

/** A bit for each of a packet's faces whose plane may cut the ball, at an angle that may count. */
function facesInReach(
  packet: usize,
  ox: v128,
  oy: v128,
  oz: v128,
  nx: v128,
  ny: v128,
  nz: v128,
  radius: f32,
  leastFacing: f32,
): i32 {
  const b = packet + PACKET_CORNER, c = b + PACKET_CORNER;
  const x = v128.load(packet), y = v128.load(packet, 16), z = v128.load(packet, 32);
  const ax = offset(packet, ox), ay = offset(packet + 16, oy), az = offset(packet + 32, oz);
  const ux = offset(b, x), uy = offset(b + 16, y), uz = offset(b + 32, z);
  const vx = offset(c, x), vy = offset(c + 16, y), vz = offset(c + 32, z);
  const mx = f32x4.sub(f32x4.mul(uy, vz), f32x4.mul(uz, vy));
  const my = f32x4.sub(f32x4.mul(uz, vx), f32x4.mul(ux, vz));
  const mz = f32x4.sub(f32x4.mul(ux, vy), f32x4.mul(uy, vx));
  const area = f32x4.sqrt(squared(mx, my, mz));
  const snap = f32x4.splat(SNAPPING * SHRINK), r = f32x4.splat(radius);
  const u = f32x4.add(size(ux, uy, uz), snap), v = f32x4.add(size(vx, vy, vz), snap);
  const normalError = f32x4.add(
    f32x4.mul(f32x4.mul(u, v), f32x4.splat(2 * ROUNDING)),
    f32x4.mul(f32x4.add(u, v), snap),
  );

  // Either side may be the material's, so both tests go without signs.
  const facing = dot(mx, my, mz, nx, ny, nz);
  const least = f32x4.mul(area, f32x4.splat(leastFacing));
  const isAskew = f32x4.lt(f32x4.add(f32x4.abs(facing), normalError), least);
  const gap = f32x4.abs(f32x4.sub(dot(mx, my, mz, ax, ay, az), f32x4.mul(r, facing)));
  const slack = f32x4.mul(normalError, f32x4.add(size(ax, ay, az), f32x4.add(r, r)));
  const isClear = f32x4.gt(gap, f32x4.add(f32x4.mul(area, f32x4.add(r, snap)), slack));
  return i32x4.bitmask(v128.or(v128.or(isAskew, isClear), v128.load(packet, PACKET_STACKS))) ^ 15;
}

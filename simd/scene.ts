/** Reading the scene record, and the lattice that the filters see it on. */

import {
  f32,
  f32x4,
  type f64,
  i32,
  inline,
  load,
  nearest,
  type u32,
  type u8,
  usize,
  type v128,
} from "./builtins.ts";
import {
  NODE_BYTES,
  PACKET_BYTES,
  SCENE_CENTRE,
  SCENE_FACE_FLAGS,
  SCENE_NODES,
  SCENE_PACKETS,
  SCENE_POSITIONS,
  SCENE_SCALE,
  SCENE_STACKS,
  SCENE_TRIANGLES,
  STACK_LAYERS_SHIFT,
} from "./layout.ts";

/** The address of the x, y, z (f64) of one of a face's corners. */
export function cornerAt(scene: usize, face: i32, corner: i32): usize {
  const vertex = load<u32>(load<usize>(scene, SCENE_TRIANGLES) + usize(face) * 12 + corner * 4);
  return load<usize>(scene, SCENE_POSITIONS) + usize(vertex) * 24;
}

export function coordinate(point: usize, axis: i32): f64 {
  return load<f64>(point + axis * 8);
}

export function flagsOf(scene: usize, face: i32): i32 {
  return i32(load<u8>(load<usize>(scene, SCENE_FACE_FLAGS) + face));
}

export function stackOf(scene: usize, face: i32): i32 {
  const stacks = load<usize>(scene, SCENE_STACKS);
  return stacks == 0 ? face | 1 << STACK_LAYERS_SHIFT : load<i32>(stacks + usize(face) * 4);
}

export function nodeAt(scene: usize, index: i32): usize {
  return load<usize>(scene, SCENE_NODES) + usize(index) * NODE_BYTES;
}

export function packetAt(scene: usize, index: i32): usize {
  return load<usize>(scene, SCENE_PACKETS) + usize(index) * PACKET_BYTES;
}

/** One coordinate of `point`, moved by `offset`, in lattice units and not yet rounded. */
export function inLatticeUnits(scene: usize, point: usize, axis: i32, offset: f64): f64 {
  const centred = coordinate(point, axis) - coordinate(scene + SCENE_CENTRE, axis);
  return (centred + offset) * load<f64>(scene, SCENE_SCALE);
}

export function onLattice(scene: usize, point: usize, axis: i32): i32 {
  return i32(nearest<f64>(inline.always(inLatticeUnits(scene, point, axis, 0))));
}

/** The point in lattice units, with a fourth lane of zero. */
export function latticeVector(scene: usize, point: usize): v128 {
  return f32x4(
    f32(inline.always(inLatticeUnits(scene, point, 0, 0))),
    f32(inline.always(inLatticeUnits(scene, point, 1, 0))),
    f32(inline.always(inLatticeUnits(scene, point, 2, 0))),
    0,
  );
}

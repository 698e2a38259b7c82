import { boundsOfPositions } from "../mesh/mesh.ts";
import { centreOf, largestMagnitude, sizeOf } from "../support/vector.ts";
import { type ColouredMesh, splitByShade } from "./coloured_mesh.ts";

/** Beyond this many of its own sizes from the origin, f32 would visibly roughen a model. */
const FAR_FROM_ORIGIN = 100;

/** Binary little-endian PLY with vertex colours, in the model's own coordinates. */
export function writePly(mesh: ColouredMesh): Uint8Array {
  const { sources, shades, triangles } = splitByShade(mesh);
  const bounds = boundsOfPositions(mesh.positions);
  const isFar =
    largestMagnitude(centreOf(bounds)) > FAR_FROM_ORIGIN * largestMagnitude(sizeOf(bounds));
  const numberBytes = isFar ? 8 : 4;
  const header = new TextEncoder().encode(
    [
      "ply",
      "format binary_little_endian 1.0",
      ...mesh.legend.map((line) => `comment ${line}`),
      `element vertex ${sources.length}`,
      ...["x", "y", "z"].map((axis) => `property ${isFar ? "double" : "float"} ${axis}`),
      ...["red", "green", "blue"].map((channel) => `property uchar ${channel}`),
      `element face ${triangles.length / 3}`,
      "property list uchar int vertex_indices",
      "end_header\n",
    ].join("\n"),
  );

  const bytes = new Uint8Array(
    header.length + sources.length * 3 * (numberBytes + 1) + triangles.length / 3 * 13,
  );
  const view = new DataView(bytes.buffer);
  bytes.set(header);
  let at = header.length;
  sources.forEach((source, vertex) => {
    for (let i = 3 * source; i < 3 * source + 3; i++, at += numberBytes) {
      if (isFar) view.setFloat64(at, mesh.positions[i], true);
      else view.setFloat32(at, mesh.positions[i], true);
    }
    for (const channel of mesh.palette[shades[vertex]]) bytes[at++] = channel;
  });
  triangles.forEach((vertex, corner) => {
    if (corner % 3 === 0) bytes[at++] = 3;
    view.setInt32(at, vertex, true);
    at += 4;
  });
  return bytes;
}

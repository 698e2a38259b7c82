import { Document, WebIO } from "npm:@gltf-transform/core@4.5.1";
import { boundsOfPositions } from "../mesh/mesh.ts";
import { centreOf } from "../support/vector.ts";
import { type ColouredMesh, splitByShade } from "./coloured_mesh.ts";

const METRES_PER_MM = 0.001;

function toLinear(channel: number): number {
  const value = channel / 255;
  return value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;
}

/** glTF has metres, y up and linear colours. Without normals, viewers shade each face flat. */
export async function writeGlb(mesh: ColouredMesh, name: string): Promise<Uint8Array> {
  const { sources, shades, triangles } = splitByShade(mesh);
  const palette = mesh.palette.map((colour) =>
    [...colour, 255].map((c) => Math.round(65535 * toLinear(c)))
  );
  // The node carries the offset, so that f32 vertices stay accurate far from the origin.
  const [centreX, centreY, centreZ] = centreOf(boundsOfPositions(mesh.positions));
  const positions = new Float32Array(3 * sources.length),
    colours = new Uint16Array(4 * sources.length);
  sources.forEach((source, vertex) => {
    positions[3 * vertex] = (mesh.positions[3 * source] - centreX) * METRES_PER_MM;
    positions[3 * vertex + 1] = (mesh.positions[3 * source + 2] - centreZ) * METRES_PER_MM;
    positions[3 * vertex + 2] = (centreY - mesh.positions[3 * source + 1]) * METRES_PER_MM;
    colours.set(palette[shades[vertex]], 4 * vertex);
  });

  const document = new Document();
  const buffer = document.createBuffer();
  const accessor = (type: "SCALAR" | "VEC3" | "VEC4") =>
    document.createAccessor().setType(type).setBuffer(buffer);
  const material = document.createMaterial().setMetallicFactor(0).setRoughnessFactor(1)
    .setDoubleSided(true);
  const primitive = document.createPrimitive()
    .setAttribute("POSITION", accessor("VEC3").setArray(positions))
    .setAttribute("COLOR_0", accessor("VEC4").setArray(colours).setNormalized(true))
    .setIndices(accessor("SCALAR").setArray(triangles as Uint32Array<ArrayBuffer>))
    .setMaterial(material);
  const node = document.createNode(name)
    .setMesh(document.createMesh(name).addPrimitive(primitive))
    .setTranslation([centreX * METRES_PER_MM, centreZ * METRES_PER_MM, -centreY * METRES_PER_MM])
    .setExtras({ legend: mesh.legend });
  document.getRoot().setDefaultScene(document.createScene().addChild(node));
  return await new WebIO().writeBinary(document);
}

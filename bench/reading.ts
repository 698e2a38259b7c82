/** One model in every mesh format, read by Caliper and by a peer. */

import type { Mesh } from "../mesh/mesh.ts";
import { readMesh, writeMesh } from "../mod.ts";
import { formatNumber } from "../support/text.ts";
import type { Contender, Race } from "./race.ts";

type Peer = (path: string) => Contender;

const three: Peer = (path) => ({ name: "three.js", command: ["bench/three_loader.js", path] });
/** For the formats whose three.js loaders need a browser. */
const prusaSlicer: Peer = (path) => ({
  name: "prusa-slicer --info",
  command: ["prusa-slicer", "--info", path],
  parse: (text) => ({ triangles: Number(text.match(/number_of_facets = (\d+)/)?.[1]) }),
});

const FORMATS: [title: string, extension: string, peer?: Peer][] = [
  ["binary STL", "stl", three],
  ["text STL", "stl", three],
  ["OBJ", "obj", three],
  ["binary PLY", "ply", three],
  ["text PLY", "ply", three],
  ["OFF", "off"],
  ["GLB", "glb", three],
  ["3MF", "3mf", prusaSlicer],
  ["AMF", "amf", prusaSlicer],
];

/** Caliper has no writer for it. */
function offOf({ positions, triangles }: Mesh): string {
  const rows = (values: Float64Array | Uint32Array, lead: string): string =>
    Array.from(
      { length: values.length / 3 },
      (_, i) =>
        `${lead}${
          Array.from(values.subarray(3 * i, 3 * i + 3), (value) => +value.toPrecision(9)).join(" ")
        }\n`,
    ).join("");
  return `OFF\n${positions.length / 3} ${triangles.length / 3} 0\n${rows(positions, "")}${
    rows(triangles, "3 ")
  }`;
}

export async function* readingRaces(model: string, folder: string): AsyncGenerator<Race> {
  const mesh = await readMesh(model);
  for (const [title, extension, peer] of FORMATS) {
    const path = `${folder}/copy.${extension}`;
    if (extension === "off") await Deno.writeTextFile(path, offOf(mesh));
    else await writeMesh(mesh, path, { ascii: title.startsWith("text") });
    yield {
      title: `Reading ${title}, ${formatNumber((await Deno.stat(path)).size / 1e6, 3)} MB`,
      contenders: [...peer ? [peer(path)] : [], {
        name: "Caliper",
        command: ["bench/read_mesh.ts", path],
      }],
      answerOf: ({ triangles }) => [triangles],
      remarkOn: () => "",
    };
  }
}

/** `deno task bench [--runs N] [--size F] [--only NAME]`: both paths and their peers, side by side. */

import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { writeBinaryStl } from "../formats/stl_binary.ts";
import { formatNumber } from "../support/text.ts";
import { type Contender, type Output, type Race, runRace } from "./race.ts";
import { bumpyRing } from "./ring.ts";

function bothPaths(command: string[]): Contender[] {
  return ["cpu", "gpu"].map((backend) => ({
    name: `Caliper, ${backend.toUpperCase()} path`,
    command: ["cli/main.ts", ...command, "--json", "--backend", backend],
  }));
}

function describeBackend({ backend }: Output): string {
  if (!backend.adapter) return `${backend.threads} threads`;
  return backend.adapter + (/software/.test(backend.note ?? "") ? ", a software adapter" : "");
}

function racesOn(model: string): Record<string, Race> {
  return {
    thickness: {
      title: "Thickness, one ray a face",
      contenders: [
        { name: "three-mesh-bvh", command: ["bench/three_mesh_bvh.js", model] },
        ...bothPaths(["analyze", model, "--checks", "thickness", "--spacing", "faces"]),
      ],
      answerOf: ({ thickness }) => [thickness.samples, thickness.min, thickness.max],
      remarkOn: (output) => {
        if (!output.backend) return "1 thread, first hit only";
        const { exactFallbacks, samples } = output.thickness;
        return `${describeBackend(output)}; the filter settled ${
          (100 - 100 * exactFallbacks / samples).toFixed(3)
        }%`;
      },
    },
  };
}

const { values } = parseArgs({
  args: Deno.args,
  options: {
    runs: { type: "string", default: "3" },
    size: { type: "string", default: "1" },
    only: { type: "string" },
  },
});
const side = Math.sqrt(Number(values.size));
const ring = bumpyRing(Math.round(1600 * side), Math.round(320 * side));
const folder = await Deno.makeTempDir();
try {
  const model = `${folder}/ring.stl`;
  await Deno.writeFile(model, writeBinaryStl(ring));
  console.log(`${cpus().length} × ${cpus()[0].model}, Deno ${Deno.version.deno}`);
  console.log(
    `The ring of ${
      formatNumber(ring.triangles.length / 3, 15)
    } triangles; ${values.runs} runs each`,
  );
  for (const [name, race] of Object.entries(racesOn(model))) {
    if (values.only && values.only !== name) continue;
    if (!await runRace(race, Number(values.runs))) Deno.exitCode = 1;
  }
} finally {
  await Deno.remove(folder, { recursive: true });
}

/** The `caliper` command. */

import manifest from "../deno.json" with { type: "json" };
import { analyzeCommand } from "./analyze.ts";
import { createCommand, runProgram } from "./command.ts";
import { convertCommand } from "./convert.ts";
import { sliceCommand } from "./slice.ts";
import { voxelizeCommand } from "./voxelize.ts";

await runProgram((signal) =>
  createCommand("caliper")
    .description("Tell whether a 3D model will print, and where not.")
    .version(manifest.version)
    .addCommand(analyzeCommand(signal)).addCommand(voxelizeCommand(signal)).addCommand(
      sliceCommand(signal),
    ).addCommand(convertCommand(signal))
);

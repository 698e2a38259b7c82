/** `caliper voxelize`, which also runs alone: `deno run -RWE cli/voxelize.ts part.stl`. */

import { type Command, Option } from "commander";
import { readMesh } from "../api/read_mesh.ts";
import { gridFor, voxelize } from "../api/voxelize.ts";
import { DEFAULT_RESOLUTION, type GridOptions } from "../mesh/grid.ts";
import { renderVoxels } from "../report/terminal_voxels.ts";
import {
  addCommonFlags,
  type CommonFlags,
  createCommand,
  numberList,
  positiveInteger,
  positiveNumber,
  readOptionsOf,
  runProgram,
} from "./command.ts";
import { withOutputFile } from "../api/output_files.ts";
import { type FileContext, type FileResult, type Output, outputOf, runFiles } from "./run_files.ts";

interface Flags extends CommonFlags, GridOptions {
  output?: Output<"nrrd" | "vti">[];
  raw?: boolean;
}

const HELP = `
Examples:
  caliper voxelize part.stl --resolution 512 -o part.nrrd
  caliper voxelize part.stl --voxel 0.1 --origin=-5,-5,0 --size 100,100,200 -o crop.vti`;

export function voxelizeCommand(signal: AbortSignal, name: string = "voxelize"): Command {
  const command = createCommand(name)
    .description(
      "Find the winding number at the centre of each voxel of a grid. Nonzero is inside.",
    )
    .argument("<file...>", "models")
    .addOption(
      new Option("--voxel <mm>", "a voxel's side").argParser(positiveNumber).conflicts(
        "resolution",
      ),
    )
    .option(
      "--resolution <count>",
      `voxels along the model's longest side (default: ${DEFAULT_RESOLUTION})`,
      positiveInteger,
    )
    .option("--origin <x,y,z>", "the grid's low corner (default: the model's)", numberList)
    .option(
      "--size <nx,ny,nz>",
      "voxels along each axis (default: to the model's high corner)",
      numberList,
    )
    .option(
      "-o, --output <file>",
      "write int8 winding numbers as .nrrd or .vti",
      outputOf(["nrrd", "vti"]),
    )
    .option("--raw", "do not compress the output")
    .addHelpText("after", HELP);
  return addCommonFlags(command).action(async (_files: string[], flags: Flags) => {
    if (flags.output && flags.output.length > 1) command.error("voxels go to one file at a time");
    await runFiles(command, flags.output ?? [], signal, (context) => voxelizeFile(context, flags));
  });
}

async function voxelizeFile(
  { file, job, options }: FileContext,
  flags: Flags,
): Promise<FileResult> {
  const { output: [output] = [], raw = false } = flags;
  const mesh = await job.stage(
    "read",
    () => readMesh(file, { ...readOptionsOf(flags), ...options }),
  );
  const grid = gridFor(mesh, flags);
  const report = !output
    ? await voxelize(mesh, { ...grid, ...options })
    : await withOutputFile(output.path, async (sink) => {
      const { startNrrd, startVti } = await import("../formats/voxel_files.ts");
      const writer = await (output.format === "nrrd" ? startNrrd : startVti)(sink, grid, raw);
      const result = await voxelize(mesh, {
        ...grid,
        ...options,
        onSlab: ({ windings }) => writer.write(windings),
      });
      await writer.finish();
      return result;
    });
  return { report, render: (terminal) => renderVoxels(report, terminal) };
}

if (import.meta.main) await runProgram((signal) => voxelizeCommand(signal, "caliper voxelize"));

/** `caliper slice`, which also runs alone: `deno run -RWE cli/slice.ts part.stl`. */

import { type Command, Option } from "commander";
import { meshIn } from "../api/read_mesh.ts";
import {
  DEFAULT_PIXEL,
  LAYER_FORMATS,
  layerChunks,
  type LayerFileOptions,
  type LayerFormat,
  layersIn,
  slice,
  type SliceOptions,
  type SliceReport,
} from "../api/slice.ts";
import { loadSource } from "../api/source.ts";
import { DEFAULT_LAYER } from "../contours/planes.ts";
import { isCli } from "../formats/layers/cli_read.ts";
import { describeOpenLayers, renderSlices } from "../report/terminal_slices.ts";
import { CaliperError } from "../support/errors.ts";
import { Job } from "../support/job.ts";
import {
  addCommonFlags,
  type CommonFlags,
  createCommand,
  numberList,
  positiveNumber,
  readOptionsOf,
  runProgram,
} from "./command.ts";
import { printError } from "./console.ts";
import { writeAtomically } from "../api/output_files.ts";
import { type FileContext, type FileResult, type Output, outputOf, runFiles } from "./run_files.ts";

interface Flags extends CommonFlags, Pick<SliceOptions, "layer" | "at" | "gap">, LayerFileOptions {
  output?: Output<LayerFormat>[];
}

/** Which formats each flag applies to. */
const FORMAT_FLAGS = { binary: ["cli"], hatch: ["cli", "svg"], pixel: ["zip"] };

const HELP = `
Examples:
  caliper slice part.stl --layer 0.03 --hatch 0.1 --binary -o part.cli
  caliper slice part.stl --layer 0.05 --pixel 0.035 -o masks.zip
  caliper slice part.stl --at 0,2.5,10 -o sections.svg
  caliper slice build.cli -o build.svg`;

export function sliceCommand(signal: AbortSignal, name: string = "slice"): Command {
  const command = createCommand(name)
    .description("Cut a model into layers of closed contours, or read the layers of a .cli file.")
    .argument("<file...>", "models, or Common Layer Interface files")
    .addOption(
      new Option("--layer <mm>", `a layer's thickness (default: ${DEFAULT_LAYER})`).argParser(
        positiveNumber,
      ).conflicts("at"),
    )
    .option("--at <z,z,...>", "cut just above these heights instead", numberList)
    .option(
      "--gap <mm>",
      "the widest gap to bridge in a broken mesh (default: 0.5, less for a small model)",
      (text) => Number(text) === 0 ? 0 : positiveNumber(text),
    )
    .option(
      "-o, --output <file>",
      "write a .cli, an .svg, or a .zip of PNG masks; may be repeated",
      outputOf(LAYER_FORMATS),
    )
    .option("--binary", "write a .cli in binary")
    .option("--hatch <mm>", "fill a .cli or .svg with strokes this far apart", positiveNumber)
    .option("--pixel <mm>", `a pixel's side in a .zip (default: ${DEFAULT_PIXEL})`, positiveNumber)
    .addHelpText("after", HELP);
  return addCommonFlags(command).action(async (_files: string[], flags: Flags) => {
    for (const [flag, formats] of Object.entries(FORMAT_FLAGS)) {
      if (!(flag in flags) || flags.output?.some(({ format }) => formats.includes(format))) {
        continue;
      }
      command.error(`--${flag} needs an output that ends in .${formats.join(" or .")}`);
    }
    await runFiles(command, flags.output ?? [], signal, (context) => sliceFile(context, flags));
  });
}

async function layersOf({ file, job, options }: FileContext, flags: Flags): Promise<SliceReport> {
  const { scale, layer, at, gap } = flags;
  const bytes = await job.stage("read", () => loadSource(file, job));
  if (!isCli(bytes) && !/\.cli$/i.test(file)) {
    const mesh = await job.stage("read", () => meshIn(bytes, file, readOptionsOf(flags), job));
    return await slice(mesh, { layer, at, gap, ...options });
  }
  const [unusable] =
    Object.entries({ layer, at, gap, scale }).find(([, value]) => value !== undefined) ?? [];
  if (unusable) {
    throw new CaliperError(
      "invalid-argument",
      `it is already in layers, so --${unusable} does not apply`,
    );
  }
  return await layersIn(bytes, file, new Job(options));
}

async function sliceFile(context: FileContext, flags: Flags): Promise<FileResult> {
  const { file, job } = context, sliced = await layersOf(context, flags);
  for (const { path, format } of flags.output ?? []) {
    await job.stage(
      "write",
      async () =>
        writeAtomically(
          path,
          await layerChunks(sliced, format, flags, job),
          job,
          sliced.layers.length,
        ),
    );
  }
  // The JSON has it all, but a layer that will not print must not depend on someone reading that.
  const warning = describeOpenLayers(sliced.layers);
  if (flags.json && flags.output && warning) printError(`${file}: warning: ${warning}`);
  const layers = sliced.layers.map(({ contours: _contours, hatches: _hatches, ...summary }) =>
    summary
  );
  const report = { ...sliced, layers };
  return { report, render: (terminal) => renderSlices(sliced, terminal) };
}

if (import.meta.main) await runProgram((signal) => sliceCommand(signal, "caliper slice"));

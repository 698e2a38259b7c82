/** `caliper analyze`, which also runs alone: `deno run -RWE cli/analyze.ts part.stl`. */

import { type Command, InvalidArgumentError, Option } from "commander";
import { extname } from "node:path";
import { analyze, keptSamplesOf, renderHeatmap } from "../api/analyze.ts";
import { readMesh } from "../api/read_mesh.ts";
import {
  type Check,
  type CheckOptions,
  CHECKS,
  DEFAULT_MIN_WALL,
  type Report,
} from "../checks/analysis.ts";
import { ComputeEngine } from "../engine/engine.ts";
import { HEATMAP_FORMATS, type HeatmapFormat } from "../report/heatmap.ts";
import { samplesCsv } from "../report/samples.ts";
import { renderReport } from "../report/terminal.ts";
import { toCaliperError } from "../support/errors.ts";
import { Job, type JobOptions } from "../support/job.ts";
import { printable } from "../support/text.ts";
import {
  addCommonFlags,
  type CommonFlags,
  createCommand,
  EXIT_DONE,
  EXIT_FAILED,
  EXIT_FOUND_ERROR,
  positiveNumber,
  reportFailure,
  runProgram,
} from "./command.ts";
import { printJson, terminalColumns, write } from "./console.ts";
import { checkOutputPath, writeAtomically } from "./output_files.ts";
import { ProgressBar } from "./progress_bar.ts";

type OutputFormat = HeatmapFormat | "csv" | "json";

interface Output {
  path: string;
  format: OutputFormat;
}

interface Flags extends CommonFlags, CheckOptions {
  heatmap?: Output[];
  samples?: Output[];
  output?: Output[];
}

/** What a binary STL spends on a triangle, which tells a large job before it is read. */
const BYTES_PER_FACE = 50;

const HELP = `
Examples:
  caliper analyze part.stl
  caliper analyze part.stl --min-wall 1.2 --heatmap part.png --heatmap part.glb
  caliper analyze scan.stl --unit m --spacing faces --samples scan.csv
  caliper analyze uploads/*.stl --json > reports.jsonl

From a checkout, "caliper analyze" is "deno run -RWE cli/analyze.ts".

Exit status:
  0  done, with no errors found
  1  done, with a finding of severity "error"
  2  could not be done`;

export function analyzeCommand(signal: AbortSignal, name: string = "analyze"): Command {
  const command = createCommand(name)
    .description("Tell what is wrong with a mesh, and where its walls are too thin.")
    .argument("<file...>", "STL models, binary or text")
    .option("--min-wall <mm>", "the least wall that prints", positiveNumber, DEFAULT_MIN_WALL)
    .option(
      "--checks <list>",
      `any of ${CHECKS.join(", ")}; mesh always runs (default: all)`,
      parseChecks,
    )
    .addOption(
      new Option("--thickness <method>", "how walls are measured").choices(["ray"]).default("ray"),
    )
    .option(
      "--spacing <mm|faces>",
      "distance between samples, or one sample a face (default: to suit the model)",
      parseSpacing,
    )
    .option(
      "--heatmap <file>",
      "write a .png of six views, or the model in colour as .glb or .ply; may be repeated",
      outputOf(HEATMAP_FORMATS),
    )
    .option("--samples <file>", "write every sample to a .csv", outputOf(["csv"]))
    .option(
      "-o, --output <file>",
      "write any of those, or the report as .json",
      outputOf([...HEATMAP_FORMATS, "csv", "json"]),
    )
    .addHelpText("after", HELP);
  return addCommonFlags(command).action(async (files: string[], flags: Flags) => {
    const outputs = [flags.heatmap, flags.samples, flags.output].flatMap((list) => list ?? []);
    if (outputs.length > 0 && files.length > 1) {
      command.error(
        `${files.length} models cannot all be written to ${outputs[0].path}; analyse one at a time`,
      );
    }
    const needsSamples = outputs.find(({ format }) => format !== "json");
    if (needsSamples && flags.checks && !flags.checks.includes("thickness")) {
      command.error(`${needsSamples.path} needs the thickness check, which --checks leaves out`);
    }
    Deno.exitCode = await analyzeFiles(files, flags, outputs, signal);
  });
}

function parseChecks(text: string): Check[] {
  const checks = text.split(",").map((check) => check.trim() as Check);
  if (checks.every((check) => CHECKS.includes(check))) return checks;
  throw new InvalidArgumentError(`The checks are ${CHECKS.join(", ")}.`);
}

function parseSpacing(text: string): number | "faces" {
  return text === "faces" ? text : positiveNumber(text);
}

function outputOf(
  formats: readonly OutputFormat[],
): (path: string, earlier?: Output[]) => Output[] {
  return (path, earlier = []) => {
    const format = formats.find((format) => extname(path).toLowerCase() === `.${format}`);
    if (format) return [...earlier, { path, format }];
    throw new InvalidArgumentError(`It must end in .${formats.join(" or .")}.`);
  };
}

/** One bad file does not stop the rest. Returns the worst exit status. */
async function analyzeFiles(
  files: string[],
  flags: Flags,
  outputs: Output[],
  signal: AbortSignal,
): Promise<number> {
  let engine: Promise<ComputeEngine> | undefined;
  let status = EXIT_DONE;
  for (const [index, file] of files.entries()) {
    if (signal.aborted) break;
    const bar = new ProgressBar();
    try {
      engine ??= ComputeEngine.create({ backend: flags.backend, threads: flags.threads });
      const options: JobOptions = { signal, onProgress: (progress) => bar.update(progress) };
      const report = await analyzeFile(file, await engine, flags, outputs, options).finally(() =>
        bar.clear()
      );
      if (flags.json) printJson(report);
      else printReport(report, outputs, index > 0);
      if (report.verdict === "fail") status = Math.max(status, EXIT_FOUND_ERROR);
    } catch (error) {
      reportFailure(file, toCaliperError(error, file), flags);
      status = EXIT_FAILED;
    }
  }
  await engine?.then((opened) => opened.close(), () => {});
  return status;
}

async function analyzeFile(
  file: string,
  engine: ComputeEngine,
  { unit, scale, checks, minWall, thickness, spacing }: Flags,
  outputs: Output[],
  options: JobOptions,
): Promise<Report> {
  const job = new Job(options);
  for (const { path } of outputs) await checkOutputPath(path, file);
  if (checks?.includes("thickness") ?? true) {
    engine.expect(await Deno.stat(file).then(({ size }) => size / BYTES_PER_FACE, () => 0));
  }
  const mesh = await job.stage("read", () => readMesh(file, { unit, scale, ...options }));
  const keepSamples = outputs.length > 0;
  const report = await analyze(mesh, {
    checks,
    minWall,
    thickness,
    spacing,
    engine,
    keepSamples,
    ...options,
  });
  report.timings = { ...job.timings, ...report.timings };
  for (const { path, format } of outputs) {
    await job.stage(
      "write",
      async () => writeAtomically(path, await contentsOf(report, format, options), job),
    );
  }
  Object.assign(report.timings, job.timings);
  return report;
}

async function contentsOf(
  report: Report,
  format: OutputFormat,
  options: JobOptions,
): Promise<Iterable<Uint8Array>> {
  if (format === "json") return [new TextEncoder().encode(`${JSON.stringify(report, null, 2)}\n`)];
  if (format === "csv") return samplesCsv(keptSamplesOf(report).map);
  return [await renderHeatmap(report, format, options)];
}

function printReport(report: Report, outputs: Output[], followsAnother: boolean): void {
  const colour = Deno.stdout.isTerminal() && !Deno.noColor;
  const text = renderReport(report, { colour, columns: terminalColumns() });
  const written = outputs.map(({ path }) => `  Wrote ${printable(path)}\n`).join("");
  write(Deno.stdout, (followsAnother ? "\n" : "") + text + written);
}

if (import.meta.main) await runProgram((signal) => analyzeCommand(signal, "caliper analyze"));

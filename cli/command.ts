/** What all commands share: their common flags, and how they start, fail and stop. */

import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { MM_PER_UNIT, type ReadOptions, type Unit } from "../api/read_mesh.ts";
import type { EngineOptions } from "../engine/engine.ts";
import { toCaliperError } from "../support/errors.ts";
import { printError, write } from "./console.ts";

export const EXIT_DONE = 0;
export const EXIT_FOUND_ERROR = 1;
export const EXIT_FAILED = 2;

export interface CommonFlags extends EngineOptions {
  json?: boolean;
  unit: Unit;
  scale?: number;
  chordTolerance?: number;
}

export function readOptionsOf({ unit, scale, chordTolerance }: CommonFlags): ReadOptions {
  return { unit, scale, chordTolerance };
}

export function positiveNumber(text: string): number {
  const value = /^\+?[\d.]+(e[-+]?\d+)?$/i.test(text) ? Number(text) : NaN;
  if (value > 0 && Number.isFinite(value)) return value;
  throw new InvalidArgumentError("It must be a positive number, such as 0.8.");
}

/** Such as "0,2.5,-1". */
export function numberList(text: string): number[] {
  const values = text.split(",").map((word) => word.trim() === "" ? NaN : Number(word));
  if (values.every(Number.isFinite)) return values;
  throw new InvalidArgumentError("It must be numbers with commas between them, such as 0,2.5,10.");
}

export function positiveInteger(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number, 1 or more.");
}

/** A command that reports a wrong flag in one line, and leaves exiting to `runProgram`. */
export function createCommand(name: string): Command {
  return new Command(name).exitOverride().configureOutput({
    writeOut: (text) => write(Deno.stdout, text),
    outputError: (text) =>
      printError(text.replace(/^error: /, "").trim().replace(/\n(?=\(Did)/, " ")),
  });
}

export function addCommonFlags(command: Command): Command {
  return command
    .option("--json", "print one line of JSON for each input, and nothing else")
    .addOption(
      new Option("--unit <unit>", "unit of a format that has none").choices(
        Object.keys(MM_PER_UNIT),
      ).default("mm"),
    )
    .option("--scale <factor>", "scale the model after reading it", positiveNumber).option(
      "--chord-tolerance <mm>",
      "how far facets may stray from a STEP or IGES surface",
      positiveNumber,
    )
    .addOption(
      new Option("--backend <name>", "where to compute; the results are the same").choices([
        "auto",
        "gpu",
        "cpu",
      ]).default("auto"),
    )
    .option("--threads <count>", "CPU threads (default: all cores)", positiveInteger);
}

/** Without this variable, Linux's Vulkan drivers print harmless errors into our output. */
function quietenGpuDrivers(): void {
  const variable = "XDG_RUNTIME_DIR";
  if (
    Deno.build.os !== "linux" ||
    Deno.permissions.querySync({ name: "env", variable }).state !== "granted"
  ) return;
  if (!Deno.env.get(variable)) Deno.env.set(variable, "/nonexistent");
}

/**
 * Runs a command line to its end and exits. The first interrupt aborts the signal that `build`'s
 * actions were given, so that they can tidy up; a second one exits at once.
 */
export async function runProgram(build: (signal: AbortSignal) => Command): Promise<never> {
  const interrupt = new AbortController();
  const statuses = Deno.build.os === "windows" ? { SIGINT: 130 } : { SIGINT: 130, SIGTERM: 143 };
  for (const [name, status] of Object.entries(statuses)) {
    Deno.addSignalListener(name as Deno.Signal, () => {
      if (interrupt.signal.aborted) Deno.exit(status);
      interrupt.abort(status);
    });
  }
  quietenGpuDrivers();
  try {
    await build(interrupt.signal).parseAsync(Deno.args, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) printError(toCaliperError(error).message);
    Deno.exitCode = error instanceof CommanderError && error.exitCode === 0
      ? EXIT_DONE
      : EXIT_FAILED;
  }
  Deno.exit(interrupt.signal.aborted ? interrupt.signal.reason : Deno.exitCode);
}

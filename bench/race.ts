/** Times whole processes, file reading included, in alternation so that drift hits all alike. */

import { fileURLToPath } from "node:url";

// deno-lint-ignore no-explicit-any -- each contender prints JSON of its own shape
export type Output = any;

export interface Contender {
  name: string;
  /** A script, relative to the project, and its arguments. It prints one JSON object. */
  command: string[];
  /** Set for a program on the path rather than a script: makes such an object of what it prints. */
  parse?(text: string): Output;
}

export interface Race {
  title: string;
  /** The first is the one that the others' times are divided by. */
  contenders: Contender[];
  /** Numbers on which all contenders must agree. */
  answerOf(output: Output): number[];
  /** A remark on a contender's run. */
  remarkOn(output: Output): string;
}

const AGREEMENT = 1e-5;

async function runOnce(
  { name, command: [script, ...args], parse }: Contender,
): Promise<{ seconds: number; output: Output }> {
  const path = fileURLToPath(new URL(`../${script}`, import.meta.url));
  const start = performance.now();
  const command = parse
    ? new Deno.Command(script, { args })
    : new Deno.Command(Deno.execPath(), { args: ["run", "--quiet", "-RWE", path, ...args] });
  let stdout, stderr;
  try {
    ({ stdout, stderr } = await command.output());
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    return { seconds: NaN, output: { error: { code: "not installed" } } };
  }
  const seconds = (performance.now() - start) / 1000;
  const decoder = new TextDecoder();
  if (stdout.length === 0) throw new Error(`${name} failed: ${decoder.decode(stderr)}`);
  return { seconds, output: (parse ?? JSON.parse)(decoder.decode(stdout)) };
}

function medianOf(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b), middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

/** Prints a table, and returns whether everyone who ran gave the same answer. */
export async function runRace(race: Race, runs: number): Promise<boolean> {
  console.log(`\n${race.title}\n`);
  // The first round is not timed: it fills Deno's caches and the system's.
  const entries = [];
  for (const contender of race.contenders) {
    entries.push({ contender, output: (await runOnce(contender)).output, times: [] as number[] });
  }
  const runners = entries.filter(({ output }) => !output.error);
  for (let run = 0; run < runs; run++) {
    for (const { contender, times } of runners) times.push((await runOnce(contender)).seconds);
  }

  const expected = race.answerOf(runners[0].output), baseline = medianOf(runners[0].times);
  const agrees = (output: Output): boolean =>
    race.answerOf(output).every((value, i) =>
      Math.abs(value - expected[i]) <= AGREEMENT * Math.abs(expected[i])
    );
  console.log("| | Median, s | Range, s | Ratio | Same answer | |\n|---|---|---|---|---|---|");
  for (const { contender, output, times } of entries) {
    const cells = output.error ? ["not run", "", "", "", output.error.code] : [
      medianOf(times).toFixed(2),
      `${Math.min(...times).toFixed(2)}–${Math.max(...times).toFixed(2)}`,
      (medianOf(times) / baseline).toFixed(2),
      agrees(output) ? "yes" : "NO",
      race.remarkOn(output),
    ];
    console.log(`| ${[contender.name, ...cells].join(" | ")} |`);
  }
  return runners.every(({ output }) => agrees(output));
}

import type { Progress } from "../support/job.ts";
import { terminalColumns, write } from "./console.ts";

/** A job that ends sooner than this shows no bar at all. */
const QUIET_MS = 250;
const REDRAW_MS = 60;
const CLEAR_LINE = "\r\x1b[K";

/** One line on stderr, and only if that is a terminal. */
export class ProgressBar {
  readonly #isEnabled = Deno.stderr.isTerminal();
  readonly #start = performance.now();
  #lastDrawn = 0;
  #stage: string | undefined;

  update({ stage, fraction }: Progress): void {
    const now = performance.now();
    if (!this.#isEnabled || now - this.#start < QUIET_MS) return;
    if (stage === this.#stage && now - this.#lastDrawn < REDRAW_MS) return;
    this.#stage = stage;
    this.#lastDrawn = now;
    const width = Math.max(4, Math.min(40, terminalColumns() - 20));
    const bar = "█".repeat(Math.round(fraction * width)).padEnd(width, "░");
    write(Deno.stderr, `${CLEAR_LINE}${stage.padEnd(10)} ${bar} ${Math.floor(100 * fraction)}%`);
  }

  clear(): void {
    if (this.#stage !== undefined) write(Deno.stderr, CLEAR_LINE);
    this.#stage = undefined;
  }
}

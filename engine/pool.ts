import { SCRATCH_BYTES } from "../simd/layout.ts";
import { CaliperError } from "../support/errors.ts";
import type { Job } from "../support/job.ts";
import type { Heap } from "./heap.ts";
import { kernelModule } from "./kernel_module.js";
import { instantiate, type Kernels, type RangeKernel, runGrain, type Work } from "./work.ts";
import { startWorker } from "./worker.ts";

/**
 * Runs WebAssembly kernels over ranges of items: on workers once they are started, and until then
 * on the calling thread, which answers a small job before a worker could load.
 */
export class Pool {
  readonly threads: number;
  /** For direct calls on this thread, with `scratch`. */
  readonly kernels: Kernels;
  readonly scratch: number;
  readonly #heap: Heap;
  readonly #leastItems: number;
  readonly #workers: Worker[] = [];
  /** Settles when the last work given out has left every thread. Never rejects. */
  #idle: Promise<unknown> = Promise.resolve();
  #cursor: Int32Array | undefined;
  #fail: ((error: CaliperError) => void) | undefined;

  constructor(heap: Heap, threads: number, leastItems: number) {
    this.threads = threads;
    this.#heap = heap;
    this.#leastItems = leastItems;
    this.kernels = instantiate(kernelModule, heap.memory);
    this.scratch = heap.allocate((threads + 1) * SCRATCH_BYTES);
  }

  /** Starts the workers if this many items are worth it. They load while the caller goes on. */
  expect(items: number): void {
    if (items < this.#leastItems || this.threads === 1 || this.#workers.length > 0) return;
    for (let thread = 1; thread <= this.threads; thread++) {
      const scratch = this.scratch + thread * SCRATCH_BYTES;
      const worker = startWorker({ module: kernelModule, memory: this.#heap.memory, scratch });
      worker.onerror = (event: ErrorEvent): void => {
        event.preventDefault();
        this.stopWorkers();
        this.#fail?.(new CaliperError("internal", `a worker failed: ${event.message}`));
      };
      this.#workers.push(worker);
    }
  }

  stopWorkers(): void {
    for (const worker of this.#workers.splice(0)) worker.terminate();
  }

  /**
   * Runs `kernel(...args, begin, end, scratch)` over 0 … count. One call may be in flight at a
   * time, and its promise may be awaited later, after other work on this thread.
   */
  forEach(
    kernel: RangeKernel,
    args: number[],
    count: number,
    grain: number,
    job: Job,
  ): Promise<void> {
    const cursor = this.#cursor = new Int32Array(new SharedArrayBuffer(4));
    const work: Work = { kernel, args, count, grain, cursor };
    const done = this.#workers.length > 0 && count > grain
      ? this.#runOnWorkers(work, job)
      : this.#runHere(work, job);
    this.#idle = done.catch(() => {});
    return done;
  }

  /** Drops whatever is unclaimed and waits for the rest, after which the heap is free to reuse. */
  async drain(): Promise<void> {
    this.#dropUnclaimed();
    await this.#idle;
  }

  #dropUnclaimed(): void {
    if (this.#cursor) Atomics.store(this.#cursor, 0, 2 ** 30);
  }

  async #runHere(work: Work, job: Job): Promise<void> {
    while (runGrain(this.kernels, work, this.scratch)) await job.breathe();
  }

  async #runOnWorkers(work: Work, job: Job): Promise<void> {
    job.throwIfCancelled();
    const cancel = (): void => this.#dropUnclaimed();
    job.signal?.addEventListener("abort", cancel);
    try {
      await new Promise<void>((resolve, reject) => {
        this.#fail = reject;
        let busy = this.#workers.length;
        for (const worker of this.#workers) {
          worker.onmessage = (): void => {
            if (--busy === 0) resolve();
          };
          worker.postMessage(work);
        }
      });
    } finally {
      job.signal?.removeEventListener("abort", cancel);
    }
    job.throwIfCancelled();
  }
}

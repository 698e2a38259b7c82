/** One WebGPU device, with every way that it can fail turned into a thrown error. */

import { CaliperError, messageOf } from "../support/errors.ts";

const ERROR_KINDS: GPUErrorFilter[] = ["validation", "out-of-memory", "internal"];

/** A job that is too large for a device which is otherwise sound. */
export class ExceedsGpu extends CaliperError {}

export function isSoftware({ info }: GPUAdapter): boolean {
  return info.isFallbackAdapter || /llvmpipe|swiftshader|basic render/i.test(info.description);
}

export function nameOf({ info }: GPUAdapter): string {
  return info.description || `${info.vendor} ${info.device}`;
}

export class Gpu {
  readonly device: GPUDevice;
  readonly name: string;
  readonly software: boolean;
  readonly #pipelines = new Map<string, GPUComputePipeline>();
  readonly #buffers: GPUBuffer[] = [];
  readonly #storage = new Map<string, GPUBuffer>();
  #loss: string | undefined;

  /** Asks for no limits beyond WebGPU's defaults, so what runs here runs on any adapter. */
  static async open(adapter: GPUAdapter): Promise<Gpu> {
    return new Gpu(await adapter.requestDevice(), adapter);
  }

  private constructor(device: GPUDevice, adapter: GPUAdapter) {
    this.device = device;
    this.name = nameOf(adapter);
    this.software = isSoftware(adapter);
    device.lost.then((info) => this.#loss = info.message || info.reason);
  }

  /** Runs device calls inside error scopes. WebGPU reports most faults nowhere else. */
  async guarded<T>(work: () => T | Promise<T>): Promise<T> {
    this.#throwIfLost();
    for (const kind of ERROR_KINDS) this.device.pushErrorScope(kind);
    const [outcome] = await Promise.allSettled([(async () => await work())()]);
    const scopes = await Promise.allSettled(ERROR_KINDS.map(() => this.device.popErrorScope()));
    this.#throwIfLost();
    for (const scope of scopes) {
      const fault = scope.status === "rejected" ? messageOf(scope.reason) : scope.value?.message;
      if (fault !== undefined) throw new CaliperError("gpu-failed", fault.replace(/\s+/g, " "));
    }
    if (outcome.status === "rejected") throw outcome.reason;
    return outcome.value;
  }

  /** The pipeline for a shader whose entry point is `main`, compiled once. */
  pipeline(code: string): GPUComputePipeline {
    let pipeline = this.#pipelines.get(code);
    if (!pipeline) {
      const module = this.device.createShaderModule({ code });
      pipeline = this.device.createComputePipeline({
        layout: "auto",
        compute: { module, entryPoint: "main" },
      });
      this.#pipelines.set(code, pipeline);
    }
    return pipeline;
  }

  /** The buffer lasts until `releaseBuffers`, which the engine calls after every job. */
  createBuffer(size: number, usage: GPUBufferUsageFlags): GPUBuffer {
    const buffer = this.device.createBuffer({ size, usage });
    this.#buffers.push(buffer);
    return buffer;
  }

  /** A buffer that holds this part of the heap. Kernels of one job that name the same part share it. */
  storageFor(bytes: Uint8Array): GPUBuffer {
    const key = `${bytes.byteOffset}+${bytes.length}`;
    if (!this.#storage.has(key)) {
      const buffer = this.createBuffer(
        bytes.length,
        GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST,
      );
      this.write(buffer, bytes);
      this.#storage.set(key, buffer);
    }
    return this.#storage.get(key)!;
  }

  write(buffer: GPUBuffer, bytes: Uint8Array): void {
    // Deno does not take shared memory here, so the bytes pass through a copy, a piece at a time.
    const piece = 1 << 24;
    for (let offset = 0; offset < bytes.length; offset += piece) {
      this.device.queue.writeBuffer(buffer, offset, bytes.slice(offset, offset + piece));
    }
  }

  releaseBuffers(): void {
    this.#storage.clear();
    for (const buffer of this.#buffers.splice(0)) buffer.destroy();
  }

  close(): void {
    this.releaseBuffers();
    this.device.destroy();
  }

  #throwIfLost(): void {
    if (this.#loss === undefined) return;
    throw new CaliperError("gpu-failed", `the device was lost (${this.#loss})`);
  }
}

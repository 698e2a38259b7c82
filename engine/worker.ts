import { instantiate, runGrain, type Work, type WorkerSetup } from "./work.ts";

/** A worker's whole life. It is sent as text, so it may use nothing but its arguments. */
function serve(port: MessagePort, start: typeof instantiate, run: typeof runGrain): void {
  port.onmessage = ({ data: setup }: MessageEvent<WorkerSetup>): void => {
    const kernels = start(setup.module, setup.memory);
    port.onmessage = ({ data: work }: MessageEvent<Work>): void => {
      while (run(kernels, work, setup.scratch));
      port.postMessage(null);
    };
  };
}

/** A worker loaded from a file would need permission to read wherever Caliper is installed. */
export function startWorker(setup: WorkerSetup): Worker {
  const code = `(${serve})(self, ${instantiate}, ${runGrain});`;
  const worker = new Worker(`data:text/javascript,${encodeURIComponent(code)}`, { type: "module" });
  worker.postMessage(setup);
  return worker;
}

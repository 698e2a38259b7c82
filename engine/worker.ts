import { instantiate, runGrain, type Work, type WorkerSetup } from "./work.ts";

const port = self as unknown as Pick<MessagePort, "onmessage" | "postMessage">;

port.onmessage = ({ data: setup }: MessageEvent<WorkerSetup>): void => {
  const kernels = instantiate(setup.module, setup.memory);
  port.onmessage = ({ data: work }: MessageEvent<Work>): void => {
    while (runGrain(kernels, work, setup.scratch));
    port.postMessage(null);
  };
};

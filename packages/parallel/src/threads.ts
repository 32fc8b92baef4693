import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { pathToFileURL } from "node:url";
import { MessageChannel } from "node:worker_threads";
import type { Piscina } from "piscina";
import { type Executor, ExecutorError, type Job, messageOf, type Reply, requireSize } from "./protocol.js";

export interface ThreadOptions {
  /** The path or file URL of a module whose default export is a `Setup`, or a function of `argument` that gives one. */
  readonly setup: string | URL;
  readonly argument?: unknown;
  /** Default: one for each core. */
  readonly threads?: number;
}

/** Node's worker threads. None starts before the first job. */
export function threadExecutor({ setup, argument, threads = availableParallelism() }: ThreadOptions): Executor {
  requireSize(threads, "threads");
  let pool: Piscina | undefined;
  const start = (): Piscina => {
    const url = setup instanceof URL || setup.startsWith("file:") ? String(setup) : pathToFileURL(setup).href;
    const load = createRequire(import.meta.url);
    // An import takes many turns of the event loop, and a solve with slow callbacks grants only a few a second.
    return new (load("piscina") as typeof import("piscina")).Piscina({
      filename: load.resolve("#thread-entry"),
      workerData: { setup: url, argument },
      minThreads: threads,
      maxThreads: threads,
      // Sessions must go on hearing their messages between jobs.
      atomics: "disabled",
      recordTiming: false,
      execArgv: [],
    });
  };
  return {
    size: threads,
    grain: 0.2,
    async run(job: Job, signal: AbortSignal): Promise<Reply> {
      pool ??= start();
      const { port1, port2: stop } = new MessageChannel();
      const abort = (): void => port1.postMessage(undefined);
      if (signal.aborted) abort();
      signal.addEventListener("abort", abort);
      try {
        return await pool.run({ job, stop }, { transferList: [stop] });
      } catch (cause) {
        throw new ExecutorError({
          code: "worker-died",
          message: `A thread ended in mid-job: ${messageOf(cause)}`,
          cause,
        });
      } finally {
        signal.removeEventListener("abort", abort);
        port1.close();
      }
    },
    async close(): Promise<void> {
      const closing = pool?.destroy();
      pool = undefined;
      await closing;
    },
  };
}

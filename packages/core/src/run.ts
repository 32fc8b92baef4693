import type { Answer } from "./result.js";

/** News from a running solver. A field left out keeps its last value. */
export interface Progress<Fields = object> {
  /** The objective at `best`. */
  readonly objective?: number;
  /** A proved bound on the optimum. */
  readonly bound?: number;
  /**
   * Builds the answer to give if the run stops now. It is called rarely, and only while the solver is suspended, so
   * it may read the solver's working arrays; what it returns must not share them.
   */
  readonly best?: () => Answer<Fields>;
  /** Figures to show, such as a residual or a node count. They end up in the `stats` of a stopped run. */
  readonly metrics?: Readonly<Record<string, number>>;
}

/** A request to be resumed once a promise settles. Made by `wait`. */
export interface Wait {
  readonly waitFor: PromiseLike<unknown>;
}

/** Work that can be paused. A bare `yield` lets the driver check limits and serve the event loop. Run with `yield*`. */
export type Task<Value> = Generator<Wait | undefined, Value, unknown>;

/** A task that also yields one `Progress` per iteration. A stopped run is closed, so its `finally` blocks run. */
export type Run<Fields = object, Value = Answer<Fields>> = Generator<
  Progress<Fields> | Wait | undefined,
  Value,
  unknown
>;

/** `await` for solvers: `const engine = yield* wait(load())`. Limits and cancellation apply while waiting. */
export function* wait<Value>(promise: PromiseLike<Value>): Task<Value> {
  let outcome: { value: Value } | { error: unknown } | undefined;
  const waitFor = promise.then(
    (value) => {
      outcome = { value };
    },
    (error: unknown) => {
      outcome = { error };
    },
  );
  while (outcome === undefined) yield { waitFor };
  if ("error" in outcome) throw outcome.error;
  return outcome.value;
}

export function isWait(step: object): step is Wait {
  return "waitFor" in step;
}

type Steps<Step, Value> = Generator<Step | Wait | undefined, Value, unknown>;

/**
 * Runs one method as part of another: `yield* relay(run, translate)`. Pauses and waits pass through, and each other
 * step becomes what `translate` returns, which is undefined for a bare pause. If `isEnough` holds after such a step,
 * the run is closed and its value is undefined.
 */
export function relay<Step extends object, Value, News>(
  run: Steps<Step, Value>,
  translate: (step: Step) => News,
): Steps<News, Value>;
export function relay<Step extends object, Value, News>(
  run: Steps<Step, Value>,
  translate: (step: Step) => News,
  isEnough: () => boolean,
): Steps<News, Value | undefined>;
export function* relay<Step extends object, Value, News>(
  run: Steps<Step, Value | undefined>,
  translate: (step: Step) => News,
  isEnough?: () => boolean,
): Steps<News, Value | undefined> {
  try {
    for (;;) {
      const { done, value } = run.next();
      if (done) return value;
      if (value === undefined || isWait(value)) yield value;
      else {
        yield translate(value);
        if (isEnough?.()) return undefined;
      }
    }
  } finally {
    run.return(undefined);
  }
}

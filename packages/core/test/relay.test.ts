import { relay } from "@infimum/core";
import { expect, test } from "vitest";

const waiting = { waitFor: Promise.resolve() };

function* inner(log) {
  try {
    yield* [{ bound: 1 }, undefined, waiting, { bound: 2 }];
    return "end";
  } finally {
    log.push("closed");
  }
}

function* outer(log, isEnough) {
  log.push(yield* relay(inner(log), ({ bound }) => ({ bound: -bound }), isEnough));
}

test("steps are translated, and pauses and waits pass through", () => {
  const log = [];
  expect([...outer(log)]).toEqual([{ bound: -1 }, undefined, waiting, { bound: -2 }]);
  expect(log).toEqual(["closed", "end"]);
});

test("the inner run is closed when it has done enough, and when the outer one is stopped", () => {
  const [enough, stopped] = [[], []];
  expect([...outer(enough, () => true)]).toEqual([{ bound: -1 }]);
  const run = outer(stopped);
  run.next();
  run.return();
  expect([enough, stopped]).toEqual([["closed", undefined], ["closed"]]);
});

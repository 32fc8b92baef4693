#!/usr/bin/env node
import { InfimumError } from "@infimum/core";
import { Command, CommanderError } from "commander";
import manifest from "../package.json";
import { addBatch } from "./commands/batch.js";
import { addConvert } from "./commands/convert.js";
import { addEvaluate } from "./commands/evaluate.js";
import { addExplain } from "./commands/explain.js";
import { addSchema } from "./commands/schema.js";
import { addSolve } from "./commands/solve.js";
import { addSolvers } from "./commands/solvers.js";
import { addVerify } from "./commands/verify.js";
import { addWorker } from "./commands/worker.js";
import { printable } from "./output/text.js";

const [BAD_INPUT, FAULT] = [2, 3];

const program = new Command("infimum")
  .description("Solves optimization problems, and claims only what it proved.")
  .version(manifest.version)
  .exitOverride();
for (const add of [
  addSolve,
  addBatch,
  addWorker,
  addExplain,
  addVerify,
  addEvaluate,
  addConvert,
  addSolvers,
  addSchema,
])
  add(program);

// A reader that has seen enough, such as `head`, is no fault.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : BAD_INPUT;
  else if (error instanceof InfimumError) {
    console.error(`error: ${error.message.split("\n").map(printable).join("\n")}`);
    if (error.code === "no-solver") console.error("For ways to restate a model, see docs/choosing.md in the manual.");
    process.exitCode = BAD_INPUT;
  } else {
    console.error("This is a fault in Infimum or in a plugin:", error);
    process.exitCode = FAULT;
  }
}

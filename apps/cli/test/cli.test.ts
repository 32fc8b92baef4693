import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect, test } from "vitest";
import { progressLine } from "../src/output/progress.js";
import { drawSvg } from "../src/output/svg.js";
import { loadPlugins } from "../src/plugins.js";

const main = fileURLToPath(new URL("../dist/main.js", import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), "infimum-cli-"));
afterAll(() => rmSync(cwd, { recursive: true }));

// Every run forbids eval, as a content security policy would.
const node = ["--disallow-code-generation-from-strings", main];
const infimum = (...args) => spawnSync(process.execPath, [...node, ...args], { cwd, encoding: "utf8" });
const save = (name, text) => writeFileSync(join(cwd, name), text);

save("cost.csv", "item;cost\nnuts;1,5\nbolts;2\n");
save(
  "m.yaml",
  "variables: { x: { size: 2, lower: 0, integer: true } }\ndata: { c: { file: cost.csv } }\nminimize: dot(c, x)\nsubjectTo: [need: 2*sum(x) >= 5]\n",
);

test("solves, and verifies what it saved", () => {
  const { status, stdout, stderr } = infimum("solve", "m.yaml", "--json");
  expect([status, stderr]).toEqual([0, ""]);
  expect(JSON.parse(stdout)).toMatchObject({ status: "optimal", objective: 4.5, values: { x: [3, 0] } });
  save("good.json", stdout);
  save("bad.json", stdout.replace("[3,0]", "[2,0]"));
  expect(infimum("verify", "m.yaml", "good.json").status).toBe(0);
  expect(infimum("verify", "m.yaml", "bad.json")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("violates need"),
  });
});

test("exits with 1 for an open question and 2 for bad input", () => {
  expect(infimum("solve", "m.yaml", "--time-limit", "0")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("time-limit"),
  });
  expect(infimum("solve", "none.yaml")).toMatchObject({ status: 2, stderr: expect.stringContaining("no such file") });
  expect(infimum("solve", "m.yaml", "--gap", "tight").status).toBe(2);
});

test("converts into another folder, and leaves no file when it cannot", () => {
  mkdirSync(join(cwd, "out"));
  expect(infimum("convert", "m.yaml", "out/m.json").status).toBe(0);
  expect(infimum("convert", "out/m.json", "out/m.mps.gz").status).toBe(0);
  expect(JSON.parse(infimum("solve", "out/m.mps.gz", "--json").stdout).objective).toBe(4.5);
  save("curved.yaml", "variables: { x: {} }\nminimize: exp(x)");
  expect(infimum("convert", "curved.yaml", "out/curved.lp").status).toBe(2);
  expect(readdirSync(join(cwd, "out"))).toEqual(["m.json", "m.mps.gz"]);
});

test("the schema in docs is the one that the command prints", () => {
  const saved = readFileSync(new URL("../../../docs/model.schema.json", import.meta.url), "utf8");
  expect(JSON.parse(infimum("schema").stdout)).toEqual(JSON.parse(saved));
});

test("Ctrl-C prints the best answer so far, here a plugin's", async () => {
  save(
    "plugin.mjs",
    `const kind = { name: "wait", blank: { x: null }, prepare: () => 0, check: () => ({ violation: 0, objective: 7 }) };
    function* run() {
      yield { best: () => ({ status: "feasible", x: [1] }) };
      console.error("started");
      for (;;) yield;
    }
    const readers = [{ name: "wait", extensions: [".wait"], read: () => ({ kind: "wait" }) }];
    export default () => ({ name: "wait", readers, solvers: [{ name: "wait/ever", description: "", kind, run }] });`,
  );
  save("a.wait", "");
  const child = spawn(process.execPath, [...node, "solve", "a.wait", "--json", "--plugin", "plugin.mjs"], { cwd });
  await once(child.stderr, "data");
  child.kill("SIGINT");
  const [[output], [code]] = await Promise.all([once(child.stdout, "data"), once(child, "exit")]);
  expect(JSON.parse(output)).toMatchObject({ status: "feasible", stoppedBy: "cancelled", objective: 7 });
  expect(code).toBe(1);
});

test("a plugin loads from its package's folder", async () => {
  mkdirSync(join(cwd, "own"));
  save("own/package.json", '{ "name": "own", "exports": { "import": "./entry.mjs" } }');
  save("own/entry.mjs", 'export default { name: "own" };');
  expect((await loadPlugins({ plugin: [join(cwd, "own")] }))[0].name).toBe("own");
});

test("a terminal gets one progress line, and a pipe none", () => {
  const written = [];
  const line = progressLine({ isTTY: true, columns: 80, write: (text) => written.push(text) });
  line.show({ seconds: 1.25, objective: 10, bound: 9, gap: 0.1, metrics: { nodes: 3 } });
  expect(written).toEqual(["\r\x1b[K1.3 s  best 10  bound 9  gap 0.1  nodes 3"]);
  expect(progressLine({ isTTY: false })).toBeUndefined();
});

test("markup in a chart stays text", () => {
  const markup = '<script>alert("x")</script>';
  const svg = drawSvg({
    title: markup,
    xLabel: markup,
    yLabel: markup,
    layers: [
      {
        mark: "points",
        name: markup,
        points: [
          [1, 1],
          [Number.NaN, 2],
        ],
      },
    ],
  });
  expect(svg).not.toMatch(/<script|NaN/);
  expect(svg.match(/&#60;script/g)).toHaveLength(5);
});

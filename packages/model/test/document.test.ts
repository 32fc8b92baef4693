import { createOptimizer, InvalidProblemError } from "@infimum/core";
import { compileModel, createModel, modelKind, parseModel } from "@infimum/model";
import { expect, test } from "vitest";

const compile = (text) => compileModel(parseModel(text, { file: "m.yaml" }));
const head = "variables:\n  load: { size: 2, lower: 0 }\n";

test.each([
  [`${head}minimise: 1`, /m\.yaml:3:1: .*Did you mean "minimize"/],
  [`${head}minimize: 2*laod[0]`, /m\.yaml:3:13: minimize: Unknown name "laod"\. Did you mean "load"/],
  [`${head}minimize: 2 load[0]`, /m\.yaml:3:13: .*needs a \*/],
  [`${head}minimize: load[2]`, /m\.yaml:3:15: .*has 0 to 1/],
  [`${head}minimize: load`, /Use sum or dot/],
  [`${head}minimize: sqr(load[0])`, /Did you mean "sqrt"/],
  [`${head}subjectTo:\n  - cap: sum(load) < 3`, /m\.yaml:4:20: subjectTo\[0\]\.cap: .*Write <=/],
  [`${head}subjectTo:\n  - load <= [1, 2, 3]`, /Cannot combine a vector of 2 with a vector of 3/],
  [`${head}data: { a: [1, .nan] }`, /m\.yaml:3:16: data\.a\[1\]: Expected a finite number/],
  [`${head}data: { a: [[1, 2], [3]] }`, /data\.a\[1\]: Expected 2 entries/],
  [`${head}data: { load: 1 }`, /already in use/],
  [`${head}minimize: 1\nminimize: 2`, /m\.yaml:4:1: The key "minimize" appears twice/],
  ['{"variables": {"x": {},\n "x": {}}}', /m\.yaml:2:2: The key "x" appears twice/],
  ["variables: { x: { uper: 1 } }", /Did you mean "upper"/],
  [`${head}minimize: load' * load`, /m\.yaml:3:15: .*no transpose/],
  [`${head}minimize: sum(load[0:1])`, /no slices/],
  [`${head}minimize: sum(load[i] for i in 0..1)`, /no loops/],
  [`${head}minimize: norm(load)`, /norm1, norm2/],
  [`${head}subjectTo: [load[0] <= 1]`, /quote a formula/],
  ["variables: { x: { upper: cap } }", /goes under subjectTo/],
  [`${head}minimize: process.exit(1)`, /Unexpected "\."/],
])("fault %# is named with its place", (text, message) => {
  expect(() => compile(text)).toThrow(InvalidProblemError);
  expect(() => compile(text)).toThrow(message);
});

const laughs = Array.from({ length: 12 }, (_, k) => `  a${k + 1}: &a${k + 1} [${Array(9).fill(`*a${k}`)}]`).join("\n");

test.each([
  ["aliases", `data:\n  a0: &a0 [1]\n${laughs}`, /aliases written out.*limit of 20,000,000/],
  ["JSON nesting", `{"data": ${"[".repeat(1e5)}${"]".repeat(1e5)}}`, /limit of 64 levels/],
  ["YAML nesting", `data: ${"[".repeat(1e5)}`, /limit of 64 levels/],
  ["YAML block nesting", `data:\n${"- ".repeat(1e5)}1`, /limit of 64 levels/],
  ["YAML indentation", Array.from({ length: 2500 }, (_, k) => `${" ".repeat(k)}a:`).join("\n"), /limit of 64 levels/],
  ["YAML size", `a: 1\n${"#".repeat(5e6)}`, /limit of 4,000,000 characters/],
  ["formula nesting", `${head}minimize: ${"(".repeat(1e5)}`, /limit of 256/],
  ["variables", "variables: { x: { size: 1000000000 } }", /limit of 1,000,000 variables/],
  ["a matrix", `${head}data: { A: { rows: 2000000000, columns: 2, entries: [] } }`, /limit of 1,000,000 rows/],
  [
    "vector formulas",
    "variables: { x: { size: 1 } }\ndata: { A: { rows: 9999, columns: 9999, entries: [] } }\nminimize: sum(A*x[0])",
    /limit of 3,000,000/,
  ],
])("the limit on %s is named", (_, text, message) => {
  expect(() => compile(text)).toThrow(message);
});

test("text that was pasted, merged or saved on another system means the same", () => {
  const { lower, upper, constraints } = compile(
    "\uFEFFvariables:\r\n\u00A0 x: &range { lower: −1.5e−1, upper: 2 }\r\n  y: { <<: *range, upper: 3 }\r\nsubjectTo:\r\n  - 2 × x – y ≥ −4\r\n",
  );
  expect([...lower, ...upper, constraints[0].lower]).toEqual([-0.15, -0.15, 2, 3, -4]);
});

test("code fences, comment lines and decomposed accents do no harm", () => {
  const text = '```json\n// a plan\n{"name": null, "variables": {"caf\u00E9": {}}, "minimize": "cafe\u0301"}\n```\n';
  expect(compile(text).variables[0].name).toBe("caf\u00E9");
});

test("names like __proto__ are just names", () => {
  const optimizer = createOptimizer({ plugins: [{ name: "models", kinds: [modelKind] }] });
  for (const text of [
    '{"variables": {"__proto__": {}, "constructor": {}}, "minimize": "__proto__ + 2*constructor"}',
    "variables: { __proto__: {}, constructor: {} }\nminimize: __proto__ + 2*constructor",
  ]) {
    const values = JSON.parse('{"__proto__": 1, "constructor": 3}');
    expect(optimizer.verify(parseModel(text), { status: "feasible", values })).toMatchObject({
      verdict: "valid",
      objective: 7,
    });
  }
  expect(() => compile(`${head}minimize: toString`)).toThrow(/Unknown name/);
});

test("an answer is checked against the formulas", () => {
  const optimizer = createOptimizer({ plugins: [{ name: "models", kinds: [modelKind] }] });
  const model = createModel({
    variables: { n: { integer: true, upper: 5 } },
    minimize: "n",
    subjectTo: [{ root: "sqrt(n) >= 1" }],
  });
  const faults = (n, claims) => optimizer.verify(model, { status: "optimal", values: { n }, ...claims }).faults.join();
  expect(faults(1)).toBe("");
  expect(faults(6)).toMatch(/bounds of n/);
  expect(faults(1.5)).toMatch(/integrality of n/);
  expect(faults(-1)).toMatch(/violates root/);
  expect(faults(2, { objective: 1 })).toMatch(/the point gives 2/);
  expect(faults(2, { objective: 2, bound: 3 })).toMatch(/bound 3 excludes/);
});

test("a time limit stops the compilation of a large model, but a small one is always checked", async () => {
  const optimizer = createOptimizer({ plugins: [{ name: "models", kinds: [modelKind] }] });
  const solve = (terms) =>
    optimizer.solve(createModel({ variables: { x: {} }, minimize: `${"x + ".repeat(terms)}y` }), { timeLimit: 0 });
  await expect(solve(100)).rejects.toThrow('Unknown name "y"');
  expect(await solve(100_000)).toMatchObject({
    status: "unknown",
    stoppedBy: "time-limit",
    solver: "none",
    values: null,
  });
});

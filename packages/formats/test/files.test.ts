import { createOptimizer, createRandom, InfimumError } from "@infimum/core";
import { formats, parseLp, parseMps, readProblem, writeModel } from "@infimum/formats";
import { asDense } from "@infimum/linalg";
import { compileModel, createModel, modelBlocks, quadraticForm, quoteName } from "@infimum/model";
import fc from "fast-check";
import { gzipSync, strToU8 } from "fflate";
import { describe, expect, test } from "vitest";
import * as samples from "./samples.js";

const blocks = createOptimizer({ plugins: [formats()] }).extensions(modelBlocks);

/** Everything that a model says, as numbers. */
function meaning(given) {
  const model = compileModel(given, { blocks });
  const list = (vector) => Array.from(vector, (entry) => entry + 0);
  const form = (expression) => {
    const { quadratic, linear, constant } = quadraticForm(expression, model.size);
    return { quadratic: list(asDense(quadratic).data), linear: list(linear), constant: constant + 0 };
  };
  const rows = model.constraints.map(({ expression, lower, upper }) => {
    const { constant, ...rest } = form(expression);
    return { ...rest, bounds: list([lower - constant, upper - constant]) };
  });
  const [lower, upper, integer] = [model.lower, model.upper, model.integer].map(list);
  return {
    sense: model.sense,
    objective: form(model.objectives[0]),
    rows,
    lower,
    upper,
    integer,
    sets: blocks.map(model.contentOf),
  };
}

describe.each(Object.entries(samples))("%s", (extension, text) => {
  const expected = meaning(readProblem(samples.yaml));
  const file = `sample.${extension}`;

  test.each(
    Object.entries({
      plain: strToU8(text),
      "with a mark and CRLF": strToU8(`\uFEFF${text.replaceAll("\n", "\r\n")}`),
      "in UTF-16": Buffer.from(`\uFEFF${text}`, "utf16le"),
      "in Windows-1252": Buffer.from(text.replaceAll("≤", "<="), "latin1"),
      gzipped: gzipSync(strToU8(text)),
      "ending in Ctrl-Z": strToU8(`${text}\x1a`),
    }),
  )("%s", (_, bytes) => {
    expect(meaning(readProblem(bytes, { file }))).toEqual(expected);
    expect(meaning(readProblem(bytes))).toEqual(expected);
  });

  test("damaged copies give a model or a typed error", () => {
    const random = createRandom(Number(process.env.PROPERTY_SEED ?? 1));
    const pieces = text.split(/(?<=\W)/);
    const extras = [
      "[",
      "]",
      "(",
      ":",
      "::",
      "-",
      "^",
      "/ 0",
      "1e999",
      "inf",
      "0",
      "\n",
      " ",
      "\\*",
      "`",
      '"',
      "__proto__",
      "S1",
      "SOS\n",
      "*a",
      "&a ",
      "@",
      "null",
    ];
    const pick = (items) => items[random.integer(items.length)];
    let refused = 0;
    for (let trial = Number(process.env.FUZZ_RUNS ?? 400); trial > 0; trial--) {
      const copy = [...pieces];
      for (let edits = 1 + random.integer(3); edits > 0; edits--) {
        copy.splice(
          random.integer(copy.length),
          random.integer(3),
          ...[pick(pieces), pick(extras)].slice(random.integer(3)),
        );
      }
      try {
        compileModel(readProblem(copy.join(""), { file }), { blocks });
      } catch (error) {
        if (!(error instanceof InfimumError)) throw new Error(copy.join(""), { cause: error });
        refused++;
      }
    }
    expect(refused).toBeGreaterThan(100);
  });
});

test("what is written reads back the same, whatever the names", () => {
  const name = fc.oneof(
    fc.string({ minLength: 1, maxLength: 6 }),
    fc.constantFrom(
      "end",
      "st",
      "free",
      "inf",
      "e1",
      "S1",
      "2x",
      "a b",
      "a_b",
      "pi",
      "sum",
      "__proto__",
      "RHS",
      "é\n",
      "max",
      "<<",
    ),
  );
  const number = fc.oneof(fc.integer({ min: -4, max: 4 }), fc.constantFrom(0.375, -(2 ** -20), 2 ** 25));
  const bounds = fc.constantFrom(
    {},
    { lower: 0 },
    { upper: -2 },
    { lower: -1, upper: 1 / 3 },
    { lower: 3, upper: 3 },
    { lower: 0, upper: 9 },
  );
  const models = fc.uniqueArray(name, { minLength: 3, maxLength: 3 }).chain((names) => {
    const [x, y, z] = names.map(quoteName);
    const formula = fc
      .array(fc.tuple(number, fc.constantFrom(x, y, z, `${x}*${y}`, `${z}^2`)), { maxLength: 3 })
      .map((terms) => terms.map((term) => term.join("*")).join(" + ") || `0*${x}`);
    const row = fc
      .tuple(formula, fc.constantFrom("$ <= 1", "$ >= -0.1", "$ = 7", "-1 <= $ <= 2.5"))
      .map(([f, shape]) => shape.split("$").join(f));
    const variable = fc.tuple(bounds, fc.boolean()).map(([range, integer]) => ({ ...range, integer }));
    return fc.record(
      {
        variables: fc
          .tuple(variable, variable)
          .map((specs) => Object.fromEntries([...specs, { lower: 0, upper: 9 }].map((spec, k) => [names[k], spec]))),
        maximize: formula.map((f) => `${f} - 3`),
        subjectTo: fc.array(row, { maxLength: 3 }),
        sos: fc.constant([{ type: 2, members: [z, x, y] }]),
        semicontinuous: fc.constant([`2 <= ${z} <= 9`]),
      },
      { requiredKeys: ["variables", "maximize", "subjectTo"] },
    );
  });
  fc.assert(
    fc.property(models, fc.constantFrom("lp", "mps", "json", "yaml"), (document, format) => {
      // A name like "7" would come first among an object's keys, which changes nothing but the order.
      fc.pre(Object.keys(document.variables).every((key) => !/^\d+$/.test(key)));
      const model = createModel(document);
      expect(meaning(readProblem(writeModel(model, format), { file: `out.${format}` }))).toEqual(meaning(model));
    }),
    { numRuns: Number(process.env.FUZZ_RUNS ?? 300) },
  );
});

test("LP and MPS refuse a model that they cannot hold", () => {
  expect(() => writeModel(createModel({ variables: { x: {} }, minimize: "exp(x)" }), "lp")).toThrow(
    /objective is neither linear nor/,
  );
});

test("LP constraints need no names, and take constants on either side", () => {
  const text =
    "min\n x + y\nst\n x + 2 y >= 2\n -x + y - 1 =< 3\n 2 < x + y\n c: 3 >= x - y >= -3\n x >= y + 1\nbounds\n x free\n -inf <= y <= 1e30\nend";
  const { rows, lower, upper } = meaning(parseLp(text));
  expect(rows.map(({ linear, bounds }) => [...linear, ...bounds])).toEqual([
    [1, 2, 2, Infinity],
    [-1, 1, -Infinity, 4],
    [1, 1, 2, Infinity],
    [1, -1, -3, 3],
    [1, -1, 1, Infinity],
  ]);
  expect([...lower, ...upper]).toEqual([-Infinity, -Infinity, Infinity, Infinity]);
});

test("LP has a section of binaries and comments within a line, and MPS may name its objective among free rows", () => {
  const lp = "Maximize\n a + \\* worth double *\\ 2 b\nSubject To\n a + b <= 1\nBinaries\n a b\nEnd";
  const mps = `NAME
OBJSENSE
 MAX
OBJNAME
 gain
ROWS
 N unused
 N gain
 L limit
COLUMNS
 a unused 9 gain 1
 a limit 1
 b gain 2 limit 1
RHS
 rhs limit 1
BOUNDS
 BV bound a
 BV bound b
ENDATA`;
  const binary = { lower: 0, upper: 1, integer: true };
  const stated = createModel({ variables: { a: binary, b: binary }, maximize: "a + 2*b", subjectTo: ["a + b <= 1"] });
  for (const read of [parseLp(lp), parseMps(mps)]) expect(meaning(read)).toEqual(meaning(stated));
});

test("fixed MPS may have spaces in names, and each row type has its own range", () => {
  const line = (type, a, b, value) => ` ${type.padEnd(3)}${a.padEnd(10)}${b.padEnd(10)}${value}`.trimEnd();
  const each = (name, values) => ["R 1", "R 2", "R 3", "R 4"].map((row, i) => line("", name, row, values[i]));
  const text = [
    "NAME\nROWS\n N  COST\n L  R 1\n G  R 2\n E  R 3\n E  R 4",
    "COLUMNS",
    ...each("X 1", [1, 1, 1, 1]),
    "RHS",
    ...each("", [5, 5, 5, 5]),
    "RANGES",
    ...each("RNG", [-2, -2, 2, -2]),
    "BOUNDS",
    line("UP", "BND", "X 1", -1),
    "ENDATA",
  ].join("\n");
  const { rows, lower, upper } = meaning(parseMps(text));
  expect(rows.map(({ bounds }) => bounds)).toEqual([
    [3, 5],
    [5, 7],
    [5, 7],
    [3, 5],
  ]);
  expect([...lower, ...upper]).toEqual([-Infinity, -1]);
});

test.each([
  ["a.lp", samples.lp.replace("End", ""), /a\.lp:\d+:1: The file ends without End/],
  ["a.lp", samples.lp.replace("disc:", "disc: y = 1 ->"), /a\.lp:6:\d+: Indicator constraints/],
  ["a.lp", samples.lp.replace("Generals", "General Constraints"), /a\.lp:10:1: General/],
  ["a.mps", samples.mps.replace("RANGES", "INDICATORS"), /a\.mps:16: The section INDICATORS/],
  ["a.mps", samples.mps.replace("R  range", "R  rnage"), /a\.mps:17: There is no row "rnage"/],
  ["a.qplib", samples.qplib.replace("2 # variables", "2000000000"), /a\.qplib:4: .*limit of 1,000,000/],
  ["a.lp.gz", gzipSync(strToU8(samples.lp)).slice(0, 60), /gzip data is damaged/],
  ["a.lp.gz", Buffer.concat(Array(9).fill(gzipSync(new Uint8Array(2 ** 23), { level: 1 }))), /limit of 64 MB/],
  [
    "a.yaml",
    "variables: { x: {} }\ndata: { d: { file: secret.csv } }",
    /a\.yaml:2:\d+: data\.d: Reading "secret\.csv" is not allowed/,
  ],
])("refusal %# names its place and cause", (file, content, message) => {
  expect(() => readProblem(content, { file })).toThrow(message);
});

import * as z from "zod/mini";

/** Unlike zod's numbers, it may be infinite. */
export const extendedNumber = z.custom<number>((value) => typeof value === "number" && !Number.isNaN(value));

const formula = z.union([z.string(), z.number()]);

function oneOrList<Item extends z.ZodMiniType>(
  item: Item,
  what: string,
  advice = "",
): z.ZodMiniUnion<readonly [Item, z.ZodMiniArray<Item>]> {
  return z.union([item, z.array(item)], { error: `Expected ${what}, or a list of them${advice}` });
}

const bound = oneOrList(
  z.nullable(extendedNumber),
  "a number or null",
  ". A bound with a formula goes under subjectTo",
);

export const variableSchema = z.strictObject({
  size: z.optional(
    z
      .int({ error: "Expected a whole number. For a matrix, declare a vector for each row" })
      .check(z.gte(1, "Expected at least 1")),
  ),
  lower: z.optional(bound),
  upper: z.optional(bound),
  integer: z.optional(oneOrList(z.boolean(), "true or false")),
  start: z.optional(oneOrList(z.nullable(z.number()), "a number")),
});

export const objectiveSchema = oneOrList(formula, "a formula");

/** Mappings of names are checked entry by entry elsewhere, since zod drops a key named `__proto__`. */
export const documentSchema = z.object({
  $schema: z.optional(z.string({ error: "Expected text" })),
  name: z.nullish(z.union([z.string(), z.number()], { error: "Expected text" })),
  variables: z.optional(z.unknown()),
  data: z.optional(z.unknown()),
  minimize: z.optional(z.unknown()),
  maximize: z.optional(z.unknown()),
  subjectTo: z.optional(z.unknown()),
  assume: z.optional(z.enum(["convex", "pseudoconvex"], { error: "Expected convex or pseudoconvex" })),
});

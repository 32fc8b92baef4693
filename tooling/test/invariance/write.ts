// One problem as a model, either plainly or as someone else might state it.

/** Variable j is written as unit·(x + shift), and each formula is multiplied by a weight. */
export function plainStyle({ variables }) {
  return { units: variables.map(() => 1), shifts: variables.map(() => 0), weight: 1, pick: (first) => first };
}

export function randomStyle({ variables, denominator }, random) {
  const pick = (...choices) => choices[random.integer(choices.length)];
  const unit = () => pick(1e-6, 1e-3, 1, 1e3, 1e6);
  const [shared, farthest] = [pick(undefined, unit()), pick(0, 0, 100, 10_000, 1e6)];
  return {
    units: variables.map(({ integer }) => (integer ? 1 : (shared ?? unit()))),
    shifts: variables.map(() => pick(0, 1, -1) * random.integer(farthest + 1)),
    weight: pick(1, 1e-6, denominator ? 1e-3 : 1e-12, 1e6),
    pick,
  };
}

export function modelOf(problem, { units, shifts, weight, pick }) {
  // Multiplied out, larger terms would round by more than the gap.
  const isExpanded = pick(true, false) && shifts.every((shift) => Math.max(1, weight) * shift ** 2 <= 1e8);
  const formula = (terms, factor) =>
    (isExpanded ? expanded(terms, shifts) : terms)
      .filter(([coefficient]) => coefficient !== 0)
      .map(([coefficient, ...indices]) =>
        isExpanded
          ? [`(${indices.reduce((c, j) => c / units[j], factor * coefficient)})`, ...indices.map((j) => `v${j}`)]
          : [`(${factor * coefficient})`, ...indices.map((j) => `(v${j}/${units[j]} - (${shifts[j]}))`)],
      )
      .map((factors) => factors.join("*"))
      .join(" + ") || "0";
  const inequality = (terms, right = "0", [plain, turned] = ["<=", ">="]) => {
    const [factor, offset] = [pick(1, -1) * pick(1, 1e-6, 1e6), pick(0, 3)];
    return `${formula([...terms, [offset]], factor)} ${factor > 0 ? plain : turned} (${factor})*(${right} + ${offset})`;
  };
  const stated = (constraints) =>
    constraints.flatMap((terms) => [terms, ...pick([], [], [[...terms, [-1]]])]).map((terms) => inequality(terms));
  const goal = (terms, factor, parts = [], over = "") => {
    const sense = pick("minimize", "maximize");
    const signed = sense === "minimize" ? factor : -factor;
    const bent = parts.map((part) => ` + (${signed})*${part.shape(formula(part.terms, 1))}`).join("");
    return { [sense]: `(${formula(terms, signed)}${bent})${over}` };
  };
  const level = (from, to) => {
    const [variables, rows] = [{}, []];
    for (let j = from; j < to; j++) {
      const { lower, upper, integer = false } = problem.variables[j];
      const written = (x) => (x === undefined ? null : units[j] * (x + shifts[j]));
      const isInRows = lower !== undefined && pick(false, false, true);
      variables[`v${j}`] = isInRows ? { integer } : { lower: written(lower), upper: written(upper), integer };
      if (isInRows) rows.push(inequality([[-1, j], [lower]]), inequality([[1, j], [-upper]]));
    }
    return { variables, rows };
  };

  const { objective, denominator, constraints, equalities = [], follower, chance } = problem;
  const { variables, rows } = level(0, follower?.from ?? units.length);
  for (const terms of equalities.flatMap((terms) => pick([terms], [terms, terms])))
    rows.push(inequality(terms, "0", ["==", "=="]));
  const over = denominator ? `/(${formula(denominator, 1)})` : "";
  const document = {
    variables,
    ...goal(objective, weight, problem.parts, over),
    subjectTo: [...stated(constraints), ...rows],
  };
  if (follower) {
    const { variables, rows } = level(follower.from, units.length);
    const subjectTo = [...stated(follower.constraints), ...rows];
    document.follower = { variables, ...goal(follower.objective, pick(1, 1e-6, 1e6)), subjectTo };
  }
  if (chance) {
    document.chance = {
      probability: 0.7,
      subjectTo: chance.map(({ terms }, i) => inequality(terms, `xi${i}`)),
      scenarios: Object.fromEntries(chance.map(({ outcomes }, i) => [`xi${i}`, outcomes])),
    };
  }
  return document;
}

/** The polynomial in x + shift, with like terms collected while they are still whole. */
function expanded(terms, shifts) {
  const sums = new Map();
  const add = (coefficient, kept, [j, ...rest]) => {
    const key = kept.toSorted().join();
    if (j === undefined) return sums.set(key, [(sums.get(key)?.[0] ?? 0) + coefficient, ...kept]);
    add(coefficient, [...kept, j], rest);
    add(-coefficient * shifts[j], kept, rest);
  };
  for (const [coefficient, ...indices] of terms) add(coefficient, [], indices);
  return [...sums.values()];
}

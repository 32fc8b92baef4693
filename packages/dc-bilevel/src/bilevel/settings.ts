/** Each solver takes only its own, and the defaults differ among them. */
export interface BilevelSettings {
  /** For the local methods: how many starting points to try. */
  readonly starts?: number;
  /** For `relaxation`: the most nodes to spend on a proof. */
  readonly proofNodes?: number;
  /** For several leader objectives: how many compromises to find. */
  readonly points?: number;
  /** The p of the norm in which the distance to the ideal point is measured. */
  readonly norm?: number;
  /** One for each leader objective. They ask for that one compromise. */
  readonly weights?: readonly number[];
  /** What scales the leader's objectives, or a [least, most] for each. */
  readonly ranges?: "payoff" | "joint" | readonly (readonly [least: number, most: number])[];
  /** For the DCA and rectangle methods: the first price of complementarity. */
  readonly penalty?: number;
  /** For `penalty-dca`: how the leader's quadratic becomes a difference of convex ones. */
  readonly splitting?: "shift" | "proximal" | readonly (readonly number[])[];
  /** A descent ends at a step this short. */
  readonly stepTolerance?: number;
  /** DCA ends at a gain this small. */
  readonly valueTolerance?: number;
  /** For `dca-branching`: how near the best value a node's point must be for DCA to start from it. */
  readonly restartWithin?: number;
  /** For `copolyblock`: what solves its subproblems. */
  readonly subsolver?: "sqp" | "neurodynamic";
  /** For `copolyblock`: the direction of its rays. */
  readonly direction?: "ranges" | "ones";
  /** For `trust-region`: the curvature of its model. */
  readonly hessian?: "exact" | "secant";
  /** For `trust-region`: the slope at which it ends. */
  readonly tolerance?: number;
  /** For `trust-region`: how many earlier values a step is compared with. */
  readonly memory?: number;
}

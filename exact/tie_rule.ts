import { bigSign, type BigVec3 } from "./integers.ts";

/**
 * The one tie rule: every query is taken as shifted by (ε, ε², ε³), for an ε smaller than any
 * number. A predicate that is linear in the query point, and exactly zero there, therefore takes
 * the sign of the first nonzero entry of its gradient. Zero remains only if it is constant.
 */
export function breakTie(gradient: BigVec3): number {
  return bigSign(gradient[0]) || bigSign(gradient[1]) || bigSign(gradient[2]);
}

/**
 * The least value with at least half of the weight at or below it. Reorders both arrays, and takes
 * linear time on average.
 */
export function weightedMedian(values: Float64Array, weights: Float64Array): number {
  let needed = 0;
  for (let i = 0; i < weights.length; i++) needed += weights[i] / 2;
  const swap = (i: number, j: number): void => {
    const value = values[i], weight = weights[i];
    values[i] = values[j];
    weights[i] = weights[j];
    values[j] = value;
    weights[j] = weight;
  };
  for (let begin = 0, end = values.length, seed = 1;;) {
    // Pseudo-random pivots, since models are full of sorted and periodic runs.
    seed = Math.imul(seed, 1664525) + 1013904223 >>> 0;
    const pivot = values[begin + Math.floor(seed / 2 ** 32 * (end - begin))];
    let below = begin, above = end, weightBelow = 0, weightAt = 0;
    for (let i = begin; i < above;) {
      if (values[i] < pivot) {
        weightBelow += weights[i];
        swap(i++, below++);
      } else if (values[i] > pivot) swap(i, --above);
      else weightAt += weights[i++];
    }
    if (below > begin && weightBelow >= needed) {
      end = below;
    } else if (above < end && weightBelow + weightAt < needed) {
      needed -= weightBelow + weightAt;
      begin = above;
    } else return pivot;
  }
}

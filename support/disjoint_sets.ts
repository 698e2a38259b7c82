/** Union-find over 0 … size − 1. A set is named by its lowest member, whatever the join order. */
export class DisjointSets {
  readonly #parent: Int32Array;

  constructor(size: number) {
    const parent = new Int32Array(size);
    for (let item = 0; item < size; item++) parent[item] = item;
    this.#parent = parent;
  }

  find(item: number): number {
    const parent = this.#parent;
    while (parent[item] !== item) {
      parent[item] = parent[parent[item]];
      item = parent[item];
    }
    return item;
  }

  join(first: number, second: number): void {
    const a = this.find(first), b = this.find(second);
    if (a < b) this.#parent[b] = a;
    else this.#parent[a] = b;
  }

  /** Splits `items` by the set of each one's key, in order of first appearance. */
  group(items: Iterable<number>, keyOf: (item: number) => number = (item) => item): number[][] {
    const groups = new Map<number, number[]>();
    for (const item of items) {
      const root = this.find(keyOf(item));
      const group = groups.get(root);
      if (group) group.push(item);
      else groups.set(root, [item]);
    }
    return [...groups.values()];
  }
}

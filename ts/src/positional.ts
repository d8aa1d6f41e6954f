import { equal, orderedHash, type Hash } from "./hash.js";
import type { Bounds } from "./trusted.js";

/** A node, and its index within its level. */
export interface Placed {
  readonly index: bigint;
  readonly node: Hash;
}

/**
 * Whether the leaves sit at their indices under `root`, with ordered pairing. The indices and the
 * bounds fix the path, so the siblings must come level by level, left to right, with none left over.
 * One leaf, a range and any set of leaves all take this walk.
 */
export function provesPositions(
  root: Hash,
  bounds: Bounds,
  leaves: readonly Placed[],
  siblings: readonly Hash[],
): boolean {
  const last = leaves.at(-1);
  const ascending = leaves.every(({ index }, i) => i === 0 || leaves[i - 1]!.index < index);
  if (!last || !ascending || last.index >= bounds.leafCount) return false;

  let level = leaves;
  let used = 0;
  let lastIndex = bounds.leafCount - 1n;
  for (let width = bounds.width; width > 1n; width = (width + 1n) / 2n) {
    const parents: Placed[] = [];
    for (let i = 0; i < level.length; i++) {
      const { index, node } = level[i]!;
      const siblingIndex = index ^ 1n;
      let parent = node; // An unpaired last node moves up unchanged.
      if (siblingIndex < width) {
        const sibling = level[i + 1]?.index === siblingIndex ? level[++i]!.node : siblings[used++];
        if (!sibling) return false;
        if (bounds.selfPaired && siblingIndex > lastIndex && !equal(sibling, node)) return false;
        parent = index < siblingIndex ? orderedHash(node, sibling) : orderedHash(sibling, node);
      }
      parents.push({ index: index / 2n, node: parent });
    }
    level = parents;
    lastIndex /= 2n;
  }
  return used === siblings.length && equal(level[0]!.node, root);
}

import type { Draft } from './draft.js';
import type { Edge, Unit } from './model.js';

export interface Arrow<Node> {
  readonly to: Node;
  readonly kind: Edge['kind'];
}

/** Puts each unit after those that it needs, and reports the cycles that make this impossible. */
export function startOrder(draft: Draft): Unit[] {
  return dependencyOrder(
    draft.directory.units,
    ({ edges }) => edges,
    (cycle) => {
      reportCycle(draft, cycle);
    },
  );
}

/** Puts each node after those that it is built from and, where no cycle forbids it, those that it uses. */
export function dependencyOrder<Node>(
  nodes: ReadonlySet<Node>,
  arrowsOf: (node: Node) => readonly Arrow<Node>[],
  onCycle?: (cycle: Node[]) => void,
): Node[] {
  const hasWishes = [...nodes].some((node) => arrowsOf(node).some(({ kind }) => kind !== 'build'));
  const wished = hasWishes ? postOrder(nodes, arrowsOf, ({ to }) => nodes.has(to)) : nodes;
  return postOrder(wished, arrowsOf, ({ to, kind }) => kind === 'build' && nodes.has(to), onCycle);
}

/** Depth first, with a stack of its own: a long chain of services must not overflow the call stack. */
function postOrder<Node>(
  roots: Iterable<Node>,
  arrowsOf: (node: Node) => readonly Arrow<Node>[],
  follows: (arrow: Arrow<Node>) => boolean,
  onCycle?: (cycle: Node[]) => void,
): Node[] {
  const done = new Set<Node>();
  const nextArrow = new Map<Node, number>();
  for (const root of roots) {
    const path = done.has(root) ? [] : [root];
    for (let node = path.at(-1); node; node = path.at(-1)) {
      const index = nextArrow.get(node) ?? 0;
      const arrow = arrowsOf(node)[index];
      nextArrow.set(node, index + 1);
      if (!arrow) {
        done.add(node);
        path.pop();
      } else if (follows(arrow) && !done.has(arrow.to)) {
        if (nextArrow.has(arrow.to)) onCycle?.([...path.slice(path.indexOf(arrow.to)), arrow.to]);
        else path.push(arrow.to);
      }
    }
  }
  return [...done];
}

function reportCycle(draft: Draft, cycle: readonly Unit[]): void {
  const isOwnFragment = cycle.length === 3 && cycle.some(({ kind }) => kind === 'composite');
  const viaHost = isOwnFragment
    ? ' A fragment with the scope "composite" can call host.service instead.'
    : '';
  draft.report({
    code: 'CYCLE',
    what: `These need each other before they can be built: ${cycle.map(({ label }) => label).join(' -> ')}.`,
    fix: `Inject one of them with lazy(...).${viaHost}`,
    declaredBy: cycle[0]?.type,
  });
}

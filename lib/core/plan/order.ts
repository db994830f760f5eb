import { cycleOf } from '../errors/wording.js';
import type { Planner } from './planner.js';
import type { Edge, ServiceDefinition } from './model.js';

/** Puts each service after those that it needs, and reports the cycles that make this impossible. */
export function startOrder(planner: Planner): ServiceDefinition[] {
  const reportCycle = (cycle: readonly ServiceDefinition[]): void => {
    const [first] = cycle as [ServiceDefinition];
    const isOwnFragment = cycle.length === 2 && cycle.some(({ kind }) => kind === 'composite');
    const viaHost = isOwnFragment
      ? ' A fragment with the scope "composite" can call host.service instead.'
      : '';
    planner.report({
      code: 'CYCLE',
      what: `These need each other before they can be built: ${cycleOf(cycle, first)}.`,
      fix: `Inject one of them with lazy(...).${viaHost}`,
      declaredBy: first.type,
    });
  };
  return dependencyOrder(planner.index.services, ({ edges }) => edges, reportCycle);
}

/** Puts each node after those that it is built from and, where no cycle forbids it, those that it uses. */
export function dependencyOrder<Node>(
  nodes: ReadonlySet<Node>,
  edgesOf: (node: Node) => readonly Edge<Node>[],
  onCycle?: (cycle: Node[]) => void,
): Node[] {
  const hasWishes = [...nodes].some((node) => edgesOf(node).some(({ kind }) => kind !== 'build'));
  const wished = hasWishes ? postOrder(nodes, edgesOf, ({ to }) => nodes.has(to)) : nodes;
  return postOrder(wished, edgesOf, ({ to, kind }) => kind === 'build' && nodes.has(to), onCycle);
}

/** Depth first, with a stack of its own: a long chain of services must not overflow the call stack. */
function postOrder<Node>(
  roots: Iterable<Node>,
  edgesOf: (node: Node) => readonly Edge<Node>[],
  follows: (edge: Edge<Node>) => boolean,
  onCycle?: (cycle: Node[]) => void,
): Node[] {
  const done = new Set<Node>();
  const nextEdge = new Map<Node, number>();
  for (const root of roots) {
    const path = done.has(root) ? [] : [root];
    for (let node = path.at(-1); node; node = path.at(-1)) {
      const index = nextEdge.get(node) ?? 0;
      const edge = edgesOf(node)[index];
      nextEdge.set(node, index + 1);
      if (!edge) {
        done.add(node);
        path.pop();
      } else if (follows(edge) && !done.has(edge.to)) {
        if (nextEdge.has(edge.to)) onCycle?.(path.slice(path.indexOf(edge.to)));
        else path.push(edge.to);
      }
    }
  }
  return [...done];
}

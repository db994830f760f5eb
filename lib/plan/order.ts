import type { Draft } from './draft.js';
import type { Edge, Unit } from './model.js';

/** Puts each unit after those that it needs, and reports the cycles that make this impossible. */
export function startOrder(draft: Draft): Unit[] {
  const { units } = draft.directory;
  // What a unit only uses later starts first too where it can, so that it also stops last.
  const hasWishes = [...units].some(({ edges }) => edges.some(({ kind }) => kind !== 'build'));
  const wished = hasWishes ? postOrder(units, ({ to }) => units.has(to)) : units;
  return postOrder(
    wished,
    ({ to, kind }) => kind === 'build' && units.has(to),
    (cycle) => {
      reportCycle(draft, cycle);
    },
  );
}

/** Depth first, with a stack of its own: a long chain of services must not overflow the call stack. */
function postOrder(
  roots: Iterable<Unit>,
  follows: (edge: Edge) => boolean,
  onCycle?: (cycle: Unit[]) => void,
): Unit[] {
  const done = new Set<Unit>();
  const nextEdge = new Map<Unit, number>();
  for (const root of roots) {
    const path = done.has(root) ? [] : [root];
    for (let unit = path.at(-1); unit; unit = path.at(-1)) {
      const index = nextEdge.get(unit) ?? 0;
      const edge = unit.edges[index];
      nextEdge.set(unit, index + 1);
      if (!edge) {
        done.add(unit);
        path.pop();
      } else if (follows(edge) && !done.has(edge.to)) {
        if (nextEdge.has(edge.to)) onCycle?.([edge.to, ...path.slice(path.indexOf(edge.to) + 1), edge.to]);
        else path.push(edge.to);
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

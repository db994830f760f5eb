import type { Description, ServiceDescription } from '../plan/describe.js';

const SHAPES: Record<ServiceDescription['kind'], readonly [open: string, close: string]> = {
  composite: ['[[', ']]'],
  fragment: ['([', '])'],
  component: ['[', ']'],
  value: ['{{', '}}'],
};

/** An arrow points at what is needed. It is dotted when that is needed later, not to be built. */
export function graph({ services }: Description): string {
  const nodes = services.map(({ id, name, kind, scope }) => {
    const [open, close] = SHAPES[kind];
    const lifetime = scope === 'singleton' ? '' : `<br/><small>${escape(scope)}</small>`;
    return `s${id}${open}"${escape(name)}${lifetime}"${close}`;
  });
  const edges = services.flatMap(({ id, dependencies, routes = [] }) =>
    dependencies.map(({ id: to, kind }) => {
      const served = routes.filter(({ fragments }) => fragments.some((fragment) => fragment.id === to));
      const contracts = [...new Set(served.map(({ declaredBy }) => escape(declaredBy)))];
      const label = contracts.length > 0 ? `|"${contracts.join(', ')}"|` : '';
      return `s${id} ${kind === 'build' ? '-->' : '-.->'}${label} s${to}`;
    }),
  );
  return ['flowchart LR', ...nodes, ...edges].join('\n  ');
}

/** Anything that Mermaid, Markdown or HTML might read as syntax becomes an entity code. */
function escape(text: string): string {
  return text.replace(/[^\p{L}\p{N} ]/gu, (character) => `#${String(character.codePointAt(0))};`);
}

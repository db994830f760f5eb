import type { Description, ServiceDescription } from '../core/plan/describe.js';

const SHAPES: Record<ServiceDescription['kind'], readonly [open: string, close: string]> = {
  composite: ['[[', ']]:::composite'],
  fragment: ['([', '])'],
  component: ['[', ']'],
  value: ['{{', '}}'],
};

/** An arrow points at what is needed. It is dotted when that is needed later, not to be built. */
export function graph({ services }: Description): string {
  const edges = services.flatMap(({ id, dependencies }) =>
    dependencies.map(({ id: to, kind }) => `s${id} ${kind === 'build' ? '-->' : '-.->'} s${to}`),
  );
  return ['flowchart LR', 'classDef composite stroke-width:3px', ...services.map(node), ...edges].join(
    '\n  ',
  );
}

function node({ id, name, kind, scope, provides }: ServiceDescription): string {
  const [open, close] = SHAPES[kind];
  const lifetime = scope === 'singleton' ? [] : scope === 'transient' ? scope : `per ${scope}`;
  const notes = provides.filter((declaredKeys) => declaredKeys !== name).concat(lifetime);
  const subtitle = notes.length > 0 ? `<br/><small>${notes.map(escape).join(', ')}</small>` : '';
  return `s${id}${open}"${escape(name)}${subtitle}"${close}`;
}

/** Anything that Mermaid, Markdown or HTML might read as syntax becomes an entity code. */
function escape(text: string): string {
  return text.replace(/[^\p{L}\p{N} ]/gu, (character) => `#${String(character.codePointAt(0))};`);
}

import { styleText } from 'node:util';
import type { Description, RouteDescription } from '../core/plan/describe.js';

const HEADER = ['COMPOSITE', 'MEMBER', 'DECLARED BY', 'FRAGMENT', 'SCOPE', 'INTERCEPTORS'];

export function routesTable({ application, services }: Description): string {
  const rows = [HEADER];
  const passedOver = new Map<string, string[]>();
  for (const { name, scope, routes = [] } of services) {
    for (const route of routes) {
      rows.push(...servers(route, scope).map((cells) => [name, route.member, route.declaredBy, ...cells]));
      for (const loser of route.passedOver) {
        const line = `${name}: ${loser.name}, because ${loser.reason}`;
        passedOver.set(line, [...(passedOver.get(line) ?? []), route.member]);
      }
    }
  }
  if (rows.length === 1) return `${application} has no composites.`;
  const [header = '', ...body] = align(rows.map((row) => row.map(printable)));
  const notes = [...passedOver].map(([line, members]) => printable(`  ${line} (${members.join(', ')})`));
  return [bold(header), ...body, ...(notes.length > 0 ? ['', bold('Passed over'), ...notes] : [])].join('\n');
}

/** The last three cells of each row of a route. */
function servers({ choice, fragments, interceptors }: RouteDescription, ownScope: string): string[][] {
  const chain = (inner: readonly string[] = []): string => [...interceptors, ...inner].join(', ') || '-';
  if (choice === 'written') return [['(its own method)', ownScope, chain()]];
  if (fragments.length === 0) return [['(none yet)', '-', chain()]];
  return fragments.map(({ name, when, scope = '-', interceptors: inner }) => {
    const label = [choice !== 'fixed' && when !== 'fallback' && choice, when].filter(Boolean).join(' ');
    return [label ? `${name} (${label})` : name, scope, chain(inner)];
  });
}

function align(rows: readonly string[][]): string[] {
  const widths = HEADER.map((_, column) =>
    rows.reduce((width, row) => Math.max(width, row[column]?.length ?? 0), 0),
  );
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

/** A name must not move the terminal's cursor, or break a row in two. */
function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, '\uFFFD');
}

/** Given the stream, Node honours `NO_COLOR` and `FORCE_COLOR`, and leaves a pipe plain. */
function bold(text: string): string {
  return styleText('bold', text, { stream: process.stdout });
}

import assert from 'node:assert/strict';
import path from 'node:path';
import ts from 'typescript';

const TABLES = 100;
const COLUMNS = 30;
const KINDS = [
  'text().notNull()',
  'integer().notNull()',
  'timestamp()',
  'boolean().default(false)',
  'text()',
];
const WORDS = ['title', 'amount', 'seenAt', 'isOpen', 'note'];

const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

/** No two tables share a column's name but `id`, so the compiler cannot reuse what it has found for another. */
function tableOf(n: number): string {
  const columns = range(COLUMNS - 1).map(
    (c) => `${String(WORDS[c % 5])}${n}x${Math.floor(c / 5)}: ${String(KINDS[c % 5])}`,
  );
  return `export const table${n} = pgTable('table${n}', { id: integer().primaryKey(), ${columns.join()} });`;
}

/** Drizzle works out a table's columns only when something asks for its rows, as any use of it does. */
function rowTypesOf(n: number): string {
  return `export const ids${n} = [table${n}.$inferSelect.id, table${n}.$inferInsert.id];`;
}

function repositoryOf(n: number): string {
  const [title, amount, seenAt, isOpen, note] = WORDS.map(
    (word) => `${word.charAt(0).toUpperCase()}${word.slice(1)}${n}x0`,
  ) as [string, string, string, string, string];
  const queries = [
    `findBy${title}And${amount}`,
    `findBy${amount}And${title}InOrderBy${seenAt}Desc`,
    `findBy${seenAt}Between`,
    `findBy${title}ContainingIgnoreCaseOr${note}StartingWith`,
    `findOneBy${title}IgnoreCase`,
    `findFirstBy${isOpen}OrderBy${amount}DescIdAsc`,
    `countBy${amount}GreaterThanAnd${note}IsNull`,
    `countBy${title}NotIn`,
    `existsBy${title}And${isOpen}And${seenAt}IsNotNull`,
    `deleteBy${seenAt}LessThan`,
  ];
  const required = range(6).map((c) => `title${n}x${c}: 'a', amount${n}x${c}: 1`);
  return `
    @CompositeService()
    export abstract class Rows${n} extends Compose(Repository(table${n}, { queries: ${JSON.stringify(queries)} })) {}
    export async function use${n}(rows: Rows${n}): Promise<number | undefined> {
      const { id } = await rows.insert({ id: 1, ${required.join()} });
      await rows.update(id, { note${n}x0: 'a' });
      await rows.findBy${note}('a');
      await rows.findBy${title}And${amount}('a', await rows.countBy${title}NotIn(['a']));
      return (await rows.findById(id))?.amount${n}x0;
    }`;
}

function instantiationsOf(...parts: ((n: number) => string)[]): number {
  const file = path.join(import.meta.dirname, 'generated.ts');
  const text = `
    import { boolean, integer, pgTable, text, timestamp } from 'drizzle-orm/pg-core';
    import { Compose, CompositeService } from 'inversify-composite';
    import { Repository } from 'inversify-composite/drizzle';
    ${parts.flatMap((part) => range(TABLES).map(part)).join('\n')}`;
  const options = {
    strict: true,
    skipLibCheck: true,
    experimentalDecorators: true,
    types: [],
    lib: ['lib.es2022.d.ts', 'lib.esnext.disposable.d.ts'],
    module: ts.ModuleKind.NodeNext,
  };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (name) => (path.resolve(name) === file ? text : readFile(name));
  const program = ts.createProgram([file], options, host);
  assert.equal(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program).slice(0, 3), host), '');
  return program.getInstantiationCount();
}

/** The compiler's work for the tables alone, with their row types, and with a repository and six calls each. */
export function countInstantiations(): Record<'tables' | 'rowTypes' | 'repositories', number> {
  return {
    tables: instantiationsOf(tableOf),
    rowTypes: instantiationsOf(tableOf, rowTypesOf),
    repositories: instantiationsOf(tableOf, repositoryOf),
  };
}

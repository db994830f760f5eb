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

function repositoryOf(n: number, fields = ''): string {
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
    export abstract class Rows${n} extends Compose(Repository(table${n}, { queries: ${JSON.stringify(queries)} })) {${fields}}
    export async function use${n}(rows: Rows${n}): Promise<number | undefined> {
      const { id } = await rows.insert({ id: 1, ${required.join()} });
      await rows.update(id, { note${n}x0: 'a' });
      await rows.findBy${note}('a');
      await rows.findBy${title}And${amount}('a', await rows.countBy${title}NotIn(['a']));
      return (await rows.findById(id))?.amount${n}x0;
    }`;
}

/** The number of the table that is `steps` after table `n`, in a ring. */
const after = (n: number, steps: number): number => (n + steps + TABLES) % TABLES;

/** Each table points at the one before it and at the seventh before it, and both of those have the way back. */
function relatedRepositoryOf(n: number): string {
  const [parent, child, holder, detail, peer] = [-1, 1, -7, 7, -6].map((steps) => after(n, steps)) as [
    number,
    number,
    number,
    number,
    number,
  ];
  return repositoryOf(
    n,
    `
    readonly parent = belongsTo(() => Rows${parent}, { on: table${n}.amount${n}x1, required: ${String(n > 0)} });
    readonly holder = belongsTo(() => Rows${holder}, { on: table${n}.amount${n}x2 });
    readonly children = hasMany(() => Rows${child}, {
      on: table${child}.amount${child}x1,
      sort: { title${child}x0: 'asc' },
    });
    readonly detail = hasOne(() => Rows${detail}, { on: table${detail}.amount${detail}x2 });
    readonly peers = manyToMany(() => Rows${peer}, { through: () => Rows${child}, on: table${child}.amount${child}x1 });`,
  );
}

/** A nested `with` whose rows are read at each level, and a `some`. */
function relationUseOf(n: number): string {
  const [parent, child, detail] = [after(n, -1), after(n, 1), after(n, 1 + 7)];
  return `
    export async function load${n}(rows: Rows${n}): Promise<(string | number | undefined)[]> {
      const row = await rows
        .with({ parent: true, children: { limit: 10, with: { detail: true, peers: 'count' } } })
        .findById(1);
      const child = row?.children[0];
      const [other] = await rows.findAll(rows.children.some(eq(table${child}.title${child}x0, 'a')));
      return [row?.parent?.title${parent}x0, child?.detail?.amount${detail}x0, child?.peers, other?.id];
    }`;
}

function instantiationsOf(...parts: ((n: number) => string)[]): number {
  const file = path.join(import.meta.dirname, 'generated.ts');
  const text = `
    import { eq } from 'drizzle-orm';
    import { boolean, integer, pgTable, text, timestamp } from 'drizzle-orm/pg-core';
    import { Compose, CompositeService } from 'inversify-composite';
    import { belongsTo, hasMany, hasOne, manyToMany, Repository } from 'inversify-composite/drizzle';
    ${parts.flatMap((part) => range(TABLES).map((n) => part(n))).join('\n')}`;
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

/** The same for the repositories as they are, with five relations each, and with a use of those too. */
export function countRelationInstantiations(): Record<'repositories' | 'declared' | 'used', number> {
  return {
    repositories: instantiationsOf(tableOf, repositoryOf),
    declared: instantiationsOf(tableOf, relatedRepositoryOf),
    used: instantiationsOf(tableOf, relatedRepositoryOf, relationUseOf),
  };
}

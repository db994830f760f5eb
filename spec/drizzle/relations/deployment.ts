import { getTableColumns, sql } from 'drizzle-orm';
import {
  foreignKey,
  integer,
  type PgColumn,
  type PgColumnBuilderBase,
  type PgTable,
  pgTable,
  text,
  timestamp,
} from 'drizzle-orm/pg-core';
import { Compose, CompositeService } from 'inversify-composite';
import {
  belongsTo,
  hasMany,
  hasOne,
  manyToMany,
  provideDatabase,
  Repository,
} from 'inversify-composite/drizzle';
import { startWith } from '../../start.js';
import type { Bench } from '../engines.js';
import { tenant } from './clinic.js';
import type { Rows } from './random-rows.js';
import { type ForeignKey, ownColumnsOf, type Relation, type Table } from './random-schema.js';

export const columnOf = (source: PgTable, name: string) => getTableColumns(source)[name] as PgColumn;

/** A random schema as a program would write it: a Drizzle table and a repository for each table. */
export class Deployment {
  readonly #sources = new Map<Table, PgTable>();
  readonly #classes = new Map<Table, abstract new () => object>();

  constructor(
    readonly schema: Table[],
    readonly raw: Bench['raw'],
  ) {
    for (const table of schema) this.#sources.set(table, this.#declareTable(table));
    for (const table of schema) this.#classes.set(table, this.#declareRepository(table));
  }

  sourceOf(table: Table) {
    return this.#sources.get(table) as PgTable;
  }

  classOf(table: Table) {
    return this.#classes.get(table) as abstract new () => object;
  }

  /** Replaces all tables of the database, fills them, and starts an application on them. */
  async start(rows: Rows) {
    const { schema, raw } = this;
    const keys = schema.flatMap((table) => table.foreignKeys).filter((key) => key.isEnforced);
    const statements = [
      'drop schema public cascade',
      'create schema public',
      ...schema.map(creationOf),
      ...schema.map(
        ({ name }) =>
          `insert into ${name} select * from json_populate_recordset(null::${name}, '${JSON.stringify(rows[name])}')`,
      ),
      ...keys.map(constraintOf),
      // Without statistics, the planner expects so many rows that it compiles a nested query before it runs it.
      ...schema.map(({ name }) => `analyze ${name}`),
    ];
    await raw.execute(sql.raw(`do $$ begin ${statements.join('; ')}; end $$`));
    // A random schema often has children without a tenant, of which the start warns.
    const onWarning = () => undefined;
    return startWith({ onWarning }, provideDatabase({ create: () => raw }), [...this.#classes.values()]);
  }

  #declareTable(table: Table): PgTable {
    const pointers = table.foreignKeys.flatMap((key) =>
      ownColumnsOf(key).map(
        (name) => [name, key.isNullable ? integer(name) : integer(name).notNull()] as const,
      ),
    );
    // Drizzle remembers by the table's name which columns have no name of their own, and each run has other columns.
    const columns: Record<string, PgColumnBuilderBase> = {
      no: table.hasKey ? integer('no').primaryKey() : integer('no').notNull(),
      zone: integer('zone').notNull(),
      seat: integer('seat').notNull(),
      rank: integer('rank').notNull(),
      ...(table.hasTenant && { shop: text('shop').notNull() }),
      ...(table.hasSoftDelete && { deletedAt: timestamp('deletedAt') }),
      ...Object.fromEntries(pointers),
    };
    return pgTable(table.name, columns, (own: Record<string, unknown>) =>
      table.foreignKeys
        .filter((key) => key.isDeclared)
        .map((key) =>
          foreignKey({
            columns: Object.keys(key.columns).map((name) => own[name]) as [PgColumn],
            foreignColumns: Object.values(key.columns).map((name) =>
              columnOf(this.sourceOf(key.parent), name),
            ) as [PgColumn],
          }),
        ),
    );
  }

  // The compiler cannot know the columns of a random table, so the options here and below are not typed.
  #declareRepository(table: Table) {
    const options = {
      ...(table.hasKey && { key: 'no' }),
      ...(table.hasTenant && { tenant }),
      ...(table.hasSoftDelete && { softDelete: 'deletedAt' }),
    };
    const part = Repository(this.sourceOf(table), options as never) as abstract new () => object;
    const fields = () => table.relations.map((each) => [each.name, this.#declareRelation(each)] as const);

    @CompositeService()
    abstract class Random extends Compose(part) {
      constructor() {
        super();
        Object.assign(this, Object.fromEntries(fields()));
      }
    }
    return Random;
  }

  #declareRelation({ kind, target, key, sort }: Relation) {
    const options = {
      ...(needsOn(key) && { on: columnOf(this.sourceOf(key.child), ownColumnsOf(key)[0] as string) }),
      ...(sort && { sort }),
      ...(kind === 'belongsTo' && { required: key.belongsTo === 'required' }),
      ...(kind === 'manyToMany' && { through: () => this.classOf(key.child) }),
    };
    const declare = { belongsTo, hasOne, hasMany, manyToMany }[kind] as (...args: unknown[]) => unknown;
    return declare(() => this.classOf(target), options);
  }
}

const needsOn = (key: ForeignKey) =>
  !key.isDeclared ||
  key.child.foreignKeys.some((other) => other !== key && other.isDeclared && other.parent === key.parent);

function creationOf({ name, hasKey, hasTenant, hasSoftDelete, foreignKeys }: Table): string {
  const columns = [
    `no int ${hasKey ? 'primary key' : 'not null'}, zone int not null, seat int not null, rank int not null`,
    ...(hasTenant ? ['shop text not null'] : []),
    ...(hasSoftDelete ? ['"deletedAt" timestamp'] : []),
    ...foreignKeys.flatMap((key) =>
      ownColumnsOf(key).map((column) => `"${column}" int ${key.isNullable ? '' : 'not null'}`),
    ),
  ];
  return `create table ${name} (${columns.join(', ')})`;
}

function constraintOf({ child, parent, columns }: ForeignKey): string {
  const [own, other] = [Object.keys(columns).join('", "'), Object.values(columns).join('", "')];
  const unique = other === 'no' ? '' : `alter table ${parent.name} add unique ("${other}");`;
  return `${unique} alter table ${child.name} add foreign key ("${own}") references ${parent.name} ("${other}")`;
}

import { eq, lt, not, type SQL, sql } from 'drizzle-orm';
import { alias, type PgTable } from 'drizzle-orm/pg-core';
import type { Application } from 'inversify-composite';
import {
  Database,
  type Reads,
  type ReadsById,
  type Relation,
  RepositoryError,
} from 'inversify-composite/drizzle';
import type { Restores, Writes, WritesById } from 'inversify-composite/drizzle';
import { inShop } from '../tables.js';
import { columnOf, type Deployment } from './deployment.js';
import type { Row, Table } from './random-schema.js';
import { relationOf, sorted } from './sight.js';
import type { Change, Condition, Step, Wanted } from './steps.js';

interface AnyRepository
  extends
    Reads<Row>,
    ReadsById<Row, unknown>,
    Writes<Row, Row, Row>,
    WritesById<Row, unknown, Row>,
    Restores<unknown> {
  with(relations: object): AnyRepository;
  visible(where?: SQL, alias?: object): SQL;
  findByRank(rank: unknown): Promise<Row[]>;
  countByRank(rank: unknown): Promise<number>;
}

/** Carries out steps through the repositories of a started application. */
export class InDatabase {
  constructor(
    private readonly deployment: Deployment,
    private readonly app: Application,
  ) {}

  /** Gives what the call gives, or the `RepositoryError` that it ends in. */
  async run(step: Step): Promise<unknown> {
    try {
      return await inShop(step.shop, () => this.call(step));
    } catch (error) {
      if (error instanceof RepositoryError) return error;
      throw error;
    }
  }

  /** All that a table holds, read with no repository. */
  async stored(table: Table): Promise<Row[]> {
    return sorted(await this.deployment.raw.select().from(this.deployment.sourceOf(table)));
  }

  private async call(step: Step): Promise<unknown> {
    const { value, rows = [], wanted } = step;
    const table = this.deployment.schema.find(({ name }) => name === step.table) as Table;
    const source = this.deployment.sourceOf(table);
    const plain = this.repositoryOf(table);
    const repository = wanted ? plain.with(this.relationsOf(table, wanted)) : plain;
    const where = step.where && this.sqlOf(table, step.where);
    const changes = mapValues(step.changes ?? {}, (change, name) => valueOf(change, source, name));
    const select = async (from: PgTable, condition: SQL | undefined) =>
      sorted(await this.app.get(Database).select().from(from).where(condition));

    switch (step.method) {
      case 'findAll':
        return repository.findAll(where, { sort: { no: 'asc' } });
      case 'findPage':
        return repository.findPage(where, { sort: { no: 'asc' }, offset: 1, limit: 2 });
      case 'count':
      case 'deleteAll':
        return repository[step.method](where);
      case 'findByRank':
        return sorted(await repository.findByRank(value));
      case 'findById':
      case 'countByRank':
      case 'deleteById':
      case 'restoreById':
        return repository[step.method](value);
      case 'ownQuery':
        return select(source, where);
      case 'ownVisibleQuery':
        return select(source, repository.visible(where));
      case 'ownAliasQuery': {
        const other = alias(source, 'other');
        return select(other, repository.visible(step.where && this.sqlOf(table, step.where, other), other));
      }
      case 'insert':
      case 'upsert':
        return repository[step.method](rows[0] as Row);
      case 'insertAll':
        return repository.insertAll(rows);
      case 'update':
        return repository.update(value, changes);
      case 'updateAll':
        return repository.updateAll(where, changes);
    }
  }

  private repositoryOf(table: Table) {
    return this.app.get(this.deployment.classOf(table)) as AnyRepository & Record<string, unknown>;
  }

  private relationsOf(table: Table, wanted: Wanted): object {
    return mapValues(wanted, (choice, name) => {
      if (typeof choice !== 'object') return choice;
      const { target } = relationOf(table, name);
      return {
        ...choice,
        ...(choice.where && { where: this.sqlOf(target, choice.where) }),
        ...(choice.with && { with: this.relationsOf(target, choice.with) }),
      };
    });
  }

  private sqlOf(table: Table, where: Condition, other?: PgTable): SQL {
    const source = other ?? this.deployment.sourceOf(table);
    const operand = (inner: Condition) => {
      const condition = this.sqlOf(table, inner, other);
      return 'left' in inner ? sql`(${condition})` : condition;
    };
    switch (where.is) {
      case 'equal':
        return eq(columnOf(source, where.column), where.value);
      case 'less':
        return lt(columnOf(source, where.column), where.value);
      case 'not':
        return not(operand(where.of));
      case 'and':
      case 'or':
        // It has no brackets of its own, so an `or` would slip out of bounds that forgot theirs.
        return sql`${operand(where.left)} ${sql.raw(where.is)} ${operand(where.right)}`;
      case 'some': {
        const { target } = relationOf(table, where.relation);
        const relation = this.repositoryOf(table)[where.relation] as Relation;
        return relation.some(where.where && this.sqlOf(target, where.where), other);
      }
    }
  }
}

function valueOf(change: Change, source: PgTable, name: string): unknown {
  if (change === null || typeof change === 'number') return change;
  return 'sql' in change ? sql`${change.sql}` : sql`${columnOf(source, name)} + ${change.plus}`;
}

function mapValues<Value>(object: Record<string, Value>, map: (value: Value, name: string) => unknown): Row {
  return Object.fromEntries(Object.entries(object).map(([name, value]) => [name, map(value, name)]));
}

import type { Rows } from './random-rows.js';
import { type ForeignKey, ownColumnsOf, type Row, type Table } from './random-schema.js';
import { canHide, Failure, Sight } from './sight.js';
import type { Change, Step } from './steps.js';

/** The model: it carries out steps on plain lists. A step that fails changes nothing. */
export class InMemory {
  constructor(
    private readonly schema: Table[],
    public rows: Rows,
    private readonly note: (outcome: string) => void,
  ) {}

  /** Gives what the call should give, or the `Failure` that it should end in. */
  run(step: Step): unknown {
    const draft = structuredClone(this.rows);
    const table = this.schema.find(({ name }) => name === step.table) as Table;
    const sight = new Sight(draft, step.shop, this.note);
    try {
      const result = new Call(step, table, draft, sight).result();
      if (sight.failures.size > 0) return new Failure([...sight.failures]);
      this.checkConstraints(draft);
      this.rows = draft;
      return result;
    } catch (error) {
      if (error instanceof Failure) return error;
      throw error;
    }
  }

  /** What the database itself refuses, such as deleting a row for good while another points at it. */
  private checkConstraints(rows: Rows): void {
    const sight = new Sight(rows, 'anyone');
    for (const key of this.schema.flatMap((table) => table.foreignKeys).filter((each) => each.isEnforced)) {
      const isBroken = sight.all(key.child).some((row) => isSet(key, row) && !sight.parentOf(key, row));
      if (isBroken) throw new Failure(['FOREIGN_KEY']);
    }
  }
}

/** As in SQL, a key points nowhere if any of its columns is null. */
const isSet = (key: ForeignKey, row: Row) => ownColumnsOf(key).every((name) => row[name] !== null);

function applied(change: Change, value: unknown): unknown {
  if (change === null || typeof change === 'number') return change;
  if ('sql' in change) return change.sql;
  return value === null ? null : Number(value) + change.plus;
}

interface Written {
  readonly row: Row;
  readonly before?: Row;
}

/** One step, on rows that it may change. */
class Call {
  constructor(
    private readonly step: Step,
    private readonly table: Table,
    private readonly rows: Rows,
    private readonly sight: Sight,
  ) {}

  result(): unknown {
    const { step, table, sight } = this;
    const matching = (column?: string) =>
      sight.visible(table, step.where).filter((row) => !column || row[column] === step.value);
    switch (step.method) {
      case 'findAll':
      case 'ownVisibleQuery':
      case 'ownAliasQuery':
        return this.loaded(matching());
      case 'findPage':
        return { rows: this.loaded(matching().slice(1, 3)), total: matching().length };
      case 'findById':
        return this.loaded(matching('no'))[0];
      case 'count':
        return matching().length;
      case 'findByRank':
        return this.loaded(matching('rank'));
      case 'countByRank':
        return matching('rank').length;
      case 'ownQuery':
        return sight.all(table).filter((row) => sight.meets(table, row, step.where));
      case 'insert':
        return this.loaded(this.insert())[0];
      case 'insertAll':
        return this.loaded(this.insert());
      case 'upsert':
        return this.loaded(this.upsert())[0];
      case 'update':
        return this.loaded(this.update(matching('no'), step.changes))[0];
      case 'updateAll':
        return this.update(matching(), step.changes).length;
      case 'deleteById':
        return this.delete(matching('no')) > 0;
      case 'deleteAll':
        return this.delete(matching());
      case 'restoreById':
        return this.restore();
    }
  }

  private loaded(rows: Row[]): Row[] {
    return rows.map((row) => this.sight.loaded(this.table, row, { with: this.step.wanted }));
  }

  private insert(): Row[] {
    const { table, sight } = this;
    const filled = {
      ...(table.hasTenant && { shop: sight.shop }),
      ...(table.hasSoftDelete && { deletedAt: null }),
    };
    const rows = (this.step.rows ?? []).map((row) => ({ ...filled, ...row }));
    this.rows[table.name]?.push(...rows);
    this.checkParents(rows.map((row) => ({ row })));
    const hasNewParent = (row: Row) =>
      table.foreignKeys.some((key) =>
        rows.some((other) => other !== row && other === sight.parentOf(key, row)),
      );
    if (rows.some(hasNewParent)) sight.note('a parent comes in the same call');
    return rows;
  }

  private upsert(): Row[] {
    const given = this.step.rows?.[0] as Record<string, Change>;
    const stored = this.sight.all(this.table).find((row) => row.no === given.no);
    if (!stored) return this.insert();
    if (!this.sight.shows(this.table, stored)) throw new Failure(['DUPLICATE']);
    return this.update([stored], given);
  }

  private update(rows: Row[], changes: Step['changes'] = {}): Row[] {
    const written = rows.map((row) => ({ row, before: { ...row } }));
    for (const row of rows) {
      for (const [name, change] of Object.entries(changes)) row[name] = applied(change, row[name]);
    }
    this.checkParents(written);
    return rows;
  }

  private delete(rows: Row[]): number {
    const { table } = this;
    if (table.hasSoftDelete) for (const row of rows) row.deletedAt = new Date(0);
    else this.rows[table.name] = this.sight.all(table).filter((row) => !rows.includes(row));
    return rows.length;
  }

  private restore(): boolean {
    const row = this.sight.all(this.table).find(({ no, deletedAt }) => no === this.step.value && deletedAt);
    if (!row || !this.sight.wouldShow(this.table, row)) return false;
    row.deletedAt = null;
    return true;
  }

  private checkParents(written: Written[]): void {
    const keys = this.table.foreignKeys.filter((key) => written.some((each) => this.isRefused(key, each)));
    if (keys.length > 0) throw new Failure(['FOREIGN_KEY'], keys);
  }

  private isRefused(key: ForeignKey, { row, before }: Written): boolean {
    const { step, sight } = this;
    if (!isSet(key, row)) return false;
    const parent = sight.parentOf(key, row);
    if (key.belongsTo === 'none' || !canHide(key.parent)) return key.isEnforced && !parent;
    if (parent && sight.shows(key.parent, parent)) return false;

    const columns = ownColumnsOf(key);
    const isKept = columns.every((name) => row[name] === before?.[name]);
    const given = columns.map((name) => (step.changes ?? step.rows?.[0])?.[name]);
    if (parent && given.some((value) => value !== undefined)) {
      const how = given.some((value) => typeof value === 'object') ? ' as SQL' : '';
      sight.note(`${step.method} ${isKept ? 'keeps' : 'is refused'} a hidden parent${how}`);
    }
    return !isKept;
  }
}

import type { Rows } from './random-rows.js';
import {
  type ForeignKey,
  isToMany,
  type Relation,
  type Row,
  type Sort,
  type Table,
} from './random-schema.js';
import type { Choice, Condition, Wanted } from './steps.js';

/** The model expects the call to fail, with any one of these codes. */
export class Failure extends Error {
  constructor(
    readonly codes: string[],
    /** The keys through which a write would have given a row a parent that is hidden or missing. */
    readonly keys: ForeignKey[] = [],
  ) {
    super(codes.join(' or '));
  }
}

const pointsAt = (key: ForeignKey, child: Row, parent: Row) =>
  Object.entries(key.columns).every(([own, other]) => child[own] === parent[other]);

export const relationOf = (table: Table, name: string) =>
  table.relations.find((relation) => relation.name === name) as Relation;

export function canHide(table: Table): boolean {
  return table.hasTenant || table.hasSoftDelete || hidingKeysOf(table).length > 0;
}

/** `required` asks nothing of a parent that can hide nothing, not even that it exists. */
const hidingKeysOf = (table: Table) =>
  table.foreignKeys.filter((key) => key.belongsTo === 'required' && canHide(key.parent));

export function sorted(rows: Row[], sort: Sort = {}): Row[] {
  const orders = [...Object.entries(sort), ['no', 'asc'] as const];
  return rows.toSorted((a, b) => {
    const gaps = orders.map(([name, way]) => (Number(a[name]) - Number(b[name])) * (way === 'asc' ? 1 : -1));
    return gaps.find((gap) => gap !== 0) ?? 0;
  });
}

/** The reading half of the model: what one tenant sees of plain lists. It tells `note` of each case that it meets. */
export class Sight {
  /** The codes with which loads have failed. If there are two, either may come first. */
  readonly failures = new Set<string>();

  constructor(
    private readonly rows: Rows,
    readonly shop: string,
    readonly note: (outcome: string) => void = () => undefined,
  ) {}

  all(table: Table): Row[] {
    return sorted(this.rows[table.name] ?? []);
  }

  visible(table: Table, where?: Condition): Row[] {
    return this.all(table).filter((row) => this.shows(table, row) && this.meets(table, row, where));
  }

  shows(table: Table, row: Row): boolean {
    return !row.deletedAt && this.wouldShow(table, row);
  }

  /** Whether the row is visible, or only its own soft delete hides it. */
  wouldShow(table: Table, row: Row): boolean {
    if (table.hasTenant && row.shop !== this.shop) return false;
    return hidingKeysOf(table).every((key) => {
      const parent = this.parentOf(key, row);
      if (!parent || parent.deletedAt || (key.parent.hasTenant && parent.shop !== this.shop)) {
        this.note(parent ? 'a parent hides a row' : 'a missing parent hides a row');
        return false;
      }
      const isShown = this.wouldShow(key.parent, parent);
      if (!isShown) this.note('a grandparent hides a row');
      return isShown;
    });
  }

  /** Hidden or not. */
  parentOf(key: ForeignKey, child: Row): Row | undefined {
    return this.rows[key.parent.name]?.find((parent) => pointsAt(key, child, parent));
  }

  meets(table: Table, row: Row, where: Condition | undefined): boolean {
    switch (where?.is) {
      case undefined:
        return true;
      case 'equal':
        return row[where.column] === where.value;
      case 'less':
        return Number(row[where.column]) < where.value;
      case 'not':
        if (where.of.is === 'some') this.note('some is under not');
        return !this.meets(table, row, where.of);
      case 'and':
        return this.meets(table, row, where.left) && this.meets(table, row, where.right);
      case 'or':
        return this.meets(table, row, where.left) || this.meets(table, row, where.right);
      case 'some': {
        const isMet = this.related(relationOf(table, where.relation), row, 'some', where.where).length > 0;
        if (isMet && where.where?.is === 'some') this.note('some is met inside some');
        return isMet;
      }
    }
  }

  /** A copy of the row, with the relations that are wanted. */
  loaded(table: Table, row: Row, { columns, with: wanted = {} }: Choice): Row {
    const own = Object.entries(row).filter(([name]) => columns?.includes(name) ?? true);
    const relations = Object.entries(wanted).map(([name, choice]) => [
      name,
      this.valueOf(relationOf(table, name), row, choice),
    ]);
    return Object.fromEntries([...own, ...relations]) as Row;
  }

  private valueOf(relation: Relation, row: Row, wanted: Wanted[string]): unknown {
    if (wanted === 'count') return this.related(relation, row, 'count').length;
    const choice = wanted === true ? {} : wanted;
    const related = sorted(this.related(relation, row, 'a load', choice.where), choice.sort ?? relation.sort);
    const rows = related.slice(0, choice.limit).map((each) => this.loaded(relation.target, each, choice));
    if (rows.length > 0 && choice.with) this.note('a load is nested');
    if (rows.length > 0 && rows.length < related.length) this.note('a limit cuts a list');
    if (isToMany(relation)) return rows;
    if (rows.length > 1) this.failures.add('NOT_UNIQUE');
    const isRequired = relation.kind === 'belongsTo' && relation.key.belongsTo === 'required';
    if (isRequired && rows.length === 0) this.failures.add('FOREIGN_KEY');
    return rows[0];
  }

  private related(relation: Relation, row: Row, use: string, where?: Condition): Row[] {
    const { kind, target, key } = relation;
    const reached = this.all(target).filter((other) => this.connects(relation, row, other));
    const shown = reached.filter((other) => this.shows(target, other));
    if (shown.length < reached.length) this.note(`${use} of ${kind} leaves out a hidden row`);
    if (shown.length > 0) {
      this.note(`${use} of ${kind} finds a row`);
      if (key.child === key.parent) this.note('a table is related to itself');
      if (Object.keys(key.columns).length > 1) this.note('a key of two columns finds a row');
      if (!key.isDeclared) this.note('a key that only on names finds a row');
    }
    return shown.filter((other) => this.meets(target, other, where));
  }

  private connects({ kind, key, onward }: Relation, row: Row, other: Row): boolean {
    if (!onward) return kind === 'belongsTo' ? pointsAt(key, row, other) : pointsAt(key, other, row);
    const links = this.all(key.child).filter(
      (link) => pointsAt(key, link, row) && pointsAt(onward, link, other),
    );
    const shown = links.filter((link) => this.shows(key.child, link));
    if (shown.length > 1) this.note('a link comes twice');
    if (shown.length < links.length) this.note('a link is hidden');
    return shown.length > 0;
  }
}

import { type SQL, sql } from 'drizzle-orm';
import { invalid } from '../error.js';
import { columnsOf, isAmong, PLAIN, type Test, within } from './conditions.js';
import type { Field } from './field.js';
import type { ForeignKey } from './foreign-keys.js';
import { OPERATORS } from './operators.js';
import type { Table } from './table.js';
import { termOf } from './terms.js';

/** What a `belongsTo` declares. */
export interface Parent {
  /** Such as `Pets.owner`. */
  readonly label: string;
  /** The parent's repository. */
  readonly type: object;
  readonly key: ForeignKey;
  readonly isRequired: boolean;
  /** Those of the parent's repository, which may have to be built for it. */
  bounds(): Bounds;
}

/** Which rows of a table its repository lets anyone see. Every read, write, load, count and condition asks here. */
export class Bounds {
  /** The required parents that can hide a row. */
  #hiders: readonly Parent[] | undefined;

  constructor(
    readonly table: Table,
    readonly parents: readonly Parent[] = [],
  ) {}

  /** The tests for the current tenant's rows that are not deleted, or for those that are. */
  tests(tenant = this.table.currentTenant(), deleted = false): Test[] {
    return [...this.#ofTenant(tenant), ...this.#ofSoftDelete(deleted), ...this.#ofParents()];
  }

  /** The same, but for the parents that are known to be visible. */
  testsBut(isKnown: (parent: Parent) => boolean): Test[] {
    const open = this.#hidingParents([]).filter((parent) => !isKnown(parent));
    return [
      ...this.#ofTenant(this.table.currentTenant()),
      ...this.#ofSoftDelete(false),
      ...open.map(hasVisible),
    ];
  }

  /** What the tests depend on: the current tenant of the table, and that of each required parent. */
  tenants(found: unknown[] = []): unknown[] {
    found.push(this.table.currentTenant());
    for (const parent of this.#hidingParents([])) parent.bounds().tenants(found);
    return found;
  }

  /**
   * The tests for rows that `child` points at. With no statistics for a table or a tenant, PostgreSQL expects one row
   * to pass them, and compares each with every child, which takes quadratic time. So it is not shown them, and goes by
   * the key. It sees only a tenant that `child` lacks, since that is the quick way to such children.
   */
  testsAsParentOf(child: Table): Test[] {
    const ofTenant = this.#ofTenant(this.table.currentTenant());
    return [
      ...(child.tenant ? ofTenant.map(opaque) : ofTenant),
      ...this.#ofSoftDelete(false).map(opaque),
      ...this.#ofParents(),
    ];
  }

  /** A user's condition within the bounds. */
  around(where: unknown, tenant?: unknown): SQL | undefined {
    return within(this.tests(tenant), where);
  }

  /** Refuses required parents that form a circle. */
  checkParents(): void {
    this.#hidingParents([]);
  }

  get canHide(): boolean {
    return this.#canHide([]);
  }

  /** Whether each row belongs to a tenant: by a column of its own, or through a required parent. */
  get hasTenant(): boolean {
    return !!this.table.tenant || this.#hidingParents([]).some((parent) => parent.bounds().hasTenant);
  }

  #ofTenant(tenant: unknown): Test[] {
    return this.table.tenant ? [hasTenant(this.table, this.table.tenant, tenant)] : [];
  }

  #ofSoftDelete(deleted: boolean): Test[] {
    const { softDelete } = this.table;
    return softDelete ? [OPERATORS[deleted ? 'IsNotNull' : 'IsNull'](softDelete)] : [];
  }

  #ofParents(): Test[] {
    return this.#hidingParents([]).map(hasVisible);
  }

  #canHide(trail: readonly Parent[]): boolean {
    return this.#hidingParents(trail).length > 0 || !!(this.table.tenant ?? this.table.softDelete);
  }

  #hidingParents(trail: readonly Parent[]): readonly Parent[] {
    return (this.#hiders ??= this.parents.filter((parent) => {
      if (!parent.isRequired) return false;
      const earlier = trail.findIndex(({ label, type }) => label === parent.label && type === parent.type);
      if (earlier >= 0) refuseCircle(trail.slice(earlier));
      return parent.bounds().#canHide([...trail, parent]);
    }));
  }
}

/** The same test, of which the planner can make no estimate. */
function opaque(test: Test): Test {
  return { ...test, toSql: (style) => sql`case when ${test.toSql(style)} then true else false end` };
}

function hasTenant(table: Table, field: Field, tenant: unknown): Test {
  const { value } = termOf(field, tenant);
  return {
    form: 'tenant',
    values: [value],
    toSql: (style) =>
      sql`${style.column(field)} = ${style.tenant?.(table, tenant) ?? style.value(value, field)}`,
  };
}

/** The test that a row's parent is there, and that the parent's own repository shows it. */
export function hasVisible(parent: Parent): Test {
  const { child, parent: referenced } = parent.key;
  const tests = parent.bounds().testsAsParentOf(child.table);
  return {
    form: `${parent.label}(${tests.map(({ form }) => form).join()})`,
    values: tests.flatMap(({ values }) => values),
    toSql(style) {
      const where = within(tests, undefined, { ...style, column: (field) => PLAIN.column(field) });
      return isAmong(columnsOf(child.fields, style), { ...referenced, where });
    },
  };
}

function refuseCircle(circle: readonly Parent[]): never {
  const labels = circle.map(({ label }) => label).join(' -> ');
  return invalid(
    `these required parents form a circle: ${labels}.\nTake required off one of them: no row could be the first.`,
  );
}

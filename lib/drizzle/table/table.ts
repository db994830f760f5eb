import { Column, getTableColumns, getTableName, getViewName, getViewSelectedFields, is } from 'drizzle-orm';
import { SQL, type View } from 'drizzle-orm';
import { getTableConfig, PgTable } from 'drizzle-orm/pg-core';
import { invalid } from '../error.js';
import { Field } from './field.js';

/** The options of a repository, as they are at run time. */
export interface TableOptions {
  readonly key?: string | readonly string[];
  readonly queries?: readonly string[];
  readonly tenant?: { readonly column: string; readonly value: () => unknown };
  readonly softDelete?: string;
  readonly version?: string;
  readonly database?: string;
}

interface Constraints {
  readonly primary?: readonly Field[] | undefined;
  readonly unique: readonly Field[][];
  /** Those of `unique` that hold for all rows, and for the columns as they are. */
  readonly strict: readonly Field[][];
}

export function nameOf(source: PgTable | View): string {
  return is(source, PgTable) ? getTableName(source) : getViewName(source);
}

function fieldsOf(source: PgTable | View): Field[] {
  const selected = is(source, PgTable) ? getTableColumns(source) : getViewSelectedFields(source);
  return Object.keys(selected).flatMap((key) => {
    // A view's own property names the view, and not the table behind it.
    const field: unknown = is(source, PgTable) ? selected[key] : Reflect.get(source, key);
    return is(field, Column) || is(field, SQL.Aliased) ? new Field(key, field) : [];
  });
}

/** The columns of the key. There may be none. */
export function keyOf(source: PgTable | View, { key }: TableOptions): readonly string[] {
  return key === undefined
    ? fieldsOf(source).flatMap((field) => (field.key === 'id' ? 'id' : []))
    : [key].flat();
}

/** A table or a view, and what the options of its repository make of its columns. */
export class Table {
  readonly fields: readonly Field[];
  readonly keys: readonly string[];
  /** Empty if it has none. */
  readonly key: readonly Field[];
  readonly tenant: Field | undefined;
  readonly softDelete: Field | undefined;
  readonly version: Field | undefined;
  /** The columns that have `$onUpdate`. */
  readonly stamps: readonly Field[];
  #known: Constraints | undefined;

  constructor(
    /** To Drizzle's `select`, a view is as good as a table. */
    readonly source: PgTable,
    readonly options: TableOptions,
  ) {
    this.fields = fieldsOf(source);
    this.keys = this.fields.map(({ key }) => key);
    this.stamps = this.fields.filter(({ column }) => column?.onUpdateFn);
    const { tenant, softDelete, version } = options;
    this.key = keyOf(source, options).map((each) => this.field(each, 'key'));
    this.tenant = tenant === undefined ? undefined : this.field(tenant.column, 'tenant.column');
    if (tenant && typeof tenant.value !== 'function') invalid('tenant.value must be a function.');
    this.softDelete = this.#special('softDelete', softDelete, /^timestamp/, 'timestamp that may be null');
    this.version = this.#special('version', version, /^(small|big)?int/, 'integer that is never null');
  }

  get name(): string {
    return nameOf(this.source);
  }

  /** Whether an id is an object of columns. */
  get hasCompoundKey(): boolean {
    return Array.isArray(this.options.key);
  }

  field(key: string, what: string): Field {
    const found = this.fields.find((field) => field.key === key);
    return found ?? invalid(`${what} names a column that is none of ${this.keys.join(', ')}.`);
  }

  /** The value that each column of the key has in an id. */
  partsOf(id: unknown): [Field, unknown][] {
    if (id === undefined) invalid('the id is undefined.');
    if (!this.hasCompoundKey) return [[this.key[0] as Field, id]];
    if (typeof id !== 'object' || !id) invalid('the id must be an object of the columns of the key.');
    return this.key.map((field) => [field, (id as Record<string, unknown>)[field.key]]);
  }

  /** A call reads this once, before its first `await`. */
  currentTenant(): unknown {
    const { tenant } = this.options;
    return tenant && (tenant.value() ?? invalid('there is no tenant: tenant.value() gave none.'));
  }

  /** The field for a column of this table or of its constraints, which are other objects than the table's own. */
  fieldFor({ name }: { readonly name?: string }): Field | undefined {
    return this.fields.find(({ column }) => column?.name === name);
  }

  /** The columns of the primary key, and those of each unique constraint or index, as the schema declares them. */
  uniqueFields(): readonly Field[][] {
    return this.#constraints.unique;
  }

  /** Whether the schema says that no two rows of one tenant have the same key. */
  get hasUniqueKey(): boolean {
    const isInKey = (field: Field): boolean => field === this.tenant || this.key.includes(field);
    return this.#constraints.strict.some((fields) => fields.every(isInKey));
  }

  /** Fields in which no two rows are alike, to break the ties of an order. */
  tieBreakers(): readonly Field[] {
    if (this.key.length > 0) return this.key;
    return this.#constraints.primary ?? this.fields.filter(({ isSortable }) => isSortable);
  }

  /** As few fields as tell the rows of one tenant apart, if it has a key. A column called `id` need not be unique. */
  distinguishers(): readonly Field[] | undefined {
    const { key, tenant } = this;
    const { primary = [], unique } = this.#constraints;
    const isSure = (field: Field): boolean =>
      field === tenant || (key.includes(field) && !this.mayBeNull(field));
    const isKeyUnique = key.length > 0 && unique.some((fields) => fields.length > 0 && fields.every(isSure));
    const all = [...new Set([...key, ...(isKeyUnique ? [] : primary)])];
    const varying = all.filter((field) => field !== tenant);
    return [varying, all].find((fields) => fields.length > 0);
  }

  /** What a view has in its rows besides its fields: objects of further columns. */
  nested(): Record<string, unknown> {
    const keys = is(this.source, PgTable) ? [] : Object.keys(getViewSelectedFields(this.source));
    const others = keys.filter((key) => !this.keys.includes(key));
    return Object.fromEntries(others.map((key) => [key, Reflect.get(this.source, key)]));
  }

  /** Drizzle does not know what a view's joins make of a column. */
  mayBeNull({ column }: Field): boolean {
    return !column?.notNull || !is(this.source, PgTable);
  }

  /** Drizzle builds every index and constraint anew each time that it is asked. */
  get #constraints(): Constraints {
    return (this.#known ??= is(this.source, PgTable) ? this.#readConstraints() : { unique: [], strict: [] });
  }

  #readConstraints(): Constraints {
    const { columns, primaryKeys, uniqueConstraints, indexes } = getTableConfig(this.source);
    const fieldsIn = (group: readonly object[]): Field[] =>
      group.flatMap((column) => this.fieldFor(column) ?? []);
    const primary = [
      ...columns.filter((column) => column.primary).map((column) => [column]),
      ...primaryKeys.map((key) => key.columns),
    ].map(fieldsIn);
    const others = [
      ...columns.filter(({ isUnique }) => isUnique).map((column) => [column]),
      ...uniqueConstraints.map((unique) => unique.columns),
    ].map(fieldsIn);
    const indexed = indexes.map(({ config }) => config).filter(({ unique }) => unique);
    const whole = indexed.filter(
      ({ where, columns }) => !where && fieldsIn(columns).length === columns.length,
    );
    const declared = [...primary, ...others];
    return {
      primary: primary[0],
      unique: [...declared, ...indexed.map(({ columns }) => fieldsIn(columns))],
      strict: [...declared, ...whole.map(({ columns }) => fieldsIn(columns))],
    };
  }

  #special(option: string, key: string | undefined, type: RegExp, kind: string): Field | undefined {
    if (key === undefined) return undefined;
    const field = this.field(key, option);
    const { column } = field;
    const fits =
      !column ||
      (type.test(field.type.name) && !field.type.isArray && column.notNull === (option === 'version'));
    return fits ? field : invalid(`${option} names ${key}, which is no ${kind}.`);
  }
}

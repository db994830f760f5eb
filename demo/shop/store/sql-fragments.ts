import { inject } from 'inversify';
import { Fragment, Host } from 'inversify-composite';
import { Refusal } from '../http/refusal.js';
import { Delete, Find, Save } from './contracts.js';
import { Database } from './database.js';
import { Schema } from './schema.js';

/** The `settings` of a composite that uses these fragments. */
export interface Table {
  readonly table: string;
}

/** Each composite gets its own instances, and `Host` tells them whose table they serve. */
export const perTable = { scope: 'composite', dependsOn: [Schema] } as const;

export abstract class SqlFragment {
  protected readonly table: string;

  constructor(
    @inject(Database) protected readonly database: Database,
    @inject(Host) host: Host<Table>,
  ) {
    this.table = quote(host.settings.table);
  }
}

@Fragment(Find, perTable)
export class SqlFind<T> extends SqlFragment implements Find<T> {
  async findById(id: number): Promise<T | undefined> {
    const [row] = await this.database.query<T>(`SELECT * FROM ${this.table} WHERE "id" = $1`, [id]);
    return row;
  }
}

@Fragment(Save, perTable)
export class SqlSave<T> extends SqlFragment implements Save<T> {
  async save(draft: Omit<T, 'id'>): Promise<T> {
    const columns = Object.keys(draft).map(quote);
    const places = columns.map((_, index) => `$${index + 1}`);
    const sql = `INSERT INTO ${this.table} (${columns.join()}) VALUES (${places.join()}) RETURNING *`;
    const [row] = await this.database.query<T>(sql, Object.values(draft)).catch(explainConflict);
    return row as T;
  }
}

@Fragment(Delete, perTable)
export class SqlDelete extends SqlFragment implements Delete {
  async delete(id: number): Promise<boolean> {
    const sql = `DELETE FROM ${this.table} WHERE "id" = $1 RETURNING "id"`;
    const rows = await this.database.query(sql, [id]).catch(explainConflict);
    return rows.length > 0;
  }
}

export function quote(identifier: string): string {
  return `"${identifier.replaceAll('"', '""')}"`;
}

const FOREIGN_KEY_VIOLATION = '23503';

function explainConflict(error: unknown): never {
  const { code, detail = 'Other rows are in the way.' } = error as { code?: string; detail?: string };
  throw code === FOREIGN_KEY_VIOLATION ? new Refusal('CONFLICT', detail, { cause: error }) : error;
}

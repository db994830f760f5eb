import type { Row } from '../repository/selects.js';
import type { End } from '../table/foreign-keys.js';

/** The keys that some rows have at one end of a foreign key. */
export interface Keys {
  /** One for each row. */
  readonly identities: readonly (string | undefined)[];
  /** The values of each key that occurs, ready for the driver. */
  readonly distinct: readonly unknown[][];
}

/** Text that the rows at both ends of a foreign key share if it joins them. A key with a null in it has none. */
export function identityOf({ fields }: End, row: Row): string | undefined {
  if (fields.some(({ key }) => row[key] === null)) return undefined;
  const parts = fields.map((field) => field.identityOf(row[field.key]));
  return parts.length === 1 ? parts[0] : JSON.stringify(parts);
}

export function keysOf(end: End, rows: readonly Row[]): Keys {
  const distinct = new Map<string, unknown[]>();
  const identities = rows.map((row) => {
    const identity = identityOf(end, row);
    if (identity === undefined || distinct.has(identity)) return identity;
    distinct.set(
      identity,
      end.fields.map((field) => field.encode(row[field.key])),
    );
    return identity;
  });
  return { identities, distinct: [...distinct.values()] };
}

/** Each group keeps the order of `rows`. */
export function groupBy(end: End, rows: readonly Row[]): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    const identity = identityOf(end, row);
    if (identity === undefined) continue;
    const group = groups.get(identity);
    if (group) group.push(row);
    else groups.set(identity, [row]);
  }
  return groups;
}

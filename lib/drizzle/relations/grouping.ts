import type { Origin, Proof } from '../repository/proof.js';
import type { Row } from '../repository/selects.js';
import type { Field } from '../table/field.js';
import type { End } from '../table/foreign-keys.js';

export interface Keys extends Origin {
  /** One for each row. */
  readonly identities: readonly (string | undefined)[];
}

/** The places of some rows in their list, in order, by the identity of the key that leads to them. */
export type Groups = ReadonlyMap<string | undefined, readonly number[]>;

/** Text that the rows at both ends of a foreign key share if it joins them. A key with a null in it has none. */
export function identityOf({ fields }: End, row: Row): string | undefined {
  const first = fields[0] as Field;
  if (fields.length === 1) return row[first.key] === null ? undefined : first.identityOf(row[first.key]);
  if (fields.some(({ key }) => row[key] === null)) return undefined;
  return JSON.stringify(fields.map((field) => field.identityOf(row[field.key])));
}

export function keysOf(end: End, rows: readonly Row[], proof?: Proof): Keys {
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
  return { end, identities, distinct: [...distinct.values()], proof };
}

export function groupBy(end: End, rows: readonly Row[]): Groups {
  const groups = new Map<string, number[]>();
  rows.forEach((row, place) => {
    const identity = identityOf(end, row);
    if (identity === undefined) return;
    const group = groups.get(identity);
    if (group) group.push(place);
    else groups.set(identity, [place]);
  });
  return groups;
}

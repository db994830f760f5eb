import pg from 'pg';
import { range } from '../subjects/measure.js';
import { idsFor, ownerOf, PET_TYPES, petsOf, registrationsOf, vetOf, visitsOf } from './rows.js';

/** How many owners are visible in each of the two databases. */
export const SMALL = 10_000;
export const LARGE = 100_000;

const ROWS_IN_A_STATEMENT = 20_000;

const TABLES = `
  create unlogged table owners (
    id integer primary key, shop text not null, name text not null, city text not null, "deletedAt" timestamptz
  );
  create unlogged table types (id integer primary key, name text not null);
  create unlogged table pets (
    id integer primary key, shop text not null, "ownerId" integer not null, "typeId" integer not null,
    name text not null
  );
  create unlogged table visits (
    id integer primary key, "petId" integer not null, at timestamptz not null, note text not null
  );
  create unlogged table vets (id integer primary key, shop text not null, name text not null);
  create unlogged table registrations ("ownerId" integer, "vetId" integer, primary key ("ownerId", "vetId"))`;

const FOREIGN_KEYS = [
  ['pets', 'ownerId', 'owners'],
  ['pets', 'typeId', 'types'],
  ['visits', 'petId', 'pets'],
  ['registrations', 'ownerId', 'owners'],
  ['registrations', 'vetId', 'vets'],
] as const;

function rowsFor(visibleOwners: number): Record<string, object[]> {
  const ids = range(idsFor(visibleOwners));
  const pets = ids.flatMap(petsOf);
  const registrations = ids.flatMap(registrationsOf);
  return {
    owners: ids.map(ownerOf),
    types: PET_TYPES,
    pets,
    visits: pets.flatMap(({ id }) => visitsOf(id)),
    vets: [...new Set(registrations.map(({ vetId }) => vetId))].map(vetOf),
    registrations,
  };
}

async function withClient(url: string, work: (client: pg.Client) => Promise<unknown>): Promise<void> {
  const client = new pg.Client(url);
  await client.connect();
  await work(client).finally(() => client.end());
}

/** Makes a database in which this many owners are visible, and gives its URL. */
export async function createClinic(serverUrl: string, visibleOwners: number): Promise<string> {
  const name = `clinic_${visibleOwners}`;
  await withClient(serverUrl, (client) => client.query(`create database ${name}`));
  const url = new URL(name, serverUrl).href;
  await withClient(url, async (client) => {
    await client.query(TABLES);
    for (const [table, rows] of Object.entries(rowsFor(visibleOwners))) {
      const insert = `insert into ${table} select * from json_populate_recordset(null::${table}, $1)`;
      for (let done = 0; done < rows.length; done += ROWS_IN_A_STATEMENT) {
        await client.query(insert, [JSON.stringify(rows.slice(done, done + ROWS_IN_A_STATEMENT))]);
      }
    }
    for (const [table, column, parent] of FOREIGN_KEYS) {
      await client.query(`
        alter table ${table} add foreign key ("${column}") references ${parent};
        create index on ${table} ("${column}")`);
    }
    // With the vacuum done now, autovacuum has nothing to do during a round.
    await client.query('vacuum analyze');
  });
  return url;
}

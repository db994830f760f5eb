import { sql } from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';

// A table with a column of each type that has an order, and values that a cursor could get wrong.

const custom = (type: string) => pg.customType<{ data: unknown }>({ dataType: () => type })();
const TEXTS = ['', ' ', 'a', 'a ', 'A', 'null', "it's", '\\', '"', '$1', 'é', '😀', '\n', "\\'; --"];
const TIMES = ['00:00:00', '00:00:00.000001', '00:00:00.000002', '00:00:00.0009', '00:00:00.001'];
const MOMENTS = [...TIMES.map((time) => `2024-03-31 ${time}`), 'infinity', '-infinity', '0044-03-15 BC'];
const BIG = ['9007199254740992', '9007199254740993', '9007199254740994', '-9223372036854775808', '0'];
const FLOATS = ['0.1', '0.3', '0.30000000000000004', '16777217', '1e-30', '0', '-0', 'NaN', 'Infinity'];

const KINDS = {
  smallint: [pg.smallint(), 'smallint', ['-32768', '0', '9', '10']],
  integer: [pg.integer(), 'integer', ['-1', '0', '9', '10']],
  bigint: [pg.bigint({ mode: 'bigint' }), 'bigint', BIG],
  bigintAsNumber: [pg.bigint({ mode: 'number' }), 'bigint', BIG],
  numeric: [pg.numeric(), 'numeric', ['1', '1.0', '1.00', '1.000000000000000000001', '-5', 'NaN']],
  numericAsNumber: [pg.numeric({ mode: 'number' }), 'numeric', BIG],
  real: [pg.real(), 'real', FLOATS],
  double: [pg.doublePrecision(), 'double precision', FLOATS],
  boolean: [pg.boolean(), 'boolean', ['true', 'false']],
  text: [pg.text(), 'text', TEXTS],
  varchar: [pg.varchar({ length: 9 }), 'varchar(9)', TEXTS],
  char: [pg.char({ length: 9 }), 'char(9)', TEXTS],
  mood: [pg.pgEnum('mood', ['glad', 'sad'])(), 'mood', ['glad', 'sad']],
  uuid: [pg.uuid(), 'uuid', ['0', 'a', 'F'].map((digit) => digit.repeat(32))],
  timestamp: [pg.timestamp(), 'timestamp', MOMENTS],
  timestampAsText: [pg.timestamp({ mode: 'string' }), 'timestamp', MOMENTS],
  timestamptz: [pg.timestamp({ withTimezone: true }), 'timestamptz', [...MOMENTS, '2024-03-31 05:30+05:30']],
  date: [pg.date({ mode: 'date' }), 'date', ['2024-02-29', '2024-03-01', '12024-01-01', 'infinity']],
  time: [pg.time(), 'time', [...TIMES, '24:00']],
  timetz: [pg.time({ withTimezone: true }), 'timetz', ['12:00+00', '13:00+01', '12:00:00.000001+00']],
  interval: [pg.interval(), 'interval', ['1 day', '24 hours', '-1 mon +1 day', '0.000001 s']],
  inet: [pg.inet(), 'inet', ['10.0.0.1', '10.0.0.1/8', '9.0.0.1', '::1']],
  cidr: [pg.cidr(), 'cidr', ['10.0.0.0/8', '10.0.0.0/16', '9.0.0.0/8']],
  macaddr: [pg.macaddr(), 'macaddr', ['08:00:2b:01:02:03', '08:00:2b:01:02:0a']],
  macaddr8: [pg.macaddr8(), 'macaddr8', ['08:00:2b:01:02:03:04:05', '08:00:2b:01:02:03:04:0a']],
  bit: [pg.bit({ dimensions: 3 }), 'bit(3)', ['001', '010', '100']],
  jsonb: [pg.jsonb(), 'jsonb', ['null', '"null"', '1', '1.0', 'true', '[]', '{"a": "\\""}']],
  texts: [pg.text().array(), 'text[]', ['{}', '{NULL}', '{"NULL"}', '{a,b}', '{"a,b"}']],
  integers: [pg.integer().array(), 'integer[]', ['{}', '{9}', '{10}', '{9,1}']],
  bytes: [custom('bytea'), 'bytea', ['\\x', '\\x00', '\\x5c78', '\\xff']],
  range: [custom('int4range'), 'int4range', ['empty', '[1,2)', '[1,9)', '(,5)']],
  pair: [custom('shelf.pair'), 'shelf.pair', ['(1,a)', '(1,"a b")', '(10,a)', '(9,a)', '(1,)', '(,)']],
  words: [custom('tsvector'), 'tsvector', ['a', 'a b', "'it''s'"]],
} satisfies Record<string, [pg.PgColumnBuilderBase, string, string[]]>;

export type Kind = keyof typeof KINDS | 'rank';
export const kinds = [...Object.keys(KINDS), 'rank'] as Kind[];

export const things = pg.pgSchema('shelf').table('things', {
  id: pg.integer().primaryKey(),
  shop: pg.text().notNull(),
  deletedAt: pg.timestamp(),
  /** The one that is never null. */
  rank: pg.integer().notNull(),
  ...(Object.fromEntries(Object.entries(KINDS).map(([key, [column]]) => [key, column])) as {
    [K in keyof typeof KINDS]: ReturnType<typeof pg.text>;
  }),
});

export const CREATE_THINGS = [
  'drop schema if exists shelf cascade',
  'create schema shelf',
  'create type shelf.pair as (number int, word text)',
  `create table shelf.things (id int primary key, shop text not null, "deletedAt" timestamp, rank int not null,
    ${Object.entries(KINDS)
      .map(([key, [, type]]) => `"${key}" ${type}`)
      .join()})`,
];

/** The statement that adds rows. `below` is the source of chance. */
export function randomThings(ids: readonly number[], below: (end: number) => number) {
  const literal = (text: string | undefined) =>
    text === undefined ? 'null' : `'${text.replaceAll("'", "''")}'`;
  const rows = ids.map((id) => [
    id,
    below(8) ? "'north'" : "'south'",
    below(8) ? 'null' : 'now()',
    below(3),
    ...Object.values(KINDS).map(([, , texts]) => literal(below(4) ? texts[below(texts.length)] : undefined)),
  ]);
  return sql.raw(`insert into shelf.things values ${rows.map((row) => `(${row.join()})`).join()}`);
}

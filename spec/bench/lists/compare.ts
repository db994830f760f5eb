import pg from 'pg';
import { median } from '../quantiles.js';
import { withPostgres } from '../repositories/postgres.js';
import { printTable, verdict } from '../repositories/report.js';
import { type Program, ROUNDS, Turns } from '../repositories/turns.js';
import { CREATE_TABLES, FILL_EVENTS } from './schema.js';
import { type Round, SORTS, STREAMS } from './workloads.js';

const SLICE_TARGET = 1.5;
const STREAM_TARGET = 1.5;
/** "Flat": to keep two bytes of each row would be more. */
const GROWTH_MB = 1;
const UPSERT_TARGET = 1.2;
const TEST_TARGET = 1 / 50;

type Line = (string | number)[];

/** The medians of our times and of the others, and the median of their ratios within a round. */
function lineOf(title: string, rounds: readonly Round[], atMost: number, others?: readonly Round[]): Line {
  const otherTimes = rounds.map(({ otherMs }, round) => otherMs ?? others?.[round]?.ms ?? NaN);
  const ratio = median(rounds.map(({ ms }, round) => ms / (otherTimes[round] as number)));
  const show = (times: number[]): string => `${Number(median(times).toPrecision(3))} ms`;
  return [
    title,
    show(rounds.map(({ ms }) => ms)),
    show(otherTimes),
    `${Number(ratio.toPrecision(3))}x`,
    verdict(ratio, atMost),
  ];
}

async function inTurns<Subject extends string>(
  databaseUrl: string,
  subjects: readonly Subject[],
  work: (turns: Turns<Subject, Round>) => Promise<Line[]>,
): Promise<Line[]> {
  const turns = new Turns<Subject, Round>();
  const programs = subjects.map((subject) => [
    subject,
    { file: `lists/stores/${subject}.ts`, databaseUrl, execArgv: ['--expose-gc'] },
  ]);
  try {
    await turns.start(Object.fromEntries(programs) as Record<Subject, Program>);
    return await work(turns);
  } finally {
    turns.stop();
  }
}

async function slicesAndHeap(turns: Turns<'ours', Round>): Promise<Line[]> {
  const lines: Line[] = [];
  for (const name of Object.keys(SORTS)) {
    const { ours } = await turns.measure(name, { rounds: 3 * ROUNDS });
    lines.push(lineOf(`a slice of 20 at row 1,000,000 / the first, by ${name}`, ours, SLICE_TARGET));
  }
  const heaps = (await turns.measure('heap', { rounds: 1, warmUpRounds: 0 })).ours[0]?.heaps ?? [];
  const [first = NaN, most] = [heaps[0], Math.max(...heaps)];
  const cells = [most, first, most - first].map((mb) => `${mb.toFixed(2)} MB`);
  return [
    ...lines,
    ['the heap in a stream: at most / at row 100,000', ...cells, verdict(most - first, GROWTH_MB, ' MB')],
  ];
}

async function againstByHand(turns: Turns<'ours' | 'by-hand', Round>): Promise<Line[]> {
  const lines: Line[] = [];
  for (const name of Object.keys(STREAMS)) {
    const rounds = await turns.measure(name, { warmUpRounds: 1 });
    const title = `a stream of 1,000,000 / a cursor on node-postgres, with ${name}`;
    lines.push(lineOf(title, rounds.ours, STREAM_TARGET, rounds['by-hand']));
  }
  const rounds = await turns.measure('upsert', { rounds: 3 * ROUNDS, warmUpRounds: 3 });
  return [
    ...lines,
    lineOf('upsertAll of 10,000 / Drizzle by hand', rounds.ours, UPSERT_TARGET, rounds['by-hand']),
  ];
}

async function tests(turns: Turns<'tests', Round>): Promise<Line[]> {
  const rounds = (await turns.measure('test', { warmUpRounds: 1 })).tests;
  return [lineOf('a test under rolledBack / one that starts its own PGlite', rounds, TEST_TARGET)];
}

export function compareLists(): Promise<void> {
  return withPostgres(async (url) => {
    const pool = new pg.Pool({ connectionString: url });
    for (const statement of [CREATE_TABLES, FILL_EVENTS, 'vacuum analyze', 'checkpoint'])
      await pool.query(statement);
    await pool.end();
    const lines = [
      ...(await inTurns(url, ['ours'], slicesAndHeap)),
      ...(await inTurns(url, ['ours', 'by-hand'], againstByHand)),
      ...(await inTurns(url, ['tests'], tests)),
    ];
    console.log(
      'Long lists, on loopback, one call at a time: medians of the rounds, and of the ratios within each\n',
    );
    printTable(['Comparison', 'Ours', 'Other', 'Result', 'Target'], lines);
  });
}

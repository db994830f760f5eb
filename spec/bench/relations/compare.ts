import { median } from '../quantiles.js';
import { countRelationInstantiations } from '../repositories/instantiations.js';
import { withPostgres } from '../repositories/postgres.js';
import { printTable, verdict } from '../repositories/report.js';
import { least, type Program, ROUNDS, Turns } from '../repositories/turns.js';
import { CONCURRENCY } from '../repositories/workloads.js';
import { createClinic, LARGE, SMALL } from './clinic.js';
import { FIND_PET, NESTED_READS, type Round, WIDE_READS } from './workloads.js';

const NESTED_TARGET = 0.8;
const REQUIRED_TARGET = 0.6;
const LINEAR_TARGET = 1.5;
const TYPES_TARGET = 1.5;

/** A round takes about a tenth of a second, so that the subjects of one round meet the same machine. */
const NESTED_SCHEDULE = { rounds: 10 * ROUNDS + 1, warmUpRounds: 30 };
/** One call of these takes seconds, and warms its own loops. */
const WIDE_SCHEDULE = { rounds: Math.ceil(ROUNDS / 2), warmUpRounds: 1 };

type Rounds<Subject extends string> = Record<Subject, Round[]>;

const times = (ratio: number): string => `${ratio.toFixed(2)}x`;
const judged = (ratio: number, atMost: number): string => `${times(ratio)}, ${verdict(ratio, atMost)}`;

function programOf(store: string, databaseUrl: string, ...args: string[]): Program {
  return { file: `relations/stores/${store}.ts`, databaseUrl, args };
}

/** Each workload's name, with the rounds of each subject. */
async function measure<Subject extends string>(
  programs: Record<Subject, Program>,
  workloads: readonly string[],
  schedule?: typeof WIDE_SCHEDULE,
): Promise<[string, Rounds<Subject>][]> {
  const turns = new Turns<Subject, Round>();
  const results: [string, Rounds<Subject>][] = [];
  try {
    await turns.start(programs);
    for (const name of workloads) results.push([name, await turns.measure(name, schedule)]);
  } finally {
    turns.stop();
  }
  return results;
}

async function compareNestedReads(url: string): Promise<void> {
  const programs = {
    Ours: programOf('ours', url),
    'The same statements by hand': programOf('by-hand', url),
    'db.query': programOf('drizzle', url),
    TypeORM: programOf('typeorm', url),
    'MikroORM, joined': programOf('mikro-orm', url, 'joined'),
    'MikroORM, select-in': programOf('mikro-orm', url, 'select-in'),
  };
  type Subject = keyof typeof programs;
  const subjects = Object.keys(programs) as Subject[];
  const results = await measure(programs, Object.keys(NESTED_READS), NESTED_SCHEDULE);

  const figures = (rounds: Rounds<Subject>, figure: keyof Round): number[] =>
    subjects.map((subject) => median(rounds[subject].map((round) => round[figure])));
  const verdicts = (rounds: Rounds<Subject>): string[] => {
    const against = (other: Subject): number =>
      median(rounds.Ours.map(({ elapsed }, round) => elapsed / (rounds[other][round]?.elapsed ?? NaN)));
    const orms = [against('TypeORM'), Math.max(against('MikroORM, joined'), against('MikroORM, select-in'))];
    return [
      times(against('The same statements by hand')),
      judged(against('db.query'), NESTED_TARGET),
      ...orms.map((ratio) => `${times(ratio)}, below 1x: ${ratio < 1 ? 'met' : 'MISSED'}`),
    ];
  };

  console.log(
    `Owners with their pets, and each pet's type and visits, on loopback, one call at a time: medians of ${NESTED_SCHEDULE.rounds} rounds, and of the ratios within each\n`,
  );
  printTable(
    [
      'µs elapsed for a call',
      ...subjects,
      'Ours / by hand',
      'Ours / db.query',
      'Ours / TypeORM',
      'Ours / the faster MikroORM',
    ],
    results.map(([name, rounds]) => [name, ...figures(rounds, 'elapsed'), ...verdicts(rounds)]),
  );
  printTable(
    ["µs of the client's processor time for a call", ...subjects],
    results.map(([name, rounds]) => [name, ...figures(rounds, 'cpu')]),
  );
  printTable(
    ['Statements for a call, on average', ...subjects],
    results.map(([name, rounds]) => [
      name,
      ...figures(rounds, 'statements').map((count) => count.toFixed(1)),
    ]),
  );
}

async function compareRequired(url: string): Promise<void> {
  const programs = {
    ours: programOf('ours', url),
    loose: programOf('loose', url),
    drizzle: programOf('drizzle', url),
  };
  const results = await measure(programs, [FIND_PET]);
  console.log(`A pet with a required owner, ${CONCURRENCY} calls at a time: the best of ${ROUNDS} rounds\n`);
  printTable(
    [
      'µs of processor time for a call',
      'Ours',
      'Without required',
      'Drizzle',
      'Ours / without required',
      'Ours / Drizzle',
    ],
    results.map(([name, rounds]) => {
      const [ours, loose, drizzle] = [
        least(rounds.ours, 'cpu'),
        least(rounds.loose, 'cpu'),
        least(rounds.drizzle, 'cpu'),
      ];
      return [name, ours, loose, drizzle, times(ours / loose), judged(ours / drizzle, REQUIRED_TARGET)];
    }),
  );
}

/** Each size has a database of its own: a scan of the large tables would make the small read look slow. */
async function compareSizes(smallUrl: string, largeUrl: string): Promise<void> {
  const programs = {
    small: programOf('wide', smallUrl, String(SMALL)),
    large: programOf('wide', largeUrl, String(LARGE)),
  };
  const results = await measure(programs, WIDE_READS, WIDE_SCHEDULE);
  console.log(`All the owners in one call: the best of ${WIDE_SCHEDULE.rounds} rounds\n`);
  printTable(
    ['µs elapsed for an owner', ...[SMALL, LARGE].map((size) => `Of ${size.toLocaleString('en')}`), 'Result'],
    results.map(([name, rounds]) => {
      const [small, large] = [least(rounds.small, 'elapsed') / SMALL, least(rounds.large, 'elapsed') / LARGE];
      return [name, small.toFixed(1), large.toFixed(1), judged(large / small, LINEAR_TARGET)];
    }),
  );
}

function compareTypes(): void {
  const { repositories, declared, used } = countRelationInstantiations();
  printTable(
    ['Type instantiations: 100 repositories', 'With relations', 'Without', 'Result'],
    [
      ['5 relations each', declared, repositories, times(declared / repositories)],
      ['and a nested with and a some each', used, repositories, judged(used / repositories, TYPES_TARGET)],
    ],
  );
}

/** Prints what relations cost: in nested reads, under `required`, for many parents, and in the compiler. */
export async function compareRelations(): Promise<void> {
  await withPostgres(async (serverUrl) => {
    const url = await createClinic(serverUrl, SMALL);
    await compareNestedReads(url);
    await compareRequired(url);
    await compareSizes(url, await createClinic(serverUrl, LARGE));
  });
  compareTypes();
}

import assert from 'node:assert/strict';
import { Program } from '../integration/support/program.js';
import { quantile } from './quantiles.js';
import { rateOf, readOrder } from './shop/load.js';

const TARGET = 0.97;
/** Two processes of one program can differ by a few per cent, so the rounds come from several pairs. */
const PAIRS = 6;
/** A count and not a time, so that a slow machine compiles as much as a fast one. */
const WARM_UP = { requests: 5000 };
/** Many short rounds, so that both sides of one meet the same load on the machine. */
const ROUNDS = 120;
const ROUND = { ms: 80 };

interface Round {
  readonly shop: number;
  readonly twin: number;
}

async function measurePair(): Promise<Round[]> {
  const programs = ['composite', 'twin'].map((name) => new Program([`spec/bench/shop/${name}.ts`]));
  try {
    const [shop, twin] = (await Promise.all(programs.map((program) => program.url()))) as [string, string];
    // The twin must do the same job: for the owner, for a stranger, and for a customer who does not exist.
    for (const customerId of [1, 2, 1_000_000]) {
      assert.deepEqual(await readOrder(twin, 1, customerId), await readOrder(shop, 1, customerId));
    }
    await Promise.all([rateOf(shop, WARM_UP), rateOf(twin, WARM_UP)]);

    const rounds: Round[] = [];
    for (let index = 0; index < ROUNDS; index++) {
      // They take turns to go first, so that drift favours neither.
      const round = { shop: 0, twin: 0 };
      for (const subject of index % 2 === 0 ? (['shop', 'twin'] as const) : (['twin', 'shop'] as const)) {
        round[subject] = await rateOf({ shop, twin }[subject], ROUND);
      }
      rounds.push(round);
    }
    return rounds;
  } finally {
    await Promise.all(programs.map((program) => program.stop()));
  }
}

const rounds: Round[] = [];
for (let pair = 0; pair < PAIRS; pair++) rounds.push(...(await measurePair()));

const rate = (subject: keyof Round): string => {
  const rates = rounds.map((round) => round[subject]);
  return `${quantile(rates, 0.5).toFixed(0)} requests/s`;
};
const ratios = rounds.map(({ shop, twin }) => shop / twin);
const percent = (fraction: number): string => `${(100 * quantile(ratios, fraction)).toFixed(1)}%`;
const verdict = quantile(ratios, 0.5) >= TARGET ? 'met' : 'MISSED';

console.log(`GET /orders/:id on PGlite: medians of ${rounds.length} rounds, from ${PAIRS} pairs of processes
  the shop             ${rate('shop')}
  its hand-wired twin  ${rate('twin')}
  ratio in a round     ${percent(0.5)} (middle half: ${percent(0.25)} to ${percent(0.75)})
  target               at least ${100 * TARGET}%: ${verdict}`);

// The ranks that bound a median with about 95% confidence.
const margin = 1 / Math.sqrt(ratios.length);
if (quantile(ratios, 0.5 - margin) < TARGET && TARGET <= quantile(ratios, 0.5 + margin)) {
  console.log(
    `  The target is within this run's noise: ${percent(0.5 - margin)} to ${percent(0.5 + margin)}.`,
  );
}

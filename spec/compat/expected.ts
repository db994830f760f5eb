const WORK = {
  found: { id: 2, kilos: 5 },
  saved: 2,
  hasOptional: false,
  isInstance: [true, true, true, false],
  weighings: ['7 kg at weighing 1', '7 kg at weighing 2', '7 kg at weighing 1'],
  fixedRoute: 6,
  routePerCall: [6, 42, 99],
  signatures: ['signed at the store', 'signed at the depot'],
  deposit: 8,
  sharesJournal: true,
  labels: ['Ghent to Ada', 'Ghent to Alan'],
  greeting: 'We ship by air and rail',
  lines: [
    'opened',
    'save',
    'find',
    'weigh',
    'Symbol(Symbol.iterator)',
    'quote',
    'quote',
    'quote',
    'sign',
    'deposit',
    'closed',
  ],
};

interface Build {
  /** Whether the toolchain emits the types of parameters. */
  readonly metadata: boolean;
}

/** What `fixtures/parcels` reports. */
export function parcelsReport({ metadata }: Build): object {
  return {
    proxy: WORK,
    direct: WORK,
    refusals: ['MISSING_FRAGMENT', 'MISSING_MEMBER'],
    namesakes: ['north', 'south'],
    inferred: metadata ? ['green!', 'green'] : 'INVALID_DECLARATION',
  };
}

/** What it reports with `fixtures/node` laid over it. */
export function nodeReport(build: Build): object {
  return {
    ...parcelsReport(build),
    requests: { overlapping: ['Ada', 'Alan'], replaced: 'a stub', recorded: 3 },
  };
}

const VISIT = ['[HELLO ADA]', '[hallo Ada]', '[1]', '[2]', '[FLOOR TWO]', 'slides', 'Ada in 12'];

/** What `fixtures/standard` reports. */
export const STANDARD_REPORT = { proxy: VISIT, direct: VISIT };

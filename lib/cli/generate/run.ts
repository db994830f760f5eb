import { count } from '../../errors/wording.js';
import { analyse } from './analyse.js';
import { describePlace, Findings } from './findings.js';
import { type Job, type Model, outputsOf } from './model.js';
import { checkOwnership, isFresh, writeModules } from './output.js';
import { printModules, printStandIn } from './print.js';
import { Programs } from './program.js';
import { sourcesOf } from './sources.js';
import { type Speller, spellerFor } from './specifiers.js';
import { type Config, readConfig } from './tsconfig.js';

export interface Outcome {
  readonly findings: Findings;
  /** The modules that were written, and what they hold. */
  readonly written: readonly string[];
  /** The files whose change, and the folders in which a new file, may change the outcome. */
  readonly inputs: ReadonlySet<string>;
  readonly folders: readonly string[];
}

interface Reading {
  readonly findings: Findings;
  readonly model: Model;
  readonly spell: Speller;
}

export function runOnce(job: Job): number {
  const outcome = run(job, new Programs());
  show(job, outcome);
  return outcome.findings.errors.size > 0 ? 1 : 0;
}

export function run(job: Job, programs: Programs): Outcome {
  const early = new Findings();
  const inputs = new Set(outputsOf(job));
  const config = readConfig(job.project, early, inputs);
  const outcome = {
    findings: early,
    written: [],
    inputs,
    folders: Object.keys(config?.wildcardDirectories ?? {}),
  };
  for (const file of outputsOf(job)) checkOwnership(file, early);
  if (!config || early.errors.size > 0) return outcome;

  let reading = read(job, config, programs, inputs);
  if (reading.findings.hasUnresolved) {
    // The name may come from the generated module, or from an @types package that TypeScript 5 loads unasked.
    reading = read(
      job,
      { ...config, options: { types: ['*'], ...config.options } },
      programs,
      inputs,
      reading,
    );
  }
  const { findings, model, spell } = reading;
  if (findings.errors.size === 0 && model.names.size === 0) {
    const fix = 'Put /** @CompositeService */ above an interface in a file that the project includes.';
    findings.error(config.file, 'There is nothing to generate.', fix);
  }
  if (findings.errors.size > 0) return { ...outcome, findings };

  const stale = new Map([...printModules(model, job, spell)].filter(([file, text]) => !isFresh(file, text)));
  if (job.mode !== 'check') writeModules(stale, findings);
  else {
    for (const file of stale.keys()) {
      findings.error(file, 'This file is stale.', 'Run the command without --check.');
    }
  }
  const written = findings.errors.size > 0 ? [] : [...stale.keys()];
  return {
    ...outcome,
    findings,
    written: written.map((file) => `${describePlace(file)}${summaryOf(file, job, model)}`),
  };
}

export function show(job: Job, { findings: { errors, warnings }, written }: Outcome): void {
  for (const message of [...warnings, ...errors]) process.stderr.write(`${message}\n`);
  for (const line of written) process.stdout.write(`Wrote ${line}.\n`);
  if (errors.size + written.length === 0) process.stdout.write(`${describePlace(job.out)} is up to date.\n`);
}

function read(job: Job, config: Config, programs: Programs, inputs: Set<string>, first?: Reading): Reading {
  const standIns = new Map(
    outputsOf(job).map((file) => [file, printStandIn(first?.model, file, first?.spell)]),
  );
  const program = programs.create(config, standIns);
  const sources = sourcesOf(program, config.folder, new Findings());
  const model = analyse(sources, job);
  // After a syntax error, whatever else the analysis says may be a mere echo of it.
  const syntax = new Findings();
  for (const file of sources.files) {
    inputs.add(file.fileName);
    const [diagnostic] = program.getSyntacticDiagnostics(file);
    if (diagnostic) syntax.diagnostic(diagnostic, file.fileName, 'Correct the syntax.');
  }
  return {
    findings: syntax.errors.size > 0 ? syntax : sources.findings,
    model,
    spell: spellerFor(sources, job.out),
  };
}

function summaryOf(file: string, { out }: Job, { identifiers, fragments }: Model): string {
  if (file !== out) return '';
  const composites = identifiers.filter(({ composite }) => composite).length;
  const contracts = identifiers.length - composites;
  return `: ${count(composites, 'composite')}, ${count(contracts, 'contract')}, ${count(fragments.length, 'fragment')}`;
}

import { existsSync } from 'node:fs';
import { describePlace, Findings } from '../analyse/findings.js';
import { Programs } from '../analyse/program.js';
import { readConfig } from '../analyse/tsconfig.js';
import { count } from '../../core/errors/wording.js';
import { generateModules } from './generate.js';
import type { Model } from './model.js';
import { outputsOf } from './target.js';
import { checkOwnership, isFresh, writeModules } from './output.js';
import type { Job } from './usage.js';

export interface Outcome {
  readonly findings: Findings;
  /** The modules that were written, and what they hold. */
  readonly written: readonly string[];
  /** The files whose change, and the folders in which a new file, may change the outcome. */
  readonly inputs: ReadonlySet<string>;
  readonly folders: readonly string[];
}

export function runOnce(job: Job, programs: Programs = new Programs()): number {
  const outcome = run(job, programs);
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

  const { findings, model, modules, files } = generateModules(job, config, programs);
  for (const file of files) inputs.add(file);
  if (findings.errors.size > 0) return { ...outcome, findings };

  const stale = new Map([...modules].filter(([file, text]) => !isFresh(file, text)));
  if (job.mode !== 'check') writeModules(stale, findings);
  else {
    for (const file of stale.keys()) {
      findings.error(
        file,
        `This file is ${existsSync(file) ? 'stale' : 'missing'}.`,
        'Run the command without --check.',
      );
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

function summaryOf(file: string, { out }: Job, { identifiers, fragments }: Model): string {
  if (file !== out) return '';
  const composites = identifiers.filter(({ composite }) => composite).length;
  const contracts = identifiers.length - composites;
  return `: ${count(composites, 'composite')}, ${count(contracts, 'contract')}, ${count(fragments.length, 'fragment')}`;
}

import { Findings } from '../analyse/findings.js';
import type { Programs } from '../analyse/program.js';
import { type Sources, sourcesOf, syntaxErrorsIn } from '../analyse/sources.js';
import type { Config } from '../analyse/tsconfig.js';
import { warnOfBrokenImport } from '../analyse/unresolved.js';
import { checkCompiles } from './compile.js';
import type { Model } from './model.js';
import { printModules, printStandIn } from './print/modules.js';
import { type Speller, spellerFor } from './print/specifiers.js';
import { readModel } from './read/read-model.js';
import { outputsOf, type Target } from './target.js';

export interface Generated {
  readonly findings: Findings;
  readonly model: Model;
  /** The text of each module, by path. There are none if there is an error. */
  readonly modules: ReadonlyMap<string, string>;
  /** The user's files that were read. */
  readonly files: readonly string[];
}

interface Reading {
  readonly config: Config;
  readonly sources: Sources;
  readonly model: Model;
  readonly spell: Speller;
}

/** Reads a project and prints its modules. It writes nothing. */
export function generateModules(target: Target, config: Config, programs: Programs): Generated {
  let reading = read(target, config, programs);
  const syntax = syntaxErrorsIn(reading.sources);
  if (syntax.errors.size === 0 && reading.sources.findings.hasUnresolved) {
    // The name may come from the generated module, or from an @types package that TypeScript 5 loads unasked.
    reading = read(target, { ...config, options: { types: ['*'], ...config.options } }, programs, reading);
  }
  const { sources, model, spell } = reading;
  const findings = syntax.errors.size > 0 ? syntax : sources.findings;
  if (findings.errors.size === 0 && model.names.size === 0) {
    // With no other cause in sight, any import may be the one that was to bring the tags.
    for (const { literal } of sources.dependencies) warnOfBrokenImport(sources, literal);
    const fix = 'Put /** @CompositeService */ above an interface in a file that the project includes.';
    findings.error(config.file, 'There is nothing to generate.', fix);
  }
  const modules = findings.errors.size > 0 ? undefined : printModules(model, target, spell);
  if (modules) checkCompiles({ model, modules }, reading.config, programs, findings);
  return {
    findings,
    model,
    modules: modules && findings.errors.size === 0 ? modules : new Map(),
    files: sources.files.map(({ fileName }) => fileName),
  };
}

function read(target: Target, config: Config, programs: Programs, first?: Reading): Reading {
  // The old output is never read, so that no output depends on an earlier one.
  const standIns = new Map(
    outputsOf(target).map((file) => [file, printStandIn(first?.model, file, first?.spell)]),
  );
  const sources = sourcesOf(programs.create(config, standIns), config.folder, new Findings());
  return { config, sources, model: readModel(sources, target), spell: spellerFor(sources, target.out) };
}

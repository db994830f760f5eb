import { resolve, sep } from 'node:path';
import { parseArgs } from 'node:util';
import type { Target } from './target.js';

/** What the command line asks for. */
export interface Job extends Target {
  readonly project: string;
  readonly mode: 'write' | 'check' | 'watch';
}

export const HELP = `Usage: inversify-composite generate --out <file> [options]

Writes the declarations for interfaces tagged /** @CompositeService */, and for their fragments.

Options:
  -o, --out <file>          The module to write, such as src/composites.generated.ts
  -p, --project <path>      A tsconfig file, or its folder (default: tsconfig.json)
      --suffix <text>       What a fragment's name adds to its interface's (default: Impl)
      --identifiers <file>  Put the identifiers in a second module, which imports no fragment
      --check               Write nothing, and exit with 1 if the output is stale
  -w, --watch               Write again whenever the project changes
  -h, --help                Show this text
`;

const OPTIONS = {
  out: { type: 'string', short: 'o' },
  project: { type: 'string', short: 'p', default: 'tsconfig.json' },
  suffix: { type: 'string', default: 'Impl' },
  identifiers: { type: 'string' },
  check: { type: 'boolean', default: false },
  watch: { type: 'boolean', short: 'w', default: false },
  help: { type: 'boolean', short: 'h' },
} as const;

/** Returns nothing if the user asks for help. Throws on wrong usage. */
export function jobFrom(args: string[]): Job | undefined {
  const { out, project, suffix, identifiers, check, watch, help } = parseArgs({
    args,
    options: OPTIONS,
  }).values;
  if (help) return undefined;
  if (out === undefined) throw new Error('Name the module to write: --out src/composites.generated.ts');
  if (check && watch) throw new Error('Choose one of --check and --watch.');
  if (!/^[$\p{ID_Continue}]+$/u.test(suffix)) throw new Error('--suffix must be the end of a class name.');
  const job: Job = {
    project: resolve(project),
    out: modulePath('--out', out),
    identifiers: identifiers === undefined ? undefined : modulePath('--identifiers', identifiers),
    suffix,
    mode: check ? 'check' : watch ? 'watch' : 'write',
  };
  if (job.out === job.identifiers) throw new Error('--out and --identifiers must be different files.');
  return job;
}

function modulePath(option: string, path: string): string {
  if (!/(?<!\.d)\.[cm]?ts$/.test(path)) throw new Error(`${option} must name a .ts, .mts or .cts module.`);
  // The compiler spells paths with forward slashes on every system.
  return resolve(path).replaceAll(sep, '/');
}

import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { globSync } from 'tinyglobby';

export const CORE = 'spec/{core/*,node/scope,testing}/*.spec.ts';
export const DRIZZLE = 'spec/drizzle/**/*.spec.ts';

/** AVA and Inversify load sooner before tsx is there, and PGlite starts sooner if V8 does not optimise it. */
export const QUICK = { require: ['inversify', 'tsx'], nodeArguments: ['--liftoff-only'] };

/**
 * AVA starts a process for each file, and each would load tsx, and Inversify or the compiler, anew. This gives
 * the files to run instead: one that imports the specs, and those that AVA keeps snapshots for.
 */
export function inOneProcess(name, patterns) {
  const specs = globSync(patterns).sort();
  const apart = specs.filter((spec) => existsSync(`${spec}.snap`));
  const imports = specs.filter((spec) => !apart.includes(spec)).map((spec) => `import '../${spec}';\n`);
  mkdirSync('.cache', { recursive: true });
  writeFileSync(`.cache/${name}.ts`, imports.join(''));
  return [`.cache/${name}.ts`, ...apart];
}

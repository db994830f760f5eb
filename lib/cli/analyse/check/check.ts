import { realpathSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { ts } from 'ts-morph';
import type { ServiceIndex } from '../../../core/plan/service-index.js';
import { describePlace, Findings } from '../findings.js';
import { Programs } from '../program.js';
import { type Config, readConfig } from '../tsconfig.js';
import { checkServices, type Verdict } from './services.js';

export type { Verdict };

/** Holds the plan of the application in `module` against the types of its project. */
export function checkTypes(module: string, index: ServiceIndex): Verdict {
  const config = projectOf(realpathSync(module));
  if (typeof config === 'string') return { errors: [], notices: [`Types were not checked: ${config}`] };
  // A scan may have found files that the project does not list.
  return checkServices(index, (files) =>
    new Programs().create({ ...config, fileNames: [...new Set([...config.fileNames, ...files])] }),
  );
}

/** The nearest tsconfig file, or the project among its references that has `module`; or else what is wrong. */
function projectOf(module: string): Config | string {
  const file = ts.findConfigFile(dirname(module), (name) => ts.sys.fileExists(name));
  if (!file) return `no tsconfig.json is in the folder of ${describePlace(module)}, or above it.`;
  const findings = new Findings();
  const nearest = readConfig(file, findings, new Set());
  const referenced = (nearest?.projectReferences ?? [])
    .map(({ path }) => readConfig(path, new Findings(), new Set()))
    .find((config) => config?.fileNames.some((name) => resolve(name) === module));
  if (referenced) return referenced;
  return nearest && findings.errors.size === 0 ? nearest : [...findings.errors].join('\n');
}

import { realpathSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { ts } from 'ts-morph';
import type { Class } from '../../declare/classes.js';
import { nameOf } from '../../errors/wording.js';
import { fragmentsOf } from '../../plan/links.js';
import type { ServiceDefinition } from '../../plan/model.js';
import type { ServiceIndex } from '../../plan/service-index.js';
import { describePlace, Findings } from '../findings.js';
import { Programs } from '../program.js';
import { type Config, readConfig } from '../tsconfig.js';
import { typesFileOf } from './classes.js';
import { checkFragments } from './fragments.js';
import { originsOf } from './origins.js';
import { checkPromises } from './promises.js';
import { Reading } from './reading.js';
import { checkSettings, ownerOfSettings } from './settings.js';
import { checkUnserved } from './unserved.js';

export interface Verdict {
  readonly errors: readonly string[];
  /** What is not certain to fail, and what was not checked and why. */
  readonly notices: readonly string[];
}

/** Holds the plan of the application in `module` against the types of its project. */
export function checkTypes(module: string, index: ServiceIndex): Verdict {
  const config = projectOf(realpathSync(module));
  if (typeof config === 'string') return { errors: [], notices: [`Types were not checked: ${config}`] };

  const services = [...index.services];
  const origins = originsOf([...new Set(services.flatMap((service) => classesIn(index, service)))]);
  // A scan may have found files that the project does not list.
  const fileNames = [...new Set([...config.fileNames, ...[...origins.values()].map(typesFileOf)])];
  const reading = new Reading(new Programs().create({ ...config, fileNames }), origins);
  for (const service of services) {
    const { type, composition } = service;
    checkPromises(reading, service);
    const typed = composition && reading.typesOf(type);
    if (!typed) continue;
    const composite = { ...typed, name: nameOf(type), service, composition };
    checkFragments(reading, index, composite);
    checkUnserved(reading, composite);
    checkSettings(reading, composite);
  }
  return {
    errors: [...reading.findings.errors],
    notices: [...reading.findings.warnings, ...reading.unchecked],
  };
}

/** The classes whose types the check of a service reads. */
function classesIn(index: ServiceIndex, service: ServiceDefinition): Class[] {
  const { type, composition } = service;
  const interceptors = service.interceptors.map(({ id }) => id as Class);
  if (!composition) return interceptors.length > 0 ? [type, ...interceptors] : [];
  const fragments = [...composition.links.values()].flatMap((link) => fragmentsOf(index, link));
  return [
    type,
    ...interceptors,
    ownerOfSettings(service) ?? type,
    ...composition.links.keys(),
    ...fragments.flatMap((fragment) => fragment?.type ?? []),
  ];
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

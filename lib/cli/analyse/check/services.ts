import type { ts } from 'ts-morph';
import type { Class } from '../../../core/declare/classes.js';
import { nameOf } from '../../../core/errors/wording.js';
import { fragmentsOf } from '../../../core/plan/links.js';
import type { ServiceDefinition } from '../../../core/plan/model.js';
import type { ServiceIndex } from '../../../core/plan/service-index.js';
import { typesFileOf } from './classes.js';
import { checkDerived, constructorsOf } from './derived.js';
import { checkFragments, type Use } from './fragments.js';
import { checkHostServices } from './hosts.js';
import { originsOf } from './origins.js';
import { checkPromises } from './promises.js';
import { Reading, type TypedComposite } from './reading.js';
import { checkSettings, ownerOfSettings } from './settings.js';
import { checkSharedRows } from './shared-rows.js';
import { checkUnknownSettings, standbysOf } from './unknown-settings.js';
import { checkUnserved } from './unserved.js';
import { checkEntities } from './wrong-entity.js';

export interface Verdict {
  readonly errors: readonly string[];
  /** What is not certain to fail, and what was not checked and why. */
  readonly notices: readonly string[];
}

/** Runs every check on the services of a plan. `programWith` gives a program that has the files of their classes. */
export function checkServices(index: ServiceIndex, programWith: (files: string[]) => ts.Program): Verdict {
  const services = [...index.services];
  const origins = originsOf([...new Set(services.flatMap((service) => classesIn(index, service)))]);
  const reading = new Reading(programWith([...origins.values()].map(typesFileOf)), origins);
  const uses: Use[] = [];
  const withFittingSettings: TypedComposite[] = [];
  for (const service of services) {
    const { type, composition } = service;
    checkPromises(reading, service);
    const typed = composition && reading.typesOf(type);
    if (!typed) continue;
    const composite = { ...typed, name: nameOf(type), service, composition };
    const own = checkFragments(reading, index, composite);
    uses.push(...own);
    checkUnserved(reading, composite);
    checkDerived(reading, composite);
    checkHostServices(reading, composite);
    if (checkSettings(reading, composite, own)) withFittingSettings.push(composite);
  }
  // These compare one composite with another.
  checkEntities(reading, uses);
  checkSharedRows(reading, uses);
  checkUnknownSettings(reading, index, withFittingSettings);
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
    ...(composition.patterns.length > 0 ? constructorsOf(type, composition) : []),
    ...(composition.settings === undefined ? [] : standbysOf(index, composition)),
  ];
}

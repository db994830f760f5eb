import { type Class, isObject, type Key } from '../declare/classes.js';
import { nameOf } from '../errors/wording.js';
import { fragmentsOf } from './links.js';
import type { Interception, ServiceDefinition } from './model.js';
import { derivedInterception } from './patterns.js';
import type { Planner } from './planner.js';
import type { ServiceIndex } from './service-index.js';

/**
 * The options nearest to a method win. Those for a whole class are defaults, and are there to be overridden. But
 * whoever gives options for one member expects them to apply, and a guard's must not be dropped in silence.
 */
export function warnOfLostOptions(planner: Planner, service: ServiceDefinition): void {
  for (const [key, { named }] of service.composition?.members ?? service.interception?.methods ?? []) {
    for (const { type, outermostOptions } of named) {
      if (outermostOptions === undefined) continue;
      const rival = [...reachedBy(planner.index, service, key)].findLast((each) => {
        const options = optionsIn(each, key, type);
        return options !== undefined && !isAlike(options, outermostOptions);
      });
      if (!rival) continue;
      const [interceptor, member] = [nameOf(type), `${nameOf(service.type)}.${nameOf(key)}`];
      const winner = rival === service ? 'it is given others' : `${nameOf(rival.type)} gives it others`;
      planner.warn(
        'LOST_OPTIONS',
        `${interceptor} does not get the options for ${member}: it runs once, and ${winner} nearer to the method.\n` +
          `Give them in one place. To apply both, use a subclass of ${interceptor} for one.`,
      );
    }
  }
}

/** The service, and each fragment with whose interceptors a call of `key` may go on as one chain. */
function reachedBy(index: ServiceIndex, service: ServiceDefinition, key: Key): Set<ServiceDefinition> {
  const reached = new Set([service]);
  for (const each of reached) {
    const { contract, interceptors = [] } = interceptionAt(each, key) ?? {};
    if (interceptors.length === 0) continue;
    const link = contract && each.composition?.links.get(contract);
    for (const fragment of link ? fragmentsOf(index, link) : []) if (fragment) reached.add(fragment);
  }
  return reached;
}

function optionsIn(service: ServiceDefinition, key: Key, interceptor: Class): unknown {
  return interceptionAt(service, key)?.interceptors.find(({ type }) => type === interceptor)?.options;
}

function interceptionAt(
  { composition, interception }: ServiceDefinition,
  key: Key,
): Interception | undefined {
  const listed = (composition?.members ?? interception?.methods)?.get(key);
  if (listed || typeof key !== 'string') return listed;
  if (composition) return composition.patterns.find(({ pattern }) => pattern.test(key));
  return interception && derivedInterception(interception, key);
}

/** Two literals with the same entries, such as two lists of the same roles, lose nothing to each other. */
function isAlike(one: unknown, other: unknown): boolean {
  if (!isLiteral(one) || !isLiteral(other)) return one === other;
  return Object.keys({ ...one, ...other }).every((key) => one[key] === other[key]);
}

function isLiteral(value: unknown): value is Record<string, unknown> {
  return Array.isArray(value) || (isObject(value) && Object.getPrototypeOf(value) === Object.prototype);
}

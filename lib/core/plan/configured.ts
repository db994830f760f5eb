import { type Class, isObject } from '../declare/classes.js';
import { configTestOf, copyOf, evaluate, valueAt } from '../declare/config.js';
import type { Condition } from '../declare/options.js';
import type { Entry } from '../declare/tokens.js';
import { reasonOf } from '../errors/composite-error.js';
import { nameOf, quote } from '../errors/wording.js';
import type { Planner } from './planner.js';
import type { Exclusion } from './model.js';

/** Why `condition` keeps `type` out, or `undefined` if it lets it in. */
export function objection(
  planner: Planner,
  type: Class,
  condition: Condition | undefined,
): Pick<Exclusion, 'reason' | 'detail'> | undefined {
  if (condition === undefined) return undefined;
  const reason = 'its condition is false';
  const test = configTestOf(condition);
  if (test && !hasConfig(planner, type, 'whenConfig')) return { reason };
  const config = planner.options.config ?? {};
  try {
    const holds = evaluate(condition, config, (path) => {
      const fix = 'Set it to true or false, yes or no, or on or off.';
      planner.warn('UNCLEAR_SWITCH', `${path} is neither on nor off, so no condition on it holds.\n${fix}`);
    });
    if (holds instanceof Promise) throw new Error('it returned a promise');
    if (holds) return undefined;
  } catch (error) {
    const what = `The condition of ${nameOf(type)} failed: ${reasonOf(error)}`;
    planner.invalid(type, what, 'A condition must return true or false.');
  }
  if (!test) return { reason };
  const found = valueAt(config, test.path);
  const shown = found === undefined ? 'not set' : quote(found);
  return {
    reason: `${reason}: ${test.path} is not ${quote(test.expected)}`,
    detail: `${reason}: ${test.path} is ${shown}, not ${quote(test.expected)}`,
  };
}

/** The entries of the list or map at `path`. No message here shows a value, which may be a secret. */
export function entriesAt(planner: Planner, type: Class, path: string): Entry[] {
  if (!hasConfig(planner, type, 'forEach')) return [];
  const refuse = (what: string, fix: string): void => {
    planner.report({ code: 'INVALID_CONFIG', what, fix, declaredBy: type });
  };
  const collection = valueAt(planner.options.config ?? {}, path);
  if (!isObject(collection) || (Symbol.iterator in collection && !Array.isArray(collection))) {
    refuse(
      `${path} is ${collection === undefined ? 'not set' : 'neither an array nor a plain map'}.`,
      `${nameOf(type)} has an instance for each of its entries. Set it to [] for none.`,
    );
    return [];
  }
  if (!Array.isArray(collection)) {
    return Object.entries(collection).map(([name, value]) => ({ name, value: copyOf(value) }));
  }

  const entries = new Map<string, Entry>();
  collection.forEach((value: unknown, index) => {
    const given = isObject(value) ? value.name : value;
    const name = typeof given === 'number' ? String(given) : given;
    if (typeof name !== 'string') {
      refuse(`${path}.${index} has no name.`, 'Make the entry a string, or give it a "name" key.');
    } else if (entries.has(name)) {
      refuse(`${path}.${index} repeats the name ${quote(name)}.`, 'Give each entry its own name.');
    } else entries.set(name, { name, value: copyOf(value) });
  });
  return [...entries.values()];
}

export function hasConfig(planner: Planner, type: Class, feature: string): boolean {
  if (planner.options.config) return true;
  planner.report({
    code: 'NEEDS_BOOTSTRAP',
    what: `${nameOf(type)} uses ${feature}, and compositeModule has no configuration.`,
    fix: 'Start with bootstrap(App, { container, config }).',
    declaredBy: type,
  });
  return false;
}

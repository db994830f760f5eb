import { descriptorOf, isObject } from './classes.js';
import type { Condition, Config } from './options.js';

interface ConfigTest {
  readonly path: string;
  readonly expected: string;
}

const tests = new WeakMap<Condition, ConfigTest>();

/** A condition that holds when the value at a dotted `path` equals `expected`, compared as text. */
export function whenConfig(path: string, expected: string | number | boolean): Condition {
  const text = String(expected);
  const condition: Condition = ({ config }) => {
    const value = valueAt(config, path);
    return ['string', 'number', 'boolean'].includes(typeof value) && String(value) === text;
  };
  tests.set(condition, { path, expected: text });
  return condition;
}

/** What a condition compares, if `whenConfig` made it. */
export function configTestOf(condition: Condition): ConfigTest | undefined {
  return tests.get(condition);
}

/** Follows own keys and a class's getters alone, so `constructor` and `__proto__` are keys like any other. */
export function valueAt(config: Config, path: string): unknown {
  let value: unknown = config;
  for (const key of path.split('.')) {
    if (!isObject(value)) return undefined;
    const isGetter = key !== '__proto__' && !!descriptorOf(value, key)?.get;
    value = Object.hasOwn(value, key) || isGetter ? value[key] : undefined;
  }
  return value;
}

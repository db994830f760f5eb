import { descriptorOf, isObject } from './classes.js';
import type { Condition, Config } from './options.js';

interface ConfigTest {
  readonly path: string;
  readonly expected: string;
}

const tests = new WeakMap<Condition, ConfigTest>();

const SWITCHES = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);

/** A user's condition may call one of ours, and has no way to pass a listener on. */
let onUnclear: ((path: string) => void) | undefined;

/**
 * A condition that holds when the value at a dotted `path` equals `expected`, compared as text. A boolean also
 * takes yes and no, and on and off, in any letter case.
 */
export function whenConfig(path: string, expected: string | number | boolean): Condition {
  const condition: Condition = ({ config }) => {
    const value = valueAt(config, path);
    const text = ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : undefined;
    if (typeof expected !== 'boolean') return text === String(expected);
    const state = SWITCHES.get(text?.toLowerCase() ?? '');
    if (state === undefined && value !== undefined && value !== null) onUnclear?.(path);
    return state === expected;
  };
  tests.set(condition, { path, expected: String(expected) });
  return condition;
}

/** Runs a condition, and tells of each switch that it finds to be neither on nor off. */
export function evaluate(condition: Condition, config: Config, listener: (path: string) => void): unknown {
  const outer = onUnclear;
  onUnclear = listener;
  try {
    return condition({ config });
  } finally {
    onUnclear = outer;
  }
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

/** A copy of the plain objects and arrays in a value, for one application to change. All else is shared. */
export function copyOf<T>(value: T, copies = new Map<unknown, object>()): T {
  const prototype = typeof value === 'object' && value ? Reflect.getPrototypeOf(value) : undefined;
  // No prototype is compared with ours, since a test runner may have other globals.
  const isList = Array.isArray(prototype);
  if (prototype === undefined || (prototype && !isList && Reflect.getPrototypeOf(prototype))) return value;
  if (copies.has(value)) return copies.get(value) as T;
  const copy = Object.setPrototypeOf(isList ? [] : {}, prototype) as object;
  copies.set(value, copy);
  for (const key of Reflect.ownKeys(value as object)) {
    const descriptor = Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
    if ('value' in descriptor) descriptor.value = copyOf<unknown>(descriptor.value, copies);
    Object.defineProperty(copy, key, descriptor);
  }
  return copy as T;
}

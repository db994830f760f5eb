import { isObject } from '../../core/declare/classes.js';
import type { Warning } from '../../core/errors/warning.js';

/** One of the files of a configuration. */
export interface Layer {
  readonly name: string;
  readonly text: string;
  readonly content: object;
}

/** Lays a file over those before it. Maps merge, and lists and values are replaced. */
export function overlay(below: object, layer: Layer, onWarning: (warning: Warning) => void): object {
  const merge = (base: object, override: object, prefix: string): object => {
    const merged = new Map<string, unknown>(Object.entries(base));
    for (const [key, value] of Object.entries(override)) {
      const under = merged.get(key);
      if (isMap(under) && value === null && isBare(key, layer)) onWarning(emptySection(prefix + key, layer));
      merged.set(key, isMap(under) && isMap(value) ? merge(under, value, `${prefix}${key}.`) : value);
    }
    return Object.fromEntries(merged);
  };
  return merge(below, layer.content, '');
}

export function isMap(value: unknown): value is object {
  return isObject(value) && !Array.isArray(value);
}

/** YAML reads a key with nothing after it as null, and that is what is left of a section that is commented out. */
function isBare(key: string, { text }: Layer): boolean {
  return text.split('\n').some((line) => line.split(/\s#/, 1)[0]?.trim() === `${key}:`);
}

function emptySection(path: string, { name }: Layer): Warning {
  return {
    code: 'EMPTY_SECTION',
    message: `${path} is empty in ${name}, which erases what the files before it have there.\nRemove the key, or write null if that is meant.`,
  };
}

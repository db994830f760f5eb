import type { Data } from '../model.js';

const WIDTH = 110;

/** Quotes any text so that it stays text. */
export function stringLiteral(text: string): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\.|['\u2028\u2029]/g, (found) => {
      if (found.length > 1) return found === '\\"' ? '"' : found;
      return found === "'" ? "\\'" : `\\u${found.charCodeAt(0).toString(16)}`;
    });
  return `'${escaped}'`;
}

export function isIdentifier(text: string): boolean {
  return /^[$_\p{ID_Start}][$\p{ID_Continue}]*$/u.test(text);
}

function dataLiteral(data: Data): string {
  if (typeof data === 'string') return stringLiteral(data);
  if (typeof data !== 'object' || data === null) return String(data);
  return 'get' in data ? objectLiteral(propertiesOf(data)) : `[${data.map(dataLiteral).join(', ')}]`;
}

export function propertiesOf(data: ReadonlyMap<string, Data>): string[] {
  return [...data].map(([key, value]) => {
    // Unless it is computed, this key would set the object's prototype.
    const name = key === '__proto__' ? "['__proto__']" : isIdentifier(key) ? key : stringLiteral(key);
    return `${name}: ${dataLiteral(value)}`;
  });
}

export function objectLiteral(properties: readonly string[]): string {
  return properties.length > 0 ? `{ ${properties.join(', ')} }` : '{}';
}

/** Puts a list on one line if it fits, and otherwise each item on its own. */
export function wrapped(open: string, items: readonly string[], close: string): string {
  const line = open + items.join(', ') + close;
  if (line.length <= WIDTH || items.length < 2) return line;
  return [open.trimEnd(), ...items.map((item) => `  ${item},`), close.trimStart()].join('\n');
}

import { SQL } from 'drizzle-orm';

/** Only a circle is deeper. */
const DEEPEST = 1000;

/** The first thing in a value that `JSON.stringify` would lose. A property that is undefined or a method counts as absent. */
export function lostInJson(given: unknown, depth = 0): string | undefined {
  if (given instanceof Date && Number.isNaN(given.getTime())) return 'a Date that is not valid';
  const { toJSON } = Object(given) as { toJSON?: unknown };
  const value: unknown = typeof toJSON === 'function' ? toJSON.call(given) : given;
  if (typeof value === 'number' && !Number.isFinite(value)) return 'a number that is not finite';
  if (typeof value === 'bigint') return 'a bigint';
  if (typeof value !== 'object' || !value) return undefined;
  if (typeof Reflect.get(value, 'then') === 'function') return 'a promise';
  if (value instanceof Error && !Object.keys(value).includes('message')) return "an Error's message";
  if (value instanceof SQL) return 'SQL';
  if (depth > DEEPEST) return 'a circle';
  const items: unknown[] = Object.values(value);
  for (const item of items) {
    const lost = typeof item === 'string' ? undefined : lostInJson(item, depth + 1);
    if (lost) return lost;
  }
  return items.length === 0 ? hiddenContentOf(value) : undefined;
}

/** What an object with no properties of its own has all the same. */
function hiddenContentOf(value: object): string | undefined {
  if (Array.isArray(value) || Reflect.getPrototypeOf(value) === Object.prototype) return undefined;
  const tag = Object.prototype.toString.call(value).slice('[object '.length, -1);
  if (!/^(Object|Number|String|Boolean|\w*Array)$/.test(tag)) return `an object of the class ${tag}`;
  const members = Object.values(Object.getOwnPropertyDescriptors(Reflect.getPrototypeOf(value) ?? {}));
  const readsPrivateField = (member: object): boolean =>
    String(Reflect.get(member, 'get')).includes('this.#');
  return members.some(readsPrivateField) ? 'an object that has only private fields' : undefined;
}

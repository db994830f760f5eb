const LONGEST_TEXT = 60;
const LONGEST_LIST = 12;
const LONGEST_PATH = 12;

/** Names a class, an identifier or a member. Safe for symbols. */
export function nameOf(thing: unknown): string {
  if (typeof thing === 'function') {
    return (
      thing.name || (Object.getPrototypeOf(thing) as { name?: string } | null)?.name || 'an anonymous class'
    );
  }
  return typeof thing === 'object' && thing ? 'an object' : String(thing);
}

/** Shows a value that may come from outside: short, on one line, and without running its code. */
export function quote(value: unknown): string {
  if (typeof value !== 'string') {
    return Array.isArray(value) ? 'a list' : nameOf(value).slice(0, LONGEST_TEXT);
  }
  return JSON.stringify(value.length > LONGEST_TEXT ? `${value.slice(0, LONGEST_TEXT)}…` : value);
}

/** `Pay`, or `Pay named "card"`. */
export function nameWith(thing: unknown, name: unknown): string {
  return name === undefined ? nameOf(thing) : `${nameOf(thing)} named ${quote(name)}`;
}

/** `a`, `a and b`, `a, b and c`; a long list is cut short. */
export function list(items: readonly string[]): string {
  const cut = items.length - LONGEST_LIST;
  const shown = cut > 0 ? [...items.slice(0, LONGEST_LIST), `${cut} more`] : [...items];
  const last = shown.pop() ?? 'none';
  return shown.length > 0 ? `${shown.join(', ')} and ${last}` : last;
}

export interface Labelled {
  readonly label: string;
}

/** `A -> B -> C`; a long path loses its middle. */
export function pathOf(steps: readonly Labelled[]): string {
  const labels = steps.map(({ label }) => label);
  if (labels.length > LONGEST_PATH) labels.splice(1, labels.length - LONGEST_PATH, '…');
  return labels.join(' -> ');
}

/** The whole loop that `repeated` closes at the end of `path`: `B -> C -> B`. */
export function cycleOf(path: readonly Labelled[], repeated: Labelled): string {
  return [...path.slice(path.indexOf(repeated)), repeated].map(({ label }) => label).join(' -> ');
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

export const CIRCULAR_IMPORT =
  'A circular import usually causes this: move the class into a module that imports none of its users.';

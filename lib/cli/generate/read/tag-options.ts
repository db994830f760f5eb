import type { Findings } from '../../analyse/findings.js';
import { list, quote } from '../../../core/errors/wording.js';
import type { Data } from '../model.js';
import type { Written } from './tag-syntax.js';
import type { Tag } from './tags.js';

interface Rule {
  readonly expected: string;
  readonly accepts: (value: Written['value']) => boolean;
}

const TEXT: Rule = { expected: 'a string', accepts: (value) => typeof value === 'string' };

const RULES: Record<Tag['name'], Record<string, Rule>> = {
  Contract: {},
  BoundByHand: {},
  Fragment: {
    name: TEXT,
    fallback: oneOf(true, false),
    scope: oneOf('singleton', 'transient', 'composite'),
    forEach: TEXT,
  },
  CompositeService: {
    name: TEXT,
    scope: oneOf('singleton', 'transient'),
    forEach: TEXT,
    dispatch: oneOf('proxy', 'direct'),
    settings: { expected: 'plain data', accepts: () => true },
    prefer: { expected: 'a list of interfaces, as in [Find]', accepts: Array.isArray },
    routes: {
      expected: "an object of fragment names, as in { Pay: 'card' }",
      accepts: (value) =>
        value instanceof Map && [...value.values()].every((name) => TEXT.accepts(name.value)),
    },
  },
};

/** Checks a tag's options, and returns those that go into the generated module as they are. */
export function dataOptionsOf(tag: Tag, findings: Findings): Map<string, Data> {
  const rules = new Map(Object.entries(RULES[tag.name]));
  const data = new Map<string, Data>();
  for (const [key, written] of tag.options) {
    const rule = rules.get(key);
    if (!rule) {
      const fix = `It takes ${list([...rules.keys()])}. For anything else, write the declaration by hand.`;
      findings.error(written, `@${tag.name} has no option ${quote(key)}.`, fix);
    } else if (!rule.accepts(written.value)) {
      findings.error(written, `The ${key} of @${tag.name} is not valid.`, `Make it ${rule.expected}.`);
    } else if (key !== 'prefer' && key !== 'routes') data.set(key, dataOf(written, findings));
  }
  return data;
}

export function dataOf(written: Written, findings: Findings): Data {
  const { value, isBareName } = written;
  if (Array.isArray(value)) return value.map((item) => dataOf(item, findings));
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, dataOf(item, findings)]));
  if (isBareName) {
    findings.error(written, `${String(value)} is not plain data.`, 'If it is text, put it in quotes.');
  }
  return value;
}

function oneOf(...choices: (string | boolean)[]): Rule {
  return {
    expected: choices.map(quote).join(' or '),
    accepts: (value) => choices.some((choice) => choice === value),
  };
}

import { ts } from 'ts-morph';
import { originOf } from '../../analyse/declarations.js';
import type { Findings } from '../../analyse/findings.js';
import type { Sources } from '../../analyse/sources.js';
import { list, quote } from '../../errors/wording.js';
import { ancestorsOf, type CompositeOptions, type Data, type Part } from '../model.js';
import type { Written } from './tag-syntax.js';
import type { Tag } from './tags.js';

interface Rule {
  readonly expected: string;
  readonly accepts: (value: Written['value']) => boolean;
}

const TEXT: Rule = { expected: 'a string', accepts: (value) => typeof value === 'string' };

const RULES: Record<Tag['name'], Record<string, Rule>> = {
  Contract: {},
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

export function compositeOptionsOf(sources: Sources, composite: Part, tag: Tag): CompositeOptions {
  const { checker, findings } = sources;
  const partNamed = (name: Written['value'], place: Written): Part[] => {
    const family = [...ancestorsOf(composite)];
    const inScope =
      typeof name === 'string' && checker.resolveName(name, tag.file, ts.SymbolFlags.Type, false);
    const meant = family.filter(({ symbol }) => inScope && symbol === originOf(checker, inScope));
    const found = meant.length > 0 ? meant : family.filter((part) => part.name === name);
    if (found.length === 1) return found;
    const fix =
      found.length > 1 ? 'Import the one that you mean.' : `It extends ${list(family.map(nameOf))}.`;
    findings.error(place, `${quote(name)} does not name one of the parts of ${composite.name}.`, fix);
    return [];
  };
  const prefer = tag.options.get('prefer')?.value;
  const routes = tag.options.get('routes')?.value;
  return {
    data: dataOptionsOf(tag, findings),
    prefer: Array.isArray(prefer) ? prefer.flatMap((item) => partNamed(item.value, item)) : [],
    routes: new Map(
      [...(routes instanceof Map ? routes : [])].flatMap(([key, choice]) =>
        partNamed(key, choice).map((part) => [part, dataOf(choice, findings) as string] as const),
      ),
    ),
  };
}

function dataOf(written: Written, findings: Findings): Data {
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

function nameOf({ name }: Part): string {
  return name;
}

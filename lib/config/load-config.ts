import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { isObject } from '../declare/classes.js';
import { fail } from '../errors/composite-error.js';
import { parseJson } from './json.js';
import { DEEPEST, readText, type Refuse, tooDeep } from './text.js';

type Environment = Readonly<Record<string, string | undefined>>;

/** `$${` stands for a literal `${`. A default may hold one level of braces. */
const PLACEHOLDER = /\$\$\{|\$\{([A-Za-z_]\w*)(?::((?:[^{}]|\{[^{}]*\})*))?\}/g;

/**
 * Reads a YAML or JSON file. In its string values, `${NAME}` and `${NAME:default}` are filled in from
 * `env`, which is `process.env` unless given. What is filled in stays text.
 */
export async function loadConfig(
  file: string | URL,
  { env = process.env }: { readonly env?: Environment } = {},
): Promise<Record<string, unknown>> {
  const name = file instanceof URL || file.startsWith('file:') ? fileURLToPath(file) : file;
  const refuse: Refuse = (what, fix, line) =>
    fail(
      'INVALID_CONFIG',
      `Cannot load ${name}${line === undefined ? '' : `, line ${line}`}. ${what}\n${fix}`,
    );

  const extension = path.extname(name).toLowerCase();
  if (!['.yaml', '.yml', '.json', '.jsonc'].includes(extension)) {
    refuse('Its extension names no known format.', 'Use .yaml, .yml, .json or .jsonc.');
  }
  const text = await readText(name, refuse);
  // A program that only scans or uses scopes should not pay for loading the YAML parser.
  const parse = extension.startsWith('.json') ? parseJson : (await import('./yaml.js')).parseYaml;
  try {
    const content = parse(text, refuse) ?? {};
    if (!isObject(content) || Array.isArray(content)) {
      refuse('Its top level is not a map.', 'Give each value a key.');
    }
    return fill(content, text, env, refuse) as Record<string, unknown>;
  } catch (error) {
    if (error instanceof RangeError) {
      refuse('One of its values is too long.', 'Keep data out of the configuration.');
    }
    throw error;
  }
}

function fill(content: object, text: string, env: Environment, refuse: Refuse): unknown {
  const keys: (string | number)[] = [];
  const lineOf = (placeholder: string): number | undefined =>
    text.split('\n').findIndex((line) => line.includes(placeholder) && !/^\s*(#|\/\/)/.test(line)) + 1 ||
    undefined;

  const substitute = (
    placeholder: string,
    name: string | undefined,
    fallback: string | undefined,
  ): string => {
    if (name === undefined) return '${';
    if (fallback?.includes('${')) {
      refuse(
        `The default of ${name} in ${keys.join('.')} holds another variable.`,
        'Write the default out.',
        lineOf(placeholder),
      );
    }
    return (
      (Object.hasOwn(env, name) ? env[name] : undefined) ??
      fallback ??
      refuse(
        `${keys.join('.')} needs the variable ${name}, which is not set.`,
        `Set it, or write \${${name}:default}.`,
        lineOf(placeholder),
      )
    );
  };
  const child = (value: unknown, key: string | number): unknown => {
    keys.push(key);
    const filled = visit(value);
    keys.pop();
    return filled;
  };
  const visit = (value: unknown): unknown => {
    if (typeof value === 'string') return value.replace(PLACEHOLDER, substitute);
    if (!isObject(value)) return value;
    // Aliases can nest deeper than the text does.
    if (keys.length >= DEEPEST) tooDeep(refuse);
    if (Array.isArray(value)) return value.map(child);
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, child(item, key)]));
  };
  return visit(content);
}

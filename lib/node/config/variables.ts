import { isObject } from '../../core/declare/classes.js';
import { DEEPEST, type Refuse, tooDeep } from './text.js';

export type Environment = Readonly<Record<string, string | undefined>>;

/** Whom to tell about a placeholder. It knows the file that has it. */
export interface Reporter {
  refuse(placeholder: string): Refuse;
  warn(placeholder: string, what: string, fix: string): void;
}

/** `$${` stands for a literal `${`. A default may hold one level of braces. */
const PLACEHOLDER = /\$\$\{|\$\{([A-Za-z_]\w*)(?::((?:[^{}]|\{[^{}]*\})*))?\}/g;

/** Fills in `${NAME}` and `${NAME:default}` in each string value. */
export function fillVariables(content: object, env: Environment, reporter: Reporter): unknown {
  const keys: (string | number)[] = [];

  const substitute = (placeholder: string, name?: string, fallback?: string): string => {
    if (name === undefined) return '${';
    const path = keys.join('.');
    if (fallback?.includes('${')) {
      const what = `The default of ${name} in ${path} holds another variable.`;
      reporter.refuse(placeholder)(what, 'Write the default out.');
    }
    if (fallback?.startsWith('-') && !/^-(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(fallback)) {
      const what = `The default of ${name} in ${path} starts with "-", which is a part of its value.`;
      reporter.warn(placeholder, what, `Write \${${name}:default}, and not a shell's \${${name}:-default}.`);
    }
    return (
      (Object.hasOwn(env, name) ? env[name] : undefined) ??
      fallback ??
      reporter.refuse(placeholder)(
        `${path} needs the variable ${name}, which is not set.`,
        `Set it, or write \${${name}:default}.`,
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
    if (keys.length >= DEEPEST) tooDeep(reporter.refuse(''));
    if (Array.isArray(value)) return value.map(child);
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, child(item, key)]));
  };
  return visit(content);
}

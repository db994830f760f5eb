import { DEEPEST, isTooLong, lineAt, type Refuse, repeated, tooDeep } from './text.js';

const STRING = String.raw`"[^"\\\n]*(?:\\.[^"\\\n]*)*"`;
const COMMENT = new RegExp(String.raw`(${STRING}|"[^\n]*)|//[^\n]*|/\*[^]*?(?:\*/|$)`, 'g');
const TOKEN = new RegExp(
  String.raw`(${STRING})(\s*:)?|[{}[\]]|,(?=\s*[}\]])|true|false|null|([^\s\d.eE+,:-])`,
  'g',
);
const STRING_OR_NUMBER = new RegExp(String.raw`${STRING}|-?\d[\d.eE+-]*`, 'g');

/** Parses JSON as editors save it, with comments and trailing commas. */
export function parseJson(text: string, refuse: Refuse): unknown {
  const invalid = (index?: number): never =>
    refuse(
      'It is not valid JSON.',
      'Look for a missing comma, quote or bracket.',
      index === undefined ? index : lineAt(text, index),
    );
  const parse = (json: string, offset = 0): unknown => {
    try {
      return JSON.parse(json);
    } catch (error) {
      // The message may quote the file, and so a secret. Only the position is taken from it.
      const position = /at position (\d+)/.exec(String(error))?.[1];
      return invalid(position === undefined ? undefined : offset + Number(position));
    }
  };

  // Blanking keeps every position, so that lines can still be counted in `text`.
  const bare = text.replace(COMMENT, (match, string?: string) => string ?? ' '.repeat(match.length));
  const open: Set<unknown>[] = [];
  const strict = bare.replace(
    TOKEN,
    (token, string: string, colon: string | undefined, stray: string | undefined, index: number) => {
      if (stray) invalid(index);
      if (token === '}' || token === ']') open.pop();
      if ((token === '{' || token === '[') && open.push(new Set()) > DEEPEST) {
        tooDeep(refuse, lineAt(text, index));
      }
      if (colon) {
        const key = parse(string, index) as string;
        if (open.at(-1)?.has(key)) repeated(refuse, key, lineAt(text, index));
        open.at(-1)?.add(key);
      }
      return token === ',' ? ' ' : token;
    },
  );
  if (strict.trim() === '') return null;
  // Quoting moves what follows, so errors are looked for first.
  const value = parse(strict);
  const quoted = strict.replace(STRING_OR_NUMBER, (token) => (isTooLong(token) ? `"${token}"` : token));
  return quoted.length === strict.length ? value : parse(quoted);
}

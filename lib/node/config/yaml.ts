import {
  Composer,
  type CST,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  type ParsedNode,
  Parser,
  type Scalar,
  type YAMLMap,
} from 'yaml';
import { isObject } from '../../core/declare/classes.js';
import { DEEPEST, isTooLong, lineAt, type Refuse, repeated, tooDeep } from './text.js';

const MOST_ALIASED_CHARACTERS = 1_000_000;

/** The library's other messages may quote the file, and so a secret. */
const FIXED_MESSAGES = ['BAD_INDENT', 'BLOCK_AS_IMPLICIT_KEY', 'MISSING_CHAR', 'MULTILINE_IMPLICIT_KEY'];

export function parseYaml(text: string, refuse: Refuse): unknown {
  // The library's own check for repeated keys takes quadratic time, and misses `1` beside `"1"`.
  const [document, ...others] = new Composer({
    schema: 'core',
    uniqueKeys: false,
    resolveKnownTags: false,
  }).compose(tokensOf(text, refuse));
  const [fault] = [...(document?.errors ?? []), ...(document?.warnings ?? [])];
  if (fault) {
    const line = lineAt(text, fault.pos[0]);
    if (fault.code === 'TAB_AS_INDENT') refuse('It is indented with a tab.', 'Indent with spaces.', line);
    const cause = FIXED_MESSAGES.includes(fault.code)
      ? fault.message
      : fault.code.toLowerCase().replaceAll('_', ' ');
    refuse(`It is not valid YAML: ${cause}.`, 'Quote a value that holds special characters.', line);
  }
  const second = others.find(({ contents }) => !isScalar(contents) || contents.value !== null);
  if (second) {
    refuse(
      'It holds more than one document.',
      'Merge them, or use one file for each.',
      lineAt(text, second.range[0]),
    );
  }
  return toValue(document?.contents ?? null, text, refuse);
}

/** Text that is pasted from a web page may have `port:` and a no-break space, which YAML takes for one string. */
function isKeyInDisguise({ type, source, range: [start] }: Scalar.Parsed, text: string): boolean {
  if (type !== 'PLAIN' || !/^[\w.-]+:\u00a0/.test(source)) return false;
  return /^ *$/.test(text.slice(text.lastIndexOf('\n', start) + 1, start));
}

function scalarOf({ value, source }: Scalar.Parsed): unknown {
  return typeof value === 'number' && isTooLong(source) ? source : value;
}

/** Checks the depth while it parses, before anything recursive sees the document. */
function* tokensOf(text: string, refuse: Refuse): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // Besides the collections, the stack holds the document and a scalar.
    if (parser.stack.length > DEEPEST + 2) tooDeep(refuse, lineAt(text, parser.offset));
  }
  yield* parser.end();
}

/** An alias is charged the length of the text that it stands for, so a bomb is refused unexpanded. */
function toValue(root: ParsedNode | null, text: string, refuse: Refuse): unknown {
  const anchors = new Map<string, { value: unknown; length: number }>();
  const lineOf = (node: ParsedNode): number => lineAt(text, node.range[0]);
  let aliased = 0;

  function convert(node: ParsedNode | null): unknown {
    if (!node) return null;
    if (isAlias(node)) {
      const anchor =
        anchors.get(node.source) ??
        refuse(
          'An alias has no finished anchor before it.',
          'Define the anchor first, or quote a value that starts with *.',
          lineOf(node),
        );
      aliased += anchor.length;
      if (aliased > MOST_ALIASED_CHARACTERS) {
        refuse('Its aliases expand to more than 1 MB.', 'Use fewer.', lineOf(node));
      }
      return anchor.value;
    }
    if (isScalar(node) && isKeyInDisguise(node, text)) {
      refuse(
        'A key is followed by a no-break space.',
        'Type a plain space, or quote the value.',
        lineOf(node),
      );
    }
    const before = aliased;
    const value = isMap(node) ? convertMap(node) : isSeq(node) ? node.items.map(convert) : scalarOf(node);
    if (node.anchor) {
      anchors.set(node.anchor, { value, length: node.range[1] - node.range[0] + aliased - before });
    }
    return value;
  }

  function convertMap(map: YAMLMap.Parsed): object {
    const own = new Map<string, unknown>();
    const merged: object[] = [];
    for (const { key, value } of map.items) {
      if (!isScalar(key)) refuse('A key is not text.', 'Quote a value that starts with { or [.', lineOf(key));
      const name = key.source;
      if (name === '<<' && key.type === 'PLAIN') {
        for (const base of [convert(value)].flat()) {
          merged.unshift(
            isObject(base)
              ? base
              : refuse('<< has no map to merge.', 'Give it the alias of a map.', lineOf(key)),
          );
        }
      } else if (own.has(name)) repeated(refuse, name, lineOf(key));
      else own.set(name, convert(value));
    }
    return Object.fromEntries([...merged.flatMap(Object.entries), ...own]);
  }

  return convert(root);
}

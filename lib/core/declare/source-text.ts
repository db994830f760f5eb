import tokenize from 'js-tokens';
import type { Class } from './classes.js';

// The facts about a class that only its source text shows. Compilers, minifiers and coverage tools rewrite
// that text, so each reading allows for what they make of it.

/** A token, or a bracket with all that it encloses. */
interface Node {
  readonly text: string;
  readonly children?: Node[];
}

interface Source {
  /** What follows `extends`. */
  readonly heritage: readonly Node[];
  /** The body of a class. A function has none. */
  readonly members: readonly Node[];
  readonly ownConstructor:
    { readonly parameters: readonly Node[]; readonly body: readonly Node[] } | undefined;
  /** Every token, in order. */
  readonly tokens: readonly string[];
}

const LOWERED_PRIVATE_ACCESS = /^_+(class_?)?private_?(field|method|get|set|add)/i;

/** Whether a class has a constructor that does more with its arguments than hand them to its base. */
export function hasOwnParameters(type: Class): boolean {
  if (type.prototype.constructor !== type) return false;
  if (type.length > 0) return true;
  const { members, ownConstructor } = sourceOf(type);
  if (members.length === 0 || !ownConstructor || ownConstructor.parameters[0]?.text === '...') return false;
  // A later call may be that of a class in one of its fields.
  const tokens = flatten(ownConstructor.body);
  const at = tokens.indexOf('super');
  return tokens.slice(at, at + 4).join('') !== 'super(...arguments';
}

/** Errs towards yes: it says no only if the class never names `key`, and cannot add a member unnamed. */
export function mayAddMember(type: Class, key: string): boolean {
  // A bundler may write other characters as escapes.
  if (!/^[\w$]+$/.test(key)) return true;
  const { tokens, ownConstructor } = sourceOf(type);
  const isThisUsedWhole = (token: string, at: number): boolean =>
    token === 'this' && tokens[at + 1] !== '.' && tokens[at - 1] !== 'return' && tokens[at - 2] !== '__name';
  return (
    tokens.some((token, at) => unquoted(token) === key || isThisUsedWhole(token, at)) ||
    includesRun(tokens, [']', '=']) ||
    includesRun(tokens, ['native', 'code']) ||
    flatten(ownConstructor?.body ?? []).includes('return')
  );
}

/** The fields in which a class gives each instance a function that is written in place. */
export function functionFieldsOf(type: Class): string[] {
  const { members, ownConstructor } = sourceOf(type);
  const assignedAt = (nodes: readonly Node[], at: number): string[] =>
    nodes[at + 1]?.text === '=' && isFunction(nodes.slice(at + 2, at + 6))
      ? [unquoted(nodes[at]?.text ?? '')]
      : [];
  const setIn = (nodes: readonly Node[]): string[] =>
    nodes.flatMap(({ text, children = [] }, at) => {
      if (text === 'this') return nodes[at + 1]?.text === '.' ? assignedAt(nodes, at + 2) : [];
      // A compiler's helper: `define(this, "key", value)`.
      const [target, [name] = [], value = []] = text === '(' ? split(children) : [];
      if (target?.length !== 1 || target[0]?.text !== 'this' || !name) return setIn(children);
      return isFunction(valueIn(value)) ? [unquoted(name.text)] : [];
    });
  const fields = members.flatMap((_, at) =>
    members[at - 1]?.text === 'static' ? [] : assignedAt(members, at),
  );
  return [...fields, ...setIn(ownConstructor?.body ?? [])];
}

/** The members that a constructor or a field's first value reads, other than to call them there and then. */
export function membersPassedOn(type: Class): string[] {
  const { members, ownConstructor } = sourceOf(type);
  const readIn = (nodes: readonly Node[]): string[] => {
    // What a function reads, it reads later.
    let isInFunction = false;
    return nodes.flatMap(({ text, children }, at) => {
      if (text === '=>' || text === 'function') isInFunction = true;
      else if (text === ',' || text === ';') isInFunction = false;
      if (isInFunction) return [];
      if (children) return text === '{' && nodes === members ? [] : readIn(children);
      const [dot, name = '', next = '', method] = nodes.slice(at + 1, at + 5).map((node) => node.text);
      const isUsedInPlace = ['(', '=', '?.'].includes(next) || (next === '.' && method !== 'bind');
      return text === 'this' && dot === '.' && !isUsedInPlace ? name : [];
    });
  };
  return members.length === 0 ? [] : [...readIn(members), ...readIn(ownConstructor?.body ?? [])];
}

/** Whether a class reads or writes a `#private` member of its instances. */
export function usesPrivateMembers(type: Class): boolean {
  const { members, tokens } = sourceOf(type);
  const isStatic = (at: number): boolean => {
    const before = members[at - 1]?.text ?? '';
    return before === 'static' || (['async', 'get', 'set', '*'].includes(before) && isStatic(at - 1));
  };
  const isUsed = ({ text }: Node, at: number): boolean =>
    text.startsWith('#') &&
    members[at - 1]?.text !== '.' &&
    !isStatic(at) &&
    (includesRun(tokens, ['.', text]) || includesRun(tokens, ['?.', text]));
  return members.some(isUsed) || tokens.some((token) => LOWERED_PRIVATE_ACCESS.test(token));
}

/** The variable that a class extends, if what follows `extends` is no more than that. */
export function extendedVariable(type: Class): string | undefined {
  const { heritage } = sourceOf(type);
  return heritage.length === 1 && !heritage[0]?.children ? heritage[0]?.text : undefined;
}

function isFunction(nodes: readonly Node[]): boolean {
  const [first, second] = nodes[0]?.text === 'async' && nodes[1]?.text !== '=>' ? nodes.slice(1) : nodes;
  if (first?.text === 'function' || second?.text === '=>') return true;
  // Coverage tools write `(count(), value)`, and esbuild keeps a name with `keep(value, "name")`.
  if (first?.text === '(') return second?.text !== '(' && isFunction(split(first.children).at(-1) ?? []);
  const [value = [], name] = second?.text === '(' ? split(second.children) : [];
  return (
    !!name?.[0]?.text.startsWith('"') && /^(__name|[\w$]{1,2})$/.test(first?.text ?? '') && isFunction(value)
  );
}

/** Looks into a property descriptor. */
function valueIn(nodes: readonly Node[]): readonly Node[] {
  if (nodes[0]?.text !== '{') return nodes;
  return (
    split(nodes[0].children)
      .find(([key]) => key?.text === 'value')
      ?.slice(2) ?? []
  );
}

const sources = new WeakMap<Class, Source>();

function sourceOf(type: Class): Source {
  const source = sources.get(type) ?? read(parse(Function.prototype.toString.call(type)));
  sources.set(type, source);
  return source;
}

function read(nodes: readonly Node[]): Source {
  const tokens = flatten(nodes);
  const body = nodes.at(-1)?.children ?? [];
  if (nodes[0]?.text !== 'class') {
    return { heritage: [], members: [], ownConstructor: { parameters: [], body }, tokens };
  }
  const extendsAt = nodes.findIndex(({ text }) => text === 'extends');
  const at = body.findIndex(
    ({ text }, index) =>
      unquoted(text) === 'constructor' && body[index - 1]?.text !== 'static' && body[index + 2]?.text === '{',
  );
  const [parameters = [], statements = []] = [body[at + 1]?.children, body[at + 2]?.children];
  return {
    heritage: extendsAt < 0 ? [] : nodes.slice(extendsAt + 1, -1),
    members: body,
    ownConstructor: at < 0 ? undefined : { parameters, body: statements },
    tokens,
  };
}

function parse(text: string): Node[] {
  const root: Node[] = [];
  const open = [root];
  for (const { type, value } of tokenize(text)) {
    if (/Comment|WhiteSpace|LineTerminator/.test(type)) continue;
    const children = ['(', '[', '{'].includes(value) ? [] : undefined;
    if ([')', ']', '}'].includes(value)) open.pop();
    else open.at(-1)?.push({ text: value, children });
    if (children) open.push(children);
  }
  return root;
}

const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '{': '}' };

function flatten(nodes: readonly Node[]): string[] {
  return nodes.flatMap(({ text, children }) =>
    children ? [text, ...flatten(children), CLOSERS[text] as string] : text,
  );
}

/** At each comma. */
function split(nodes: readonly Node[] = []): Node[][] {
  const parts: Node[][] = [[]];
  for (const node of nodes) {
    if (node.text === ',') parts.push([]);
    else parts.at(-1)?.push(node);
  }
  return parts;
}

function includesRun(tokens: readonly string[], run: readonly string[]): boolean {
  return tokens.some((_, start) => run.every((token, offset) => tokens[start + offset] === token));
}

function unquoted(token: string): string {
  return /^["'`]/.test(token) ? token.slice(1, -1) : token;
}

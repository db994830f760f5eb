import { type Class, defineMethod, isClass, isObject, type Key } from './classes.js';
import type { InheritedKeys } from './compose.js';
import { declarationOf, declare, familyOf } from './declaration.js';
import type { Extension } from './extension.js';
import { stateless } from './patterns.js';

/** How each of the keys `K` of `T` is written in a member list. */
type Listing<T, K extends keyof T> = K extends symbol
  ? K
  : Partial<Pick<T, K>> extends Pick<T, K>
    ? `${K & (string | number)}?`
    : `${K & (string | number)}`;

/** The keys that a contract declares itself. They come from `prototype`, which a generic class has too. */
export type OwnKeys<C extends Class> = Exclude<keyof C['prototype'], InheritedKeys<C>>;

/** Nothing if `Members` is empty; otherwise a demand that no class meets, and that names them. */
type Complaint<Text extends string, Members> = [Members] extends [never] ? unknown : Record<Text, Members>;

/**
 * No demand if the list is one of finders, as in `@Contract('findByEmail')` on a class that extends `Compose(...)`.
 * Such a list leaves out the methods that are written on the class, which no type tells from abstract ones.
 */
type ListsFinders<C, Listed> = [Listed] extends [never]
  ? never
  : [C, Listed] extends
        [{ readonly '~derives': true }, string] | [{ readonly '~derives': unknown }, `${string}By${string}`]
    ? unknown
    : never;

type CheckedList<C extends Class, Listed> = (
  | Complaint<'add to the @Contract list', Exclude<Listing<C['prototype'], OwnKeys<C>>, Listed>>
  | ListsFinders<C, Listed>
) &
  Complaint<
    'listed, but not a member',
    Exclude<Listed, RegExp | Listing<C['prototype'], keyof C['prototype']>>
  >;

/**
 * Declares an interface, and lists its members: `'name'`, `'optional?'` or a symbol. The compiler checks
 * the list against the class. The class is also the interface's Inversify identifier. With a pattern, such as
 * `/^findBy/`, its fragment is a `Deriver`, which makes the methods whose names match.
 */
export function Contract<const Listed extends readonly (Key | RegExp)[]>(
  ...members: Listed
): <C extends Class>(type: C & NoInfer<CheckedList<C, Listed[number]>>, context?: unknown) => void {
  return (type) => {
    const patterns = members.filter((member) => member instanceof RegExp);
    declare(type).members = new Map(
      members.filter((member): member is Key => !(member instanceof RegExp)).map(parse),
    );
    if (patterns.length > 0) declare(type).patterns = patterns.map(stateless);
    answerInstanceOf(type);
  };
}

/**
 * For a library that makes contracts, as `Repository` does. Each composite of `contract` also inherits the methods
 * on its prototype. Those are no members: no interceptor meets them, and a member with the same name wins.
 */
export function extendContract(contract: Class, extension: Extension): void {
  declare(contract).extension = extension;
}

function parse(member: Key): [Key, boolean] {
  return typeof member === 'string' && member.endsWith('?') ? [member.slice(0, -1), true] : [member, false];
}

/** A prototype chain holds one base; this makes `instanceof` see what was composed as well. */
export function answerInstanceOf(type: Class): void {
  defineMethod(type, Symbol.hasInstance, hasInstance);
}

function hasInstance(this: Class, value: unknown): boolean {
  if (Function.prototype[Symbol.hasInstance].call(this, value)) return true;
  const type = isObject(value) ? Reflect.getPrototypeOf(value)?.constructor : undefined;
  return isClass(type) && !!declarationOf(type).composite && familyOf(type).has(this);
}

/** A generated module sets this on a contract, to the members that no class has and a pattern may match. */
const FINDERS = Symbol.for('inversify-composite.finders');

export function findersOf(contract: Class): readonly string[] {
  return Object.hasOwn(contract, FINDERS) ? (Reflect.get(contract, FINDERS) as string[]) : [];
}

/** A generated module sets this on the contract for a `Pick` or `Omit`, to what serves the picked members. */
const EXCERPT_OF = Symbol.for('inversify-composite.excerptOf');

/**
 * The identifier under which the fragments of `contract` are registered: the contract itself, unless it
 * is a composite too and so stands for that. Its fragments need not have the methods written on it.
 */
export function fragmentIdOf(contract: Class): Class {
  if (Object.hasOwn(contract, EXCERPT_OF)) return Reflect.get(contract, EXCERPT_OF) as Class;
  const { members, patterns, composite } = declarationOf(contract);
  if (!members || !composite) return contract;
  const declaration = declare(contract);
  if (!declaration.twin) {
    declaration.twin = Object.defineProperty(class {}, 'name', { value: contract.name });
    const unwritten = [...members].filter(([key]) => !Object.hasOwn(contract.prototype, key));
    Object.assign(declare(declaration.twin), { members: new Map(unwritten), patterns, twin: contract });
  }
  return declaration.twin;
}

import { inject, injectable, injectFromBase, type Newable, unmanaged } from 'inversify';
import 'reflect-metadata/lite';
import { type Class, type Id, type Key, lineageOf, sourceOf } from './classes.js';
import { bodiesOf, declarationOf, familyOf } from './declaration.js';

/** Where a dependency goes: the index of a constructor parameter, or the key of a property. */
export type Place = number | Key;

export interface StandInOptions {
  /** Makes the object that Inversify goes on to inject and start. */
  readonly construct: (args: unknown[]) => object;
  /** Places that get another identifier, or that Inversify must leave alone (`undefined`). */
  readonly rewired?: ReadonlyMap<Place, Id | undefined>;
  readonly withoutParameters?: boolean;
  readonly withoutProperties?: boolean;
}

/**
 * Makes a class that Inversify treats like `type`, with the injections and lifecycle methods of its
 * bases added. The library can so change how a class is built without changing the class.
 */
export function standInFor(type: Class, options: StandInOptions): Newable<object> {
  const { construct, rewired = [], withoutParameters, withoutProperties } = options;
  const standIn = constructorOf(type.name, construct);
  for (const [place, id] of rewired) rewire(standIn, place, id);

  const constructors = withoutParameters ? [] : constructorsOf(type);
  // `injectFromBase` copies from one base, and keeps what is there. So show it each layer, nearest first.
  for (const layer of annotatedLayersOf(type)) {
    standIn.prototype = Object.create({ constructor: mirrorOf(layer) }) as object;
    injectFromBase({
      extendConstructorArguments: constructors.includes(layer),
      extendProperties: !withoutProperties,
    })(standIn);
  }
  return standIn;
}

/** A function that answers `new` with what `construct` returns. */
export function constructorOf(name: string, construct: (args: unknown[]) => object): Newable<object> {
  const constructor = function (...args: unknown[]): object {
    return construct(args);
  };
  return Object.defineProperty(constructor, 'name', { value: name }) as never;
}

export function rewire(type: Newable, place: Place, id: Id | undefined): void {
  const decorator = id === undefined ? unmanaged() : inject(id);
  if (typeof place === 'number') decorator(type, undefined, place);
  else decorator({ constructor: type }, place);
}

/** The classes whose Inversify decorators apply to `type`: itself, its bases and its nested composites. */
export function annotatedLayersOf(type: Class): Class[] {
  const layers = declarationOf(type).composite ? [...bodiesOf(familyOf(type))] : lineageOf(type);
  return layers.filter((layer) => Reflect.getOwnMetadataKeys(layer).length > 0);
}

/** A class and its bases, up to the one whose constructor decides the parameters. */
export function constructorsOf(type: Class): Class[] {
  const lineage = lineageOf(type);
  const owner = lineage.length > 1 ? lineage.findIndex(declaresParameters) : 0;
  return owner < 0 ? lineage : lineage.slice(0, owner + 1);
}

const COMMENT_OR_STRING = /\/\/.*|\/\*[^]*?\*\/|(["'])(?:\\.|(?!\1)[^\\\n])*\1|`(?:\\[^]|[^\\`])*`/g;
const BRACE_OR_CONSTRUCTOR = /[{}]|(?<![.\w$#])constructor\s*\((?!\s*\.\.\.)/g;

/** `length` cannot tell `constructor() {}` from no constructor, nor from one that a compiler wrote. */
function declaresParameters(type: Class): boolean {
  if (type.length > 0) return true;
  const code = sourceOf(type).replace(COMMENT_OR_STRING, '');
  let depth = 0;
  for (const { 0: token, index } of code.matchAll(BRACE_OR_CONSTRUCTOR)) {
    if (token === '{') depth++;
    else if (token === '}') depth--;
    else if (depth === 1) return !/^[^{]*\{[^{}]*super\(\s*\.\.\.arguments/.test(code.slice(index));
  }
  return false;
}

/** Inversify refuses a base with undecorated parameters, even if a subclass fills them. This has none. */
function mirrorOf(layer: Class): object {
  const mirror = constructorOf(layer.name, Object);
  for (const key of metadataKeysOf(layer)) {
    Reflect.defineMetadata(key, Reflect.getOwnMetadata(key, layer), mirror);
  }
  return mirror;
}

/** Under `emitDecoratorMetadata`, it is `@injectable()` that turns parameter types into injections. */
export function metadataKeysOf(type: Class): unknown[] {
  const keys: unknown[] = Reflect.getOwnMetadataKeys(type);
  if (!keys.includes('design:paramtypes')) return keys;
  try {
    injectable()(type);
  } catch {
    // Inversify offers no way to ask whether the class has the decorator already.
  }
  return Reflect.getOwnMetadataKeys(type);
}

import {
  type BindingScope,
  Container,
  inject,
  injectable,
  LazyServiceIdentifier,
  type MetadataName,
  multiInject,
  named,
  type Newable,
  postConstruct,
  unmanaged,
} from 'inversify';
import 'reflect-metadata/lite';
import { fail, reasonOf } from '../errors/composite-error.js';
import type { Id, Request } from './request.js';

// Inversify's own reader throws for a base class with an undecorated parameter, so this reads its store.
const METADATA = '@inversifyjs/core/classMetadataReflectKey';
const INCOMPLETE = '@inversifyjs/core/pendingClassMetadataCountReflectKey';
const PARAMETER_TYPES = 'design:paramtypes';
const KINDS = { multiple: 0, single: 1, unmanaged: 2, incomplete: 32 };

/** What the compiler emits for a type that is no class of the user's. */
const NOT_INJECTED: readonly unknown[] = [Array, BigInt, Boolean, Function, Number, Object, String];

type Key = string | symbol;

interface StoredElement {
  readonly kind: number;
  readonly value?: unknown;
  readonly name?: MetadataName;
  readonly tags?: ReadonlyMap<MetadataName, unknown>;
  readonly optional?: boolean;
  readonly chained?: boolean;
}

interface Stored {
  readonly constructorArguments: readonly (StoredElement | undefined)[];
  readonly properties: ReadonlyMap<Key, StoredElement>;
  readonly lifecycle: Record<'postConstructMethodNames' | 'preDestroyMethodNames', ReadonlySet<Key>>;
  readonly scope: BindingScope | undefined;
}

/** What a parameter or property asks for. It is `undefined` if no decorator says. */
export type Element = Request | 'unmanaged' | undefined;

/** What Inversify's decorators have recorded on one class, without its bases. */
export interface Layer {
  readonly parameters: readonly Element[];
  readonly properties: readonly (readonly [Key, Element])[];
  readonly postConstruct: readonly Key[];
  readonly preDestroy: readonly Key[];
  readonly scope: BindingScope | undefined;
}

/** What a subclass can inherit, and `@injectFromBase` can leave out. */
export type Inheritable = Exclude<keyof Layer, 'scope'>;

/** Emitted parameter types count even without `@injectable()`. It throws if the metadata is unreadable. */
export function layerOf(type: { readonly length: number }): Layer | undefined {
  const stored = storedOn(type);
  const emitted = Reflect.getOwnMetadata(PARAMETER_TYPES, type) as unknown[] | undefined;
  if (!stored && !emitted) return undefined;
  const parameters = stored?.constructorArguments.map(elementOf) ?? [];
  emitted?.forEach((id, place) => {
    if (!stored?.constructorArguments[place] && !NOT_INJECTED.includes(id)) {
      parameters[place] = { id: id as Id };
    }
  });
  parameters.length = Math.max(parameters.length, type.length);
  return {
    parameters,
    properties: [...(stored?.properties ?? [])].map(([key, element]) => [key, elementOf(element)]),
    postConstruct: [...(stored?.lifecycle.postConstructMethodNames ?? [])],
    preDestroy: [...(stored?.lifecycle.preDestroyMethodNames ?? [])],
    scope: stored?.scope,
  };
}

function storedOn(type: object): Stored | undefined {
  const stored = Reflect.getOwnMetadata(METADATA, type) as Partial<Stored> | undefined;
  const { constructorArguments, properties, lifecycle } = stored ?? {};
  const isWhole = constructorArguments && properties && lifecycle?.postConstructMethodNames;
  return stored === undefined || isWhole ? (stored as Stored | undefined) : refuseFormat();
}

function elementOf(element: StoredElement | undefined): Element {
  if (!element || element.kind === KINDS.incomplete) return undefined;
  const { kind, value, name, tags, optional, chained } = element;
  if (kind === KINDS.unmanaged) return 'unmanaged';
  if (kind !== KINDS.single && kind !== KINDS.multiple) refuseFormat();
  return {
    id: unwrapped(value),
    name,
    tags: tags?.size ? tags : undefined,
    optional,
    multiple: kind === KINDS.multiple && (chained ? 'chained' : true),
  };
}

export function unwrapped(id: unknown): Id {
  return (LazyServiceIdentifier.is(id) ? id.unwrap() : id) as Id;
}

/**
 * What `@injectFromBase` on a class has left out of its base. The decorator records nothing of itself, so
 * it shows only by what it has copied, or by an empty record that nothing else would have made.
 */
export function leftOutBy(type: { readonly prototype: object }, base: object): Inheritable[] {
  const [own, inherited] = [storedOn(type), storedOn(base)];
  if (!own || !inherited) return [];
  const [ownContents, baseContents] = [contentsOf(own), contentsOf(inherited)];
  const kinds = Object.keys(ownContents) as Inheritable[];
  const shared = (kind: Inheritable): unknown[] =>
    baseContents[kind].filter((item) => ownContents[kind].includes(item));

  // A lifecycle method that the class overrides may have been decorated again.
  const isCopy = (item: unknown): boolean =>
    typeof item === 'object' || !Object.hasOwn(type.prototype, item as Key);
  const hasCopies = kinds.some((kind) => shared(kind).some(isCopy));
  const isEmpty = kinds.every((kind) => ownContents[kind].length === 0);
  const isUnexplained = isEmpty && !own.scope && !Reflect.hasOwnMetadata(PARAMETER_TYPES, type);
  if (!hasCopies && !isUnexplained) return [];

  const lacks = {
    parameters: own.constructorArguments.length < inherited.constructorArguments.length,
    properties: [...inherited.properties.keys()].some((key) => !own.properties.has(key)),
    postConstruct: shared('postConstruct').length < baseContents.postConstruct.length,
    preDestroy: shared('preDestroy').length < baseContents.preDestroy.length,
  };
  return kinds.filter((kind) => lacks[kind]);
}

function contentsOf({ constructorArguments, properties, lifecycle }: Stored): Record<Inheritable, unknown[]> {
  return {
    parameters: constructorArguments.filter(Boolean),
    properties: [...properties.values()],
    postConstruct: [...lifecycle.postConstructMethodNames],
    preDestroy: [...lifecycle.preDestroyMethodNames],
  };
}

/** Inversify's own reason not to bind a class, if it has one. */
export function refusalOf(type: object): string | undefined {
  try {
    new Container().bind(METADATA).to(type as Newable);
    return undefined;
  } catch (error) {
    return reasonOf(error).split('\n')[0];
  }
}

/** Runs `work` while Inversify takes `type` for a class that it cannot bind. */
export function whileUnbindable<T>(type: object, work: () => T): T {
  const before: unknown = Reflect.getOwnMetadata(INCOMPLETE, type);
  Reflect.defineMetadata(INCOMPLETE, 1, type);
  try {
    return work();
  } finally {
    if (before === undefined) Reflect.deleteMetadata(INCOMPLETE, type);
    else Reflect.defineMetadata(INCOMPLETE, before, type);
  }
}

/** Decorates a class and reads it back. Another format would otherwise pass for classes that inject nothing. */
export function readsBackMetadata(): boolean {
  class Sample {}
  unmanaged()(Sample, undefined, 0);
  inject('one')(Sample, undefined, 1);
  multiInject('many')(Sample.prototype, 'key');
  named('name')(Sample.prototype, 'key');
  postConstruct()(Sample.prototype, 'start', {});
  injectable('Request')(Sample);
  const expected: Layer = {
    parameters: ['unmanaged', { id: 'one', optional: false, multiple: false }],
    properties: [['key', { id: 'many', name: 'name', optional: false, multiple: true }]],
    postConstruct: ['start'],
    preDestroy: [],
    scope: 'Request',
  };
  return JSON.stringify(layerOf(Sample)) === JSON.stringify(expected);
}

function refuseFormat(): never {
  return fail(
    'START_FAILED',
    "Inversify's class metadata is in a format that this release cannot read.\n" +
      'Use a version of inversify in the peer range of inversify-composite, and one copy of reflect-metadata.',
  );
}

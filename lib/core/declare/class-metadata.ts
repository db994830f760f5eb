import type { BindingScope } from 'inversify';
import { reasonOf } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import {
  type Element,
  type Inheritable,
  type Layer,
  layerOf,
  leftOutBy,
  refusalOf,
} from '../inversify/metadata.js';
import type { Request } from '../inversify/request.js';
import { baseOf, type Class, type Key, lineageOf } from './classes.js';
import { bodiesOf, declarationOf, familyOf } from './declaration.js';
import { hasOwnParameters } from './source-text.js';

/** Where a dependency goes: the index of a constructor parameter, or the key of a property. */
export type Place = number | Key;

export interface Injection extends Request {
  readonly place: Place;
}

/** What Inversify's decorators say about a class, its bases and the composites nested in it. */
export interface ClassMetadata {
  /** Parameters first, and then properties. */
  readonly injections: readonly Injection[];
  readonly parameterCount: number;
  readonly postConstruct: readonly Key[];
  readonly preDestroy: readonly Key[];
  /** From `@injectable(scope)`, which is not inherited. */
  readonly scope?: BindingScope | undefined;
  /** Why it cannot be built. */
  readonly flaw?: string | undefined;
}

export const NO_METADATA: ClassMetadata = {
  injections: [],
  parameterCount: 0,
  postConstruct: [],
  preDestroy: [],
};

const known = new WeakMap<Class, ClassMetadata>();

export function metadataOf(type: Class): ClassMetadata {
  let metadata = known.get(type);
  if (!metadata) {
    metadata = read(type, true);
    // A flaw may pass: a `LazyServiceIdentifier` throws until its class is defined.
    if (!metadata.flaw) known.set(type, metadata);
  }
  return metadata;
}

/** For an object that someone else has constructed. */
export function metadataOfInstance(type: Class): ClassMetadata {
  return read(type, false);
}

export function isLifecycleMethod(type: Class, key: Key): boolean {
  const { postConstruct, preDestroy } = metadataOf(type);
  return postConstruct.includes(key) || preDestroy.includes(key);
}

function read(type: Class, withParameters: boolean): ClassMetadata {
  const { provider } = declarationOf(type);
  if (provider) {
    const injections = (provider.options.inject ?? []).map((id, place) => ({ id, place }));
    return { ...NO_METADATA, injections, parameterCount: injections.length };
  }
  try {
    const layers = layersOf(type);
    if (layers.size > 0) return merge(type, layers, withParameters);
    return withParameters && type.length > 0 ? { ...NO_METADATA, flaw: refusalOf(type) } : NO_METADATA;
  } catch (error) {
    return { ...NO_METADATA, flaw: reasonOf(error).split('\n')[0] };
  }
}

/** The classes that have any of Inversify's decorators, nearest first, less what `@injectFromBase` leaves out. */
function layersOf(type: Class): Map<Class, Layer> {
  const layers = new Map<Class, Layer>();
  const leftOut: Partial<Record<Inheritable, []>> = {};
  for (const owner of declarationOf(type).composite ? bodiesOf(familyOf(type)) : lineageOf(type)) {
    const layer = layerOf(owner);
    if (!layer) continue;
    const isRestricted = layers.size > 0 && lineageOf(type).includes(owner);
    layers.set(owner, isRestricted ? { ...layer, ...leftOut } : layer);
    const base = baseOf(owner);
    for (const kind of base ? leftOutBy(owner, base) : []) leftOut[kind] = [];
  }
  return layers;
}

function merge(type: Class, layers: ReadonlyMap<Class, Layer>, withParameters: boolean): ClassMetadata {
  const parameters = withParameters ? parametersOf(type, layers) : [];
  if (withParameters) parameters.length = Math.max(parameters.length, type.length);
  const basesFirst = [...layers.values()].reverse();
  const properties = new Map(basesFirst.flatMap((layer) => layer.properties));
  const postConstruct = [...new Set(basesFirst.flatMap((layer) => layer.postConstruct))];
  const preDestroy = [...new Set(basesFirst.flatMap((layer) => layer.preDestroy))];

  const injections: Injection[] = [];
  let flaw: string | undefined;
  for (const [place, element] of [...parameters.entries(), ...properties]) {
    if (element === undefined) flaw ??= lackOf(place);
    else if (element !== 'unmanaged') injections.push({ ...element, place });
  }
  const scope = layers.get(type)?.scope ?? layers.get(declarationOf(type).wraps ?? type)?.scope;
  return { injections, parameterCount: parameters.length, postConstruct, preDestroy, scope, flaw };
}

/** A class that only hands its arguments on takes those of its base. */
function parametersOf(type: Class, layers: ReadonlyMap<Class, Layer>): Element[] {
  const base = baseOf(type);
  const inherited = base ? parametersOf(base, layers) : [];
  const parameters = inherited.length > 0 && !hasOwnParameters(type) ? inherited : [];
  const own = layers.get(type)?.parameters ?? [];
  for (let place = 0; place < own.length; place++) parameters[place] = own[place] ?? parameters[place];
  return parameters;
}

function lackOf(place: Place): string {
  return typeof place === 'number'
    ? `Constructor parameter ${place + 1} has no decorator.`
    : `Its property ${nameOf(place)} has no @inject.`;
}

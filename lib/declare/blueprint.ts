import {
  Container,
  type InstanceBindingInspection,
  LazyServiceIdentifier,
  type MetadataName,
  type Newable,
  type PlanServiceInspection,
  type SingleBindingPlanServiceInspection,
} from 'inversify';
import { reasonOf } from '../errors/composite-error.js';
import type { Class, Id, Members } from './classes.js';
import { annotatedLayersOf, constructorsOf, metadataKeysOf, type Place, standInFor } from './stand-in.js';

/** What is asked of the container. */
export interface Request {
  readonly id: Id;
  readonly name?: MetadataName | undefined;
  readonly tags?: ReadonlyMap<MetadataName, unknown> | undefined;
}

export interface Injection extends Request {
  readonly place: Place;
  readonly optional: boolean;
  readonly multiple: boolean;
}

/** What Inversify's decorators say about a class and its bases. */
export interface Blueprint {
  readonly injections: readonly Injection[];
  readonly parameterCount: number;
  /** Whether any of its layers has a decorator that Inversify might know. */
  readonly annotated: boolean;
  /** Whether Inversify can build the class as it stands, with no stand-in. */
  readonly selfContained: boolean;
  /** Why Inversify cannot build it. */
  readonly flaw?: string;
}

export const EMPTY_BLUEPRINT: Blueprint = {
  injections: [],
  parameterCount: 0,
  annotated: false,
  selfContained: true,
};

const SUBJECT = Symbol('subject');
const METADATA_DEPTH = 4;
const MOST_PATTERNS = 1000;
const blueprints = new WeakMap<Class, Blueprint>();

/** Blueprints by the pattern of their metadata, with each class and symbol replaced by its position. */
const patterns = new Map<string, Blueprint>();

/** `withoutParameters` is for an object that someone else has constructed. */
export function blueprintOf(type: Class, withoutParameters = false): Blueprint {
  try {
    if (withoutParameters) return read(type, true);
    const blueprint = blueprints.get(type) ?? read(type, false);
    blueprints.set(type, blueprint);
    return blueprint;
  } catch (error) {
    return { ...EMPTY_BLUEPRINT, flaw: reasonOf(error).split('\n')[0] };
  }
}

function read(type: Class, withoutParameters: boolean): Blueprint {
  const layers = annotatedLayersOf(type);
  const { length } = type;
  if (layers.length === 0 && (withoutParameters || length === 0)) return EMPTY_BLUEPRINT;
  const leaves: unknown[] = [];
  let pattern = String(length);
  for (const layer of layers) {
    for (const key of metadataKeysOf(layer)) {
      pattern += String(key) + gather(Reflect.getOwnMetadata(key, layer), leaves);
    }
  }
  if (withoutParameters || layers.some((layer) => layer !== type)) {
    const blueprint = inspect(standInFor(type, { construct: Object, withoutParameters }), leaves, false);
    return withoutParameters ? blueprint : checkParameters(type, blueprint);
  }

  // Asking Inversify costs more than all the rest of a class's start, and most classes look alike.
  const known = patterns.get(pattern);
  if (known) return substitute(known, (slot) => (Array.isArray(slot) ? leaves[slot[0] as number] : slot));
  const blueprint = inspect(type as Newable, leaves, true);
  if (patterns.size < MOST_PATTERNS && blueprint.injections.every(({ tags }) => !tags)) {
    patterns.set(
      pattern,
      substitute(blueprint, (leaf) => (isVariable(leaf) ? [leaves.indexOf(leaf)] : leaf)),
    );
  }
  return blueprint;
}

/**
 * Adds each leaf of some metadata to `leaves`, and returns its pattern. It assumes nothing about the keys
 * or the shape that Inversify uses.
 */
function gather(value: unknown, leaves: unknown[], depth = 0): string {
  if (typeof value !== 'object' || value === null) {
    const position = leaves.indexOf(value);
    const found = position < 0 ? leaves.push(value) - 1 : position;
    if (typeof value === 'string') return JSON.stringify(value);
    return isVariable(value) ? `#${found}` : String(value);
  }
  if (LazyServiceIdentifier.is(value)) return gather(value.unwrap(), leaves);
  if (depth > METADATA_DEPTH) return '';
  let pattern = '{';
  if (value instanceof Map || Array.isArray(value)) {
    (value as Map<unknown, unknown>).forEach((child, key) => {
      pattern += `${gather(key, leaves, depth + 1)}:${gather(child, leaves, depth + 1)},`;
    });
  } else for (const key in value) pattern += `${key}:${gather((value as Members)[key], leaves, depth + 1)},`;
  return `${pattern}}`;
}

function isVariable(leaf: unknown): boolean {
  return typeof leaf === 'function' || typeof leaf === 'symbol';
}

function substitute({ injections, parameterCount }: Blueprint, swap: (leaf: unknown) => unknown): Blueprint {
  const swapped = injections.map(({ id, name, place, optional, multiple }) => ({
    id: swap(id) as Id,
    name: swap(name) as MetadataName | undefined,
    tags: undefined,
    place: swap(place) as Place,
    optional,
    multiple,
  }));
  return { injections: swapped, parameterCount, annotated: true, selfContained: true };
}

/**
 * Inversify's public API shows a class's injections only in a plan, and plans only when all of them are
 * bound. So a scratch container gets a placeholder for whatever might be an identifier, and is asked.
 */
function inspect(subject: Newable, candidates: readonly unknown[], selfContained: boolean): Blueprint {
  const scratch = new Container();
  for (const id of candidates) scratch.bind(id as Id).toConstantValue(0);
  scratch.bind(SUBJECT).to(subject);
  const { root } = scratch.inspectCurrentPlan(SUBJECT);
  const plan = (root as SingleBindingPlanServiceInspection).binding as InstanceBindingInspection;

  const injections: Injection[] = [];
  const add = (request: PlanServiceInspection | undefined, place: Place): void => {
    if (!request) return;
    const { serviceIdentifier: id, name, tags, optional, isMultiple: multiple } = request;
    injections.push({ id, name, tags: tags.size > 0 ? tags : undefined, place, optional, multiple });
  };
  plan.constructorArguments.forEach(add);
  plan.properties.forEach(add);
  return { injections, parameterCount: plan.constructorArguments.length, annotated: true, selfContained };
}

/** A stand-in takes any number of arguments, so Inversify's own count cannot catch a forgotten one. */
function checkParameters(type: Class, blueprint: Blueprint): Blueprint {
  const owner = constructorsOf(type).at(-1) ?? type;
  const isOurs = owner === type || annotatedLayersOf(type).includes(owner);
  if (isOurs && owner.length > blueprint.parameterCount) {
    throw new Error(`Constructor parameter ${blueprint.parameterCount + 1} has no decorator.`);
  }
  return blueprint;
}

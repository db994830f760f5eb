import {
  Container,
  type InstanceBindingInspection,
  LazyServiceIdentifier,
  type MetadataName,
  type Newable,
  type PlanServiceInspection,
} from 'inversify';
import { reasonOf } from '../errors/composite-error.js';
import type { Class, Id, Key } from './classes.js';
import { annotatedLayersOf, constructorsOf, type Place, readEmittedTypes, standInFor } from './stand-in.js';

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

/** Inspecting many classes in one scratch container is several times cheaper than one by one. */
const BATCH_SIZE = 256;
const SUBJECT = Symbol('subject');
const METADATA_DEPTH = 4;
const blueprints = new WeakMap<Class, Blueprint>();

/** Reads the blueprints of many classes ahead of `blueprintOf`. */
export function readBlueprints(types: readonly Class[]): void {
  const unread = types.filter((type) => !blueprints.has(type));
  for (let start = 0; start < unread.length; start += BATCH_SIZE) {
    const batch = unread.slice(start, start + BATCH_SIZE);
    try {
      for (const [type, blueprint] of inspect(batch)) blueprints.set(type, blueprint);
    } catch {
      // `blueprintOf` reads them one by one, and so finds the one at fault.
    }
  }
}

export function blueprintOf(type: Class): Blueprint {
  const blueprint = blueprints.get(type) ?? inspectOne(type, false);
  if (!blueprint.flaw) blueprints.set(type, blueprint);
  return blueprint;
}

/** The blueprint for an object that someone else has constructed. */
export function propertyBlueprintOf(type: Class): Blueprint {
  return inspectOne(type, true);
}

export const EMPTY_BLUEPRINT: Blueprint = {
  injections: [],
  parameterCount: 0,
  annotated: false,
  selfContained: true,
};

function inspectOne(type: Class, withoutParameters: boolean): Blueprint {
  try {
    return inspect([type], withoutParameters).get(type) ?? EMPTY_BLUEPRINT;
  } catch (error) {
    return { ...EMPTY_BLUEPRINT, flaw: reasonOf(error).split('\n')[0] };
  }
}

/**
 * Inversify's public API shows a class's injections only in a plan, and plans only when all of them are
 * bound. So a scratch container gets a placeholder for whatever might be an identifier, and is asked.
 */
function inspect(types: readonly Class[], withoutParameters = false): Map<Class, Blueprint> {
  const found = new Map<Class, Blueprint>();
  const subjects: [Class, Newable][] = [];
  const candidates = new Set<unknown>();
  for (const type of types) {
    const layers = annotatedLayersOf(type);
    if (layers.length === 0 && (withoutParameters || type.length === 0)) {
      found.set(type, EMPTY_BLUEPRINT);
      continue;
    }
    for (const layer of layers) {
      readEmittedTypes(layer);
      for (const key of Reflect.getOwnMetadataKeys(layer))
        gather(Reflect.getOwnMetadata(key, layer), candidates);
    }
    const selfContained = !withoutParameters && layers.every((layer) => layer === type);
    subjects.push([
      type,
      selfContained ? (type as Newable) : standInFor(type, { construct: Object, withoutParameters }),
    ]);
  }
  if (subjects.length === 0) return found;

  const scratch = new Container();
  for (const id of candidates) scratch.bind(id as Id).toConstantValue(0);
  for (const [, subject] of subjects) scratch.bind(SUBJECT).to(subject);
  const { root } = scratch.inspectCurrentPlan(SUBJECT, { isMultiple: true });
  const plans = new Map<unknown, InstanceBindingInspection>();
  for (const plan of root.isMultiple ? root.bindings : []) {
    if (plan.type === 'Instance') plans.set(plan.implementationType, plan);
  }
  for (const [type, subject] of subjects) {
    const blueprint = fromPlan(plans.get(subject) as InstanceBindingInspection, subject === type);
    found.set(type, subject === type || withoutParameters ? blueprint : checkParameters(type, blueprint));
  }
  return found;
}

/** Assumes nothing about the keys or the shape of Inversify's metadata: every leaf is a candidate. */
function gather(value: unknown, candidates: Set<unknown>, depth = 0): void {
  if (typeof value !== 'object' || value === null) candidates.add(value);
  else if (LazyServiceIdentifier.is(value)) candidates.add(value.unwrap());
  else if (depth < METADATA_DEPTH) {
    const children = value instanceof Map ? value.values() : Object.values(value);
    for (const child of children) gather(child, candidates, depth + 1);
  }
}

function fromPlan(plan: InstanceBindingInspection, selfContained: boolean): Blueprint {
  const injections: Injection[] = [];
  const add = (request: PlanServiceInspection | undefined, place: number | Key): void => {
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
  if (!isOurs || owner.length <= blueprint.parameterCount) return blueprint;
  return { ...blueprint, flaw: `Constructor parameter ${blueprint.parameterCount + 1} has no decorator.` };
}

import { isLifecycleMethod } from '../declare/class-metadata.js';
import {
  type Class,
  descriptorOf,
  isClass,
  isWrittenAccessor,
  type Key,
  lineageOf,
  writtenOn,
} from '../declare/classes.js';
import { bodiesOf, declarationOf, familyOf } from '../declare/declaration.js';
import { methodInterceptorsOf } from '../declare/intercept.js';
import type { InterceptorSpec } from '../declare/interceptor.js';
import { contractsOf } from './members.js';
import {
  type Claim,
  type ClassInterception,
  type Interception,
  type InterceptorUse,
  NONE,
  type ServiceDefinition,
} from './model.js';
import { patternsIn } from './patterns.js';

/** The interceptors that one decorator or option names, outermost first. */
type Place = readonly InterceptorSpec[];

/** Where the interceptors of a member are named, in the order in which they run and by who gives the options. */
interface Places {
  readonly outermostFirst: readonly Place[];
  readonly nearestFirst: readonly Place[];
}

type Lists = Omit<Interception, 'contract'>;

const NO_INTERCEPTORS: Lists = { interceptors: NONE, named: NONE };

/** `@Intercept` on a fragment covers its contracts' members; on a component, all its methods. */
export function interceptionOf(service: ServiceDefinition): ClassInterception | undefined {
  const { type, kind } = service;
  const lineage = lineageOf(type);
  const onMethods = methodInterceptorsOf(lineage);
  if (!onMethods && !lineage.some((layer) => declarationOf(layer).interceptors)) return undefined;
  const general = inherited(lineage.map((layer) => declarationOf(layer).interceptors ?? NONE));

  const covered = new Map<Key, Class | undefined>();
  for (const key of kind === 'component' ? lineage.flatMap(writtenOn) : []) {
    if (mayBeMethod(type, key) && !isLifecycleMethod(type, key)) covered.set(key, undefined);
  }
  for (const contract of contractsOf(service).reverse()) {
    for (const key of declarationOf(contract).members?.keys() ?? []) {
      covered.set(key, declarationOf(contract).twin ?? contract);
    }
  }
  const methods = new Map<Key, Interception>();
  for (const key of [...covered.keys(), ...(onMethods?.keys() ?? [])]) {
    // On a component, a field that holds a function is covered as a method is.
    const isCovered = covered.has(key) || (kind === 'component' && !descriptorOf(type.prototype, key));
    const lists = listsOf(isCovered ? [general] : [], [inherited(onMethods?.get(key) ?? [])]);
    if (lists.interceptors.length > 0) methods.set(key, { contract: covered.get(key), ...lists });
  }
  const arrows = { contract: undefined, ...listsOf(kind === 'component' ? [general] : [], []) };
  const onDerived = listsOf([general], []);
  const derived = patternsIn(onDerived.interceptors.length > 0 ? contractsOf(service) : []).map(
    ({ owner, pattern }) =>
      [pattern, { contract: declarationOf(owner).twin ?? owner, ...onDerived }] as const,
  );
  return {
    methods,
    arrows: arrows.interceptors.length > 0 ? arrows : undefined,
    derived: derived.length > 0 ? new Map(derived) : undefined,
  };
}

/** Gives the interceptors of each member of a composite. A nested composite's stay on the members that it brings. */
export function interceptionIn(
  type: Class,
  family: ReadonlySet<Class>,
  application: Place,
): (key: Key, claim: Claim, pattern?: Claim) => Lists {
  const bodies = [...bodiesOf(family)];
  const marked = bodies.filter(
    (body) => declarationOf(body).interceptors ?? declarationOf(body).composite?.intercept,
  );
  const onMethods = methodInterceptorsOf(bodies);
  if (marked.length + application.length === 0 && !onMethods) return () => NO_INTERCEPTORS;

  const lineage = lineageOf(type);
  const placesIn = (owners: readonly Class[], read: (owner: Class) => Place | undefined): Places => {
    const nested = owners.filter((owner) => !lineage.includes(owner)).reverse();
    const nearest = [...nested, ...owners.filter((owner) => lineage.includes(owner))];
    const placesOf = (list: readonly Class[]): Place[] => list.map((owner) => read(owner) ?? NONE);
    return { outermostFirst: placesOf(owners), nearestFirst: placesOf(nearest) };
  };
  return (key, { owner, written }, pattern) => {
    const brings = (parts: ReadonlySet<Class>): boolean =>
      parts.has(owner) || (!!pattern && parts.has(pattern.owner));
    const covering = marked.filter((body) => lineage.includes(body) || brings(familyOf(body)));
    const general = [
      inherited([application]),
      placesIn(covering, (body) => declarationOf(body).interceptors),
    ];
    const isExempt = written && (!mayBeMethod(owner, key) || isLifecycleMethod(type, key));
    return listsOf(isExempt ? [] : general, [
      placesIn(marked, (body) => optionFor(body, key)),
      inherited(onMethods?.get(key) ?? []),
    ]);
  };
}

function optionFor(composite: Class, key: Key): Place | undefined {
  const { intercept = {} } = declarationOf(composite).composite ?? {};
  return Array.isArray(intercept[key]) ? intercept[key] : undefined;
}

/** A subclass's interceptors run before its base's, and its options win. */
function inherited(places: readonly Place[]): Places {
  return { outermostFirst: places, nearestFirst: places };
}

/** `general` places cover many members, and `named` ones this member alone. Both go from the outside in. */
function listsOf(general: readonly Places[], named: readonly Places[]): Lists {
  const given = named.flatMap(({ outermostFirst }) => outermostFirst.flat()).map(useOf);
  return {
    interceptors: usesOf([...general, ...named]),
    named: usesOf(named).map((use) => ({ ...use, outermostOptions: firstOptions(given, use.type) })),
  };
}

/** Each interceptor once, in its outermost place, with the options that were given nearest to the method. */
function usesOf(levels: readonly Places[]): readonly InterceptorUse[] {
  const nearest = levels
    .toReversed()
    .flatMap(({ nearestFirst }) => nearestFirst.flatMap((place) => place.toReversed()))
    .map(useOf);
  const types = new Set(
    levels.flatMap(({ outermostFirst }) => outermostFirst.flat()).map((spec) => useOf(spec).type),
  );
  return [...types].map((type) => ({ type, options: firstOptions(nearest, type) }));
}

function firstOptions(uses: readonly InterceptorUse[], type: Class): unknown {
  return uses.find((use) => use.type === type && use.options !== undefined)?.options;
}

/** A circular import may have left `undefined` here, which is reported with the rest. */
function useOf(spec: InterceptorSpec | undefined): InterceptorUse {
  return typeof spec === 'object' && !isClass(spec)
    ? { type: spec.interceptor, options: spec.options }
    : { type: spec as Class, options: undefined };
}

/** A decorator may have made an accessor of a method. */
function mayBeMethod(type: Class, key: Key): boolean {
  const descriptor = descriptorOf(type.prototype, key) ?? {};
  return 'value' in descriptor ? typeof descriptor.value === 'function' : !isWrittenAccessor(descriptor);
}

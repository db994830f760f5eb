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
import { type MethodInterceptors, methodInterceptorsOf } from '../declare/intercept.js';
import { combineOf, type InterceptorSpec } from '../declare/interceptor.js';
import { isAlike } from './alike.js';
import { contractsOf } from './members.js';
import {
  type Claim,
  type ClassInterception,
  type Interception,
  type InterceptorUse,
  NONE,
  type ServiceDefinition,
} from './model.js';

/** The interceptors that one kind of place names: in the order in which they run, and by whose options win. */
interface Level {
  readonly outermostFirst: readonly InterceptorUse[];
  readonly nearestFirst: readonly InterceptorUse[];
}

type Specs = readonly InterceptorSpec[] | undefined;
type Lists = Omit<Interception, 'contract'>;

const NO_INTERCEPTORS: Lists = { interceptors: NONE, named: NONE, declared: NONE };

/** `@Intercept` on a fragment covers its contracts' members; on a component, all its methods. */
export function interceptionOf(service: ServiceDefinition): ClassInterception | undefined {
  const { type, kind } = service;
  const lineage = lineageOf(type);
  const onMethods = methodInterceptorsOf(lineage);
  if (onMethods.length === 0 && !lineage.some((layer) => declarationOf(layer).interceptors)) return undefined;
  const general = levelOf(lineage, false, (layer) => declarationOf(layer).interceptors);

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
  for (const key of [...covered.keys(), ...onMethods.map((each) => each.key)]) {
    // On a component, a field that holds a function is covered as a method is.
    const isCovered = covered.has(key) || (kind === 'component' && !descriptorOf(type.prototype, key));
    const lists = listsOf(isCovered ? [general] : [], [methodLevelOf(lineage, onMethods, key)]);
    if (lists.interceptors.length > 0) methods.set(key, { contract: covered.get(key), ...lists });
  }
  const lists = listsOf([general], []);
  if (lists.interceptors.length === 0) return { methods, arrows: undefined, derived: undefined };
  const derived = new Map<RegExp, Interception>();
  for (const contract of contractsOf(service)) {
    const { patterns = NONE, twin = contract } = declarationOf(contract);
    for (const pattern of patterns) derived.set(pattern, { contract: twin, ...lists });
  }
  const arrows = kind === 'component' ? { contract: undefined, ...lists } : undefined;
  return { methods, arrows, derived: derived.size > 0 ? derived : undefined };
}

/** The interceptors that a deriver puts on the method that it makes for a name. */
export function derivedInterception({ derived }: ClassInterception, key: string): Interception | undefined {
  return [...(derived ?? [])].find(([pattern]) => pattern.test(key))?.[1];
}

/**
 * Gives the interceptors of each member of a composite. A nested composite's stay on the members that it brings,
 * overridden or not: `bringers` are the classes that have the member, or a pattern for it.
 */
export function interceptionIn(
  type: Class,
  family: ReadonlySet<Class>,
  application: readonly InterceptorSpec[],
): (key: Key, claim: Claim, bringers: readonly Claim[]) => Lists {
  const bodies = [...bodiesOf(family)];
  const marked = bodies.filter(
    (body) => declarationOf(body).interceptors ?? declarationOf(body).composite?.intercept,
  );
  const onMethods = methodInterceptorsOf(bodies);
  if (marked.length + application.length + onMethods.length === 0) return () => NO_INTERCEPTORS;

  const lineage = lineageOf(type);
  const nearestOf = (owners: readonly Class[]): Class[] => [
    ...owners.filter((owner) => !lineage.includes(owner)).reverse(),
    ...owners.filter((owner) => lineage.includes(owner)),
  ];
  return (key, claim, bringers) => {
    const brings = (parts: ReadonlySet<Class>): boolean =>
      [claim, ...bringers].some(({ owner }) => parts.has(owner));
    const covering = marked.filter((body) => lineage.includes(body) || brings(familyOf(body)));
    const general = [
      levelOf([undefined], false, () => application),
      levelOf(covering, false, (body) => declarationOf(body).interceptors, nearestOf(covering)),
    ];
    const isExempt = claim.written && (!mayBeMethod(claim.owner, key) || isLifecycleMethod(type, key));
    const lists = listsOf(isExempt ? [] : general, [
      levelOf(marked, true, (body) => optionFor(body, key), nearestOf(marked)),
      methodLevelOf(bodies, onMethods, key),
    ]);
    const promisesValue = ({ owner }: Claim): boolean =>
      !!declarationOf(owner).extension?.synchronous.includes(key);
    return { ...lists, isSynchronous: [claim, ...bringers].some(promisesValue) };
  };
}

/** Whether an interceptor is left out of a member's calls if it is `async`. One that names the member never is. */
export function mayPassBy({ isSynchronous, named }: Interception, interceptor: Class): boolean {
  return !!isSynchronous && !named.some(({ type }) => type === interceptor);
}

function optionFor(composite: Class, key: Key): Specs {
  const { intercept = {} } = declarationOf(composite).composite ?? {};
  return Array.isArray(intercept[key]) ? intercept[key] : undefined;
}

/** `owners` run from the outside in. Unless `nearest` says otherwise, the options of the first win, as a subclass's do. */
function levelOf<Owner extends Class | undefined>(
  owners: readonly Owner[],
  isNamed: boolean,
  read: (owner: Owner) => Specs,
  nearest = owners,
): Level {
  const usesOn = (owner: Owner): InterceptorUse[] =>
    (read(owner) ?? NONE).map((spec) => ({ ...unpacked(spec), owner, isNamed }));
  return {
    outermostFirst: owners.flatMap(usesOn),
    nearestFirst: nearest.flatMap((owner) => usesOn(owner).reverse()),
  };
}

function methodLevelOf(layers: readonly Class[], onMethods: readonly MethodInterceptors[], key: Key): Level {
  const onKey = onMethods.filter((each) => each.key === key);
  return levelOf(layers, true, (layer) => onKey.flatMap((each) => (each.layer === layer ? each.specs : [])));
}

/** `general` levels cover many members, and `named` ones this member alone. Both go from the outside in. */
function listsOf(general: readonly Level[], named: readonly Level[]): Lists {
  const all = [...general, ...named];
  return {
    interceptors: merged(all),
    named: merged(named),
    declared: all.flatMap((level) => level.outermostFirst),
  };
}

/** Leaves out the repeats. What runs only once keeps its outermost place, and gets the nearest options. */
function merged(levels: readonly Level[]): readonly InterceptorUse[] {
  const nearest = levels.toReversed().flatMap(({ nearestFirst }) => nearestFirst);
  return levels
    .flatMap(({ outermostFirst }) => outermostFirst)
    .filter((use, place, all) => all.findIndex((other) => repeats(use, other)) === place)
    .map((use) => nearest.find((other) => repeats(other, use) && other.options !== undefined) ?? use);
}

/** Whether an interceptor that has run as `earlier` is not to run again. */
export function repeats(use: InterceptorUse, earlier: InterceptorUse): boolean {
  return (
    use.type === earlier.type && (combineOf(use.type) !== 'all' || isAlike(use.options, earlier.options))
  );
}

/** A circular import may have left `undefined` here, which is reported with the rest. */
export function unpacked(spec: InterceptorSpec | undefined): Pick<InterceptorUse, 'type' | 'options'> {
  return typeof spec === 'object' && !isClass(spec)
    ? { type: spec.interceptor, options: spec.options }
    : { type: spec as Class, options: undefined };
}

/** A decorator may have made an accessor of a method. */
function mayBeMethod(type: Class, key: Key): boolean {
  const descriptor = descriptorOf(type.prototype, key) ?? {};
  return 'value' in descriptor ? typeof descriptor.value === 'function' : !isWrittenAccessor(descriptor);
}

import { type Injection, metadataOf, type Place } from '../declare/class-metadata.js';
import { type Class, isClass, type Key, lineageOf } from '../declare/classes.js';
import { declarationOf, familyOf, parentsOf } from '../declare/declaration.js';
import { needsFragment } from '../declare/patterns.js';
import { usesPrivateMembers } from '../declare/source-text.js';
import { CIRCULAR_IMPORT, list, nameOf, quote } from '../errors/wording.js';
import type { Planner } from './planner.js';
import type { Composition } from './model.js';

const MOST_PARTS = 1000;
const DEEPEST_NESTING = 100;

/** Checks what a composite is made of. Returns whether it is small enough to go on with. */
export function checkParts(planner: Planner, type: Class, family: ReadonlySet<Class>): boolean {
  const name = nameOf(type);
  for (const member of family) {
    for (const part of declarationOf(member).parts ?? []) {
      if (isPart(part) || declarationOf(part).parts) continue;
      const fix = part === undefined ? CIRCULAR_IMPORT : 'Pass a class that is marked @Contract(...).';
      planner.invalid(
        type,
        `Compose in ${name} was given ${nameOf(part)}, which is no contract or composite.`,
        fix,
      );
    }
  }
  if (family.size <= DEEPEST_NESTING) return true;
  const excess =
    [...family].filter(isPart).length - 1 > MOST_PARTS
      ? `has more than ${MOST_PARTS} contracts and composites`
      : depthOf(type) > DEEPEST_NESTING && `nests more than ${DEEPEST_NESTING} levels deep`;
  if (excess) planner.invalid(type, `${name} ${excess}.`, 'Split it into several services.');
  return !excess;
}

/** Checks that each option names something that the composite has. */
export function checkOptions(planner: Planner, type: Class, family: ReadonlySet<Class>): void {
  const { prefer = [], routes = [], dispatch } = declarationOf(type).composite ?? {};
  const name = nameOf(type);
  const routed = routes.map(({ contract }) => contract);
  for (const part of [...prefer, ...routed] as (Class | undefined)[]) {
    if (part && family.has(part)) continue;
    const fix = part ? 'Add it to Compose(...), or remove it from prefer or routes.' : CIRCULAR_IMPORT;
    planner.invalid(type, `The options of ${name} name ${nameOf(part)}, which is not one of its parts.`, fix);
  }
  routed.forEach((contract, index) => {
    if (routed.indexOf(contract) < index) {
      planner.invalid(type, `${name} has two routes for ${nameOf(contract)}.`, 'Keep one.');
    } else if (family.has(contract) && !needsFragment(contract)) {
      const what = `${name} has a route for ${nameOf(contract)}, which lists no members of its own.`;
      planner.invalid(type, what, 'Route the contract that lists them.');
    }
  });
  if (![undefined, 'proxy', 'direct'].includes(dispatch)) {
    planner.invalid(type, `${name} has the dispatch mode ${quote(dispatch)}.`, 'Use "proxy" or "direct".');
  }
}

/** Checks that the `intercept` option of a composite, or of one nested in it, names members that it has. */
export function checkIntercepted(planner: Planner, type: Class, members: ReadonlyMap<Key, unknown>): void {
  const { intercept } = declarationOf(type).composite ?? {};
  for (const key of intercept ? Reflect.ownKeys(intercept) : []) {
    if (members.has(key) && Array.isArray(intercept?.[key])) continue;
    const what = `The intercept option of ${nameOf(type)} names ${nameOf(key)}`;
    if (members.has(key)) planner.invalid(type, `${what} with no list.`, 'Put its interceptors in an array.');
    else {
      const fix = `Its members are ${list([...members.keys()].map(nameOf))}.`;
      planner.invalid(type, `${what}, which is not one of its members.`, fix);
    }
  }
}

/** Refuses the fields and constructors that could not work, so that none is silently undefined. */
export function checkState(planner: Planner, type: Class, { nested, dispatch }: Composition): void {
  for (const part of nested) {
    if (metadataOf(part).parameterCount === 0 && part.length === 0) continue;
    const what = `${nameOf(part)} has constructor parameters, and so cannot be nested in ${nameOf(type)}.`;
    planner.invalid(type, what, `Put @inject on properties of ${nameOf(part)} instead.`);
  }
  checkInjectedProperties(planner, type, nested);
  for (const part of dispatch === 'proxy' ? [type, ...nested] : nested) {
    if (extendsCompose(part) || !lineageOf(part).some(usesPrivateMembers)) continue;
    const what = `${nameOf(part)} has #private members, but does not extend Compose(...).`;
    planner.invalid(part, what, 'Extend Compose(...), even with one part or none.');
  }
}

/** The nested composites share one object, so a property can hold only one thing. */
function checkInjectedProperties(planner: Planner, type: Class, nested: readonly Class[]): void {
  const seen = new Map<Place, { readonly owner: Class; readonly injection: Injection }>();
  for (const owner of nested) {
    for (const injection of metadataOf(owner).injections) {
      const { place, id, name } = injection;
      const other = seen.get(place);
      seen.set(place, { owner, injection });
      if (
        !other ||
        familyOf(owner).has(other.owner) ||
        (other.injection.id === id && other.injection.name === name)
      ) {
        continue;
      }
      planner.report({
        code: 'MEMBER_CLASH',
        what: `${nameOf(other.owner)} and ${nameOf(owner)} inject different things as ${nameOf(place)} in ${nameOf(type)}.`,
        fix: 'Rename one of the properties.',
        declaredBy: type,
      });
    }
  }
}

/** Follows constructors, not prototypes: a generated composite has the prototype but never calls `super`. */
export function extendsCompose(type: unknown): boolean {
  return isClass(type) && (!!declarationOf(type).parts || extendsCompose(Object.getPrototypeOf(type)));
}

function isPart(part: unknown): boolean {
  return isClass(part) && !!(declarationOf(part).members ?? declarationOf(part).composite);
}

function depthOf(type: Class, depths = new Map<Class, number>()): number {
  let depth = depths.get(type);
  if (depth === undefined) {
    const below = parentsOf(type).map((parent) => depthOf(parent, depths) + (isPart(parent) ? 1 : 0));
    depths.set(type, (depth = Math.max(0, ...below)));
  }
  return depth;
}

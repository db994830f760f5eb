import { type Class, type Key, lineageOf, prototypeOf, sourceOf } from '../declare/classes.js';
import { declarationOf } from '../declare/declaration.js';
import { fail } from '../errors/composite-error.js';
import { list, nameOf } from '../errors/wording.js';
import type { Draft } from './draft.js';
import type { Claim, Unit } from './model.js';

/** Members that would change what a composite is, were they routed. */
const RESERVED = new Map([
  ['then', 'Inversify and await would take the service for a promise.'],
  ['constructor', 'That is the class of the service.'],
]);

const ADD_MEMBER = 'Add it (a field needs a first value), or make it optional in the contract.';

/** A fragment that extends its contract inherits the interceptors on its methods. No other could get them. */
export function checkContract(draft: Draft, contract: Class, fragment?: Class): void {
  const { members, composite, interceptors, methodInterceptors } = declarationOf(contract);
  if (!members) return;
  checkReserved(draft, contract, members);
  const isLost = methodInterceptors && fragment && !lineageOf(fragment).includes(contract);
  if (!composite && (interceptors ?? isLost)) {
    const what = `${nameOf(contract)} is a contract with @Intercept.`;
    draft.invalid(contract, what, 'Move it to a composite or a fragment.');
  }
}

export function checkReserved(
  draft: Draft,
  owner: Class,
  members: ReadonlyMap<Key, unknown> | undefined,
): void {
  for (const [key, reason] of RESERVED) {
    if (!members?.has(key)) continue;
    // In a composite's table, a member knows which class declares it.
    const type = (members.get(key) as Partial<Claim>).owner ?? owner;
    draft.invalid(type, `${nameOf(type)} declares ${key}.`, `${reason} Rename it.`);
  }
}

/** The members that a fragment of `contract` must have, and that `object` has not. */
function lackedBy(object: object, contract: Class): Key[] {
  const { members = [] } = declarationOf(contract);
  const lacked = [];
  for (const [key, optional] of members) {
    // A mock made of a Proxy may answer reads and nothing else.
    if (!optional && !(key in object) && Reflect.get(object, key) === undefined) lacked.push(key);
  }
  return lacked;
}

/** Throws unless an instance has all that `contract` asks of a fragment. */
export function assertFragment(label: string, fragment: unknown, contract: Class): void {
  const lacked = lackedBy(Object(fragment) as object, contract);
  if (lacked.length > 0) fail('MISSING_MEMBER', `${lacks(label, contract, lacked)}\n${ADD_MEMBER}`);
}

/** Checks an instance for the members that its class could not show. */
export function verified({ label, unverified = [] }: Unit, instance: unknown): object {
  for (const contract of unverified) assertFragment(label, instance, contract);
  return instance as object;
}

function lacks(label: string, contract: Class, keys: readonly Key[]): string {
  return `${label} lacks ${list(keys.map(nameOf))}, which ${nameOf(contract)} lists.`;
}

/** Checks a fragment against its contracts as far as its class shows. Its instances show the rest. */
export function checkMembers(draft: Draft, unit: Unit): void {
  if (unit.kind === 'value') return;
  for (const contract of contractsOf(unit)) {
    checkContract(draft, contract, unit.type);
    const unseen = lackedBy(prototypeOf(unit.type), contract);
    const lacked = unseen.filter((key) => !mayGain(unit, key));
    if (lacked.length > 0) {
      const what = lacks(nameOf(unit.type), contract, lacked);
      draft.report({ code: 'MISSING_MEMBER', what, fix: ADD_MEMBER, declaredBy: unit.type });
    } else if (unseen.length > 0) unit.unverified = [...(unit.unverified ?? []), contract];
  }
}

export function contractsOf({ offers, type }: Unit): Class[] {
  return offers.map(({ id }) => id as Class).filter((id) => id !== type && declarationOf(id).members);
}

/** `this` used whole, other than by `return` or by esbuild to set a name; a computed field; a built-in. */
const MAY_ADD_ANYTHING = /(?<!return\s+|__name\()\bthis\b(?!\s*\.)|]\s*=|\[native code]/;

/** Errs towards yes: it says no only if the class never names the member and cannot add one unnamed. */
function mayGain({ type, needs, composition }: Unit, key: Key): boolean {
  if (typeof key === 'symbol' || composition?.members.has(key)) return true;
  const source = lineageOf(type).map(sourceOf).join();
  // A bundler may write other characters as escapes.
  const mayBeNamed = source.includes(key) || !/^[\w$]+$/.test(key);
  return mayBeNamed || MAY_ADD_ANYTHING.test(source) || needs.some(({ place }) => place === key);
}

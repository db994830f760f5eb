import { type Class, type Key, lineageOf, prototypeOf } from '../declare/classes.js';
import { declarationOf } from '../declare/declaration.js';
import { mayAddMember } from '../declare/source-text.js';
import { fail } from '../errors/composite-error.js';
import { list, nameOf } from '../errors/wording.js';
import type { Finding, Planner } from './planner.js';
import { type Claim, NONE, type ServiceDefinition } from './model.js';

/** Members that would change what a composite is, were they routed. */
const RESERVED = [
  { key: 'then', reason: 'Inversify and await would take the service for a promise.' },
  { key: 'constructor', reason: 'That is the class of the service.' },
];

/** A fragment that extends its contract inherits the interceptors on its methods. No other could get them. */
export function checkContract(planner: Planner, contract: Class, fragment?: Class): void {
  const { members, composite, interceptors, methodInterceptors } = declarationOf(contract);
  if (!members) return;
  checkReserved(planner, contract, members);
  const isLost = methodInterceptors && fragment && !lineageOf(fragment).includes(contract);
  if (!composite && (interceptors ?? isLost)) {
    const what = `${nameOf(contract)} is a contract with @Intercept.`;
    planner.invalid(contract, what, 'Move it to a composite or a fragment.');
  }
}

export function checkReserved(planner: Planner, owner: Class, members: ReadonlyMap<Key, unknown>): void {
  for (const { key, reason } of RESERVED) {
    if (!members.has(key)) continue;
    // In a composite's table, a member knows which class declares it.
    const type = (members.get(key) as Partial<Claim>).owner ?? owner;
    planner.invalid(type, `${nameOf(type)} declares ${key}.`, `${reason} Rename it.`);
  }
}

/** The members that a fragment of `contract` must have, and that `object` has not. */
function lackedBy(object: object, contract: Class): Key[] {
  const lacked: Key[] = [];
  const check = (optional: boolean, key: Key): void => {
    // A mock made of a Proxy may answer reads and nothing else.
    if (!optional && !(key in object) && Reflect.get(object, key) === undefined) lacked.push(key);
  };
  const { members, patterns } = declarationOf(contract);
  members?.forEach(check);
  if (patterns) check(false, 'derive');
  return lacked;
}

/** Throws unless an instance has all that `contract` asks of a fragment. */
export function assertFragment(fragment: unknown, contract: Class, label: () => string): void {
  const lacked = lackedBy(Object(fragment) as object, contract);
  if (lacked.length === 0) return;
  const { code, what, fix } = describeLack(label(), contract, lacked);
  fail(code, `${what}\n${fix}`);
}

function describeLack(label: string, contract: Class, keys: readonly Key[]): Finding {
  const { patterns } = declarationOf(contract);
  return {
    code: 'MISSING_MEMBER',
    what: `${label} lacks ${list(keys.map(nameOf))}, which ${nameOf(contract)} ${patterns ? 'needs' : 'lists'}.`,
    fix:
      patterns && keys.includes('derive')
        ? 'The contract has a pattern, so implement Deriver.'
        : 'Add it (a field needs a first value), or make it optional in the contract.',
  };
}

/** A composite keeps a derived method, which must not outlive the fragment that made it. */
function checkDeriverScope(planner: Planner, { type, scope }: ServiceDefinition, contract: Class): void {
  if (!declarationOf(contract).patterns || scope === 'singleton' || scope === 'composite') return;
  const what = `${nameOf(type)} derives the methods of ${nameOf(contract)}, but does not last as long as a composite.`;
  planner.invalid(type, what, "Make it a singleton, or give it the scope 'composite'.");
}

/** Checks a fragment against its contracts as far as its class shows. Returns those that are left to check. */
export function checkMembers(planner: Planner, service: ServiceDefinition): readonly Class[] {
  let unverified: readonly Class[] = NONE;
  for (const contract of contractsOf(service)) {
    checkContract(planner, contract, service.type);
    checkDeriverScope(planner, service, contract);
    const unseen = lackedBy(prototypeOf(service.type), contract);
    const lacked = unseen.filter((key) => !mayGain(service, key));
    if (lacked.length > 0) {
      planner.report({ ...describeLack(nameOf(service.type), contract, lacked), declaredBy: service.type });
    } else if (unseen.length > 0) unverified = [...unverified, contract];
  }
  return unverified;
}

export function contractsOf({ keys, type }: ServiceDefinition): Class[] {
  return keys.filter(({ id }) => id !== type && declarationOf(id).members).map(({ id }) => id as Class);
}

/** Whether an instance may have a member that its prototype lacks. */
function mayGain({ type, dependencies, composition, provider }: ServiceDefinition, key: Key): boolean {
  if (typeof key === 'symbol' || provider || composition?.members.has(key)) return true;
  return (
    !!composition?.patterns.some(({ pattern }) => pattern.test(key)) ||
    dependencies.some(({ place }) => place === key) ||
    lineageOf(type).some((layer) => mayAddMember(layer, key))
  );
}

import type { Class, Instance, Members, Method } from '../declare/classes.js';
import { declarationOf } from '../declare/declaration.js';
import { fail } from '../errors/composite-error.js';
import { nameOf, quote } from '../errors/wording.js';
import { behind } from './deferred.js';
import { type Wiring, wirings } from './link.js';
import { NO_ARGUMENTS } from './candidates.js';

type Same<A, B> =
  (<T>(value: T) => T extends A ? 1 : 2) extends <T>(value: T) => T extends B ? 1 : 2 ? true : false;

/** A generic contract may come with no type arguments. The service knows them. */
type FragmentOf<Service, C extends Class> =
  Same<C['prototype'], Instance<C>> extends true
    ? Instance<C>
    : Pick<Service, keyof Instance<C> & keyof Service> & Instance<C>;

/**
 * The fragment that serves `contract` in a composite. Use it in the composite's own method, to wrap the
 * fragment's or to pick between members with one name.
 */
export function fragmentOf<Service extends object, C extends Class>(
  service: Service,
  contract: C,
): FragmentOf<Service, C> {
  const { type, sources, composition } = wiringOf(service, 'fragmentOf');
  const source = sources.get(contract);
  if (!source) {
    const fix = `It needs ${nameOf(contract)} among its parts, and just one fragment for it.`;
    fail('MISSING_FRAGMENT', `${nameOf(type)} has no fragment for ${nameOf(contract)}.\n${fix}`);
  }
  if (!composition.links.get(contract)?.select) return source.pick(NO_ARGUMENTS) as never;

  // There is no one fragment, so each method goes on choosing.
  const chooser: Members = {};
  for (const key of declarationOf(contract).members?.keys() ?? []) {
    chooser[key] = (...args: unknown[]): unknown =>
      ((source.pick(args) as Members)[key] as Method | undefined)?.(...args);
  }
  return chooser as never;
}

export function wiringOf(service: object, caller: string): Wiring {
  const fix = 'Pass a service that the container has built from a @CompositeService class.';
  return (
    wirings.get(behind(service)) ??
    fail('INVALID_ARGUMENT', `${caller} was given ${quote(service)}, not a composite.\n${fix}`)
  );
}

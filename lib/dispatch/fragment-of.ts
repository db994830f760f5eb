import type { Class, Instance, Members, Method } from '../declare/classes.js';
import { declarationOf } from '../declare/declaration.js';
import { NO_ARGUMENTS } from './candidates.js';
import { sourceIn, wiringOf } from './wiring.js';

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
  const wiring = wiringOf(service, 'fragmentOf');
  const source = sourceIn(wiring, contract);
  if (!wiring.composition.links.get(contract)?.select) return source.pick(NO_ARGUMENTS) as never;

  // There is no one fragment, so each method goes on choosing.
  const chooser: Members = {};
  for (const key of declarationOf(contract).members?.keys() ?? []) {
    chooser[key] = (...args: unknown[]): unknown =>
      ((source.pick(args) as Members)[key] as Method | undefined)?.(...args);
  }
  return chooser as never;
}

import type { Class, Instance, Members, Method, Same } from '../declare/classes.js';
import { declarationOf } from '../declare/declaration.js';
import { matching } from '../plan/routing.js';
import { NO_ARGUMENTS } from './candidates.js';
import { behind, isFunction } from './deferred.js';
import type { FragmentSource } from './fragment-source.js';
import { routeBehind, withoutInterceptors } from './super.js';
import { sourceIn, type Wiring, wiringOf } from './wiring.js';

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
  const { select } = wiring.composition.links.get(contract) ?? {};
  const fragment = select ? chooserOf(contract, source) : source.pick(NO_ARGUMENTS);
  return (
    declarationOf(contract).patterns ? withDerived(fragment, contract, service, wiring) : fragment
  ) as never;
}

/** There is no one fragment, so each method goes on choosing. */
function chooserOf(contract: Class, source: FragmentSource): object {
  const chooser: Members = {};
  for (const key of declarationOf(contract).members?.keys() ?? []) {
    chooser[key] = (...args: unknown[]): unknown =>
      ((source.pick(args) as Members)[key] as Method | undefined)?.(...args);
  }
  return chooser;
}

/** A deriver has only `derive`, but the type of its contract has the methods that it makes. */
function withDerived(fragment: object, contract: Class, service: object, wiring: Wiring): object {
  const patterns = wiring.composition.patterns.filter(({ owner }) => owner === contract);
  return new Proxy(fragment as Members, {
    get(target, key): unknown {
      const [pattern] = key in target ? [] : matching(wiring.type, patterns, key);
      if (pattern) return routeBehind(behind(service), wiring, key, withoutInterceptors(pattern));
      const value = target[key];
      const isMethod = key !== 'constructor' && isFunction(value) && !Object.hasOwn(target, key);
      return isMethod ? value.bind(target) : value;
    },
  });
}

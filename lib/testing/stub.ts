import {
  type Class,
  defineMethod,
  descriptorOf,
  type Instance,
  type Key,
  type Members,
} from '../core/declare/classes.js';
import { declarationOf, familyOf } from '../core/declare/declaration.js';
import { fail } from '../core/errors/composite-error.js';
import { nameOf } from '../core/errors/wording.js';

/** A fragment with only the members that a test needs. Using a required one that is left out throws. */
export function stub<C extends Class>(contract: C, members: Partial<Instance<C>> = {}): Instance<C> {
  const name = nameOf(contract);
  if (!declarationOf(contract).members && !declarationOf(contract).composite) {
    fail(
      'INVALID_ARGUMENT',
      `stub was given ${name}, which is not a contract.\nPass a class marked @Contract(...).`,
    );
  }
  const fragment = Object.create(members) as object;
  const missing = (key: Key): never =>
    fail('MISSING_MEMBER', `The stub of ${name} has no ${nameOf(key)}.\nAdd it to stub(${name}, { ... }).`);
  if (declarationOf(contract).patterns && !('derive' in fragment)) {
    defineMethod(fragment, 'derive', (key: string) => (fragment as Members)[key] ?? (() => missing(key)));
  }
  for (const part of familyOf(contract)) {
    for (const [key, optional] of declarationOf(part).members ?? []) {
      if (optional || descriptorOf(fragment, key)) continue;
      // Only a getter fails for a property and for a method alike.
      Object.defineProperty(fragment, key, {
        configurable: true,
        get: () => missing(key),
        set: (value: unknown) =>
          Object.defineProperty(fragment, key, { value, writable: true, enumerable: true }),
      });
    }
  }
  return fragment as Instance<C>;
}

/// <reference lib="esnext.disposable" preserve="true" />
import { type Application, RunningApplication } from '../core/app/application.js';
import { type Class, isClass, isObject } from '../core/declare/classes.js';
import type { Id } from '../core/inversify/request.js';
import { fragmentIdOf } from '../core/declare/contract.js';
import { declarationOf } from '../core/declare/declaration.js';
import type { Implementation } from '../core/declare/decorators.js';
import { tokenOf } from '../core/declare/tokens.js';
import { acceptAsDouble } from '../core/dispatch/unintercepted.js';
import type { Replacement } from '../core/dispatch/replacements.js';
import { fail } from '../core/errors/composite-error.js';
import { list, nameOf, nameWith, quote } from '../core/errors/wording.js';
import { assertFragment } from '../core/plan/members.js';

/** The identifier of a provider that wraps its value has this, so that a swap is wrapped too. `Database` does. */
const WHEN_SWAPPED = Symbol.for('inversify-composite.swap');
type WhenSwapped = (value: unknown) => Pick<Replacement, 'fragment' | 'closing'>;

interface Target {
  /** The one fragment to stand in for. With no name, it is all the fragments of the contract. */
  readonly name?: string;
}

/**
 * Puts `fragment` in place of a contract's fragment, in every composite and locator of a running
 * application. Returns a function that undoes it, and that `using` can dispose of.
 */
export function replace<C extends Class>(
  app: Application,
  contract: C,
  fragment: NoInfer<Implementation<C>>,
  { name }: Target = {},
): (() => void) & Disposable {
  if (!(app instanceof RunningApplication)) {
    fail(
      'INVALID_ARGUMENT',
      `replace was given ${quote(app)}, not an application.\nPass what bootstrap resolves to.`,
    );
  }
  const { index, runtime } = app.view;
  const id = fragmentIdOf(contract);
  const names = index.names(id);
  const isLinked = [...index.services].some(({ composition }) => composition?.links.has(contract));
  const exists =
    name === undefined
      ? isLinked || index.keys(id).some(({ service }) => service.type !== id)
      : names.includes(name) || runtime.bindings.isBoundExactly({ id, name });
  if (!exists) {
    const fix = `The names that exist: ${list(names.map(quote))}. For a component, use swap before start.`;
    fail('MISSING_FRAGMENT', `The application has no fragment for ${nameWith(contract, name)}.\n${fix}`);
  }
  assertFragment(fragment, id, () => `The replacement for ${nameOf(contract)}`);
  const undo = runtime.replacements.replace({ id, name, fragment });
  return Object.assign(undo, { [Symbol.dispose]: undo });
}

/**
 * For `bootstrap(App, { swaps: [...] })`: `value` stands in for a fragment, a component, a provider or a
 * binding from the start, so the real one is never built. It need not be an object.
 */
export function swap<C extends Class>(id: C, value: NoInfer<Implementation<C>>, target?: Target): Replacement;
export function swap<T>(id: Id<T>, value: NoInfer<T>, target?: Target): Replacement;
export function swap(given: Id, fragment: unknown, { name }: Target = {}): Replacement {
  if (tokenOf(given)) {
    const fix = 'Swap what it stands for, or give bootstrap another config.';
    fail('INVALID_ARGUMENT', `swap was given ${nameOf(given)}, whose value the library supplies.\n${fix}`);
  }
  if (declarationOf(given).fragments) {
    fail(
      'INVALID_ARGUMENT',
      `swap was given ${nameOf(given)}, which is a fragment.\nPass its contract instead.`,
    );
  }
  const id = isClass(given) ? fragmentIdOf(given) : given;
  assertFragment(fragment, id as Class, () => `The swap for ${nameOf(id)}`);
  if (isObject(fragment)) acceptAsDouble(fragment);
  const prepare = Reflect.get(Object(id) as object, WHEN_SWAPPED) as WhenSwapped | undefined;
  return Object.assign(prepare?.(fragment) ?? { fragment }, { id, name });
}

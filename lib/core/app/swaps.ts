import type { ContainerModuleLoadOptions } from 'inversify';
import type { Replacement } from '../dispatch/replacements.js';
import { fail } from '../errors/composite-error.js';
import { nameWith } from '../errors/wording.js';
import { targetOf } from '../inversify/modules.js';
import type { ServiceIndex } from '../plan/service-index.js';

/** Binds a swap, also in the place of what the sources have bound by hand. Returns whether there was any. */
export function bindSwap(
  { bind, unbind }: ContainerModuleLoadOptions,
  index: ServiceIndex,
  swap: Replacement,
): boolean {
  const { id, name, fragment } = swap;
  const real = index.externals(id).filter((external) => (name ?? external.name) === external.name);
  for (const external of real) unbind(targetOf(external));
  const syntax = bind(id).toConstantValue(fragment);
  if (name !== undefined) syntax.whenNamed(name);
  return real.length > 0;
}

/** With a misspelt name, a test would run the real fragment. */
export function checkSwapped(index: ServiceIndex, { id, name }: Replacement): void {
  if (name === undefined || index.exclusions(id).some((exclusion) => exclusion.name === name)) return;
  fail(
    'MISSING_FRAGMENT',
    `There is no ${nameWith(id, name)} to swap.\nCorrect the name, or leave it out to swap them all.`,
  );
}

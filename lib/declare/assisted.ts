import { inject } from 'inversify';
import { Assisted } from './tokens.js';

/** Marks a constructor parameter that the caller of a factory or locator passes in. */
export function assisted(): ParameterDecorator {
  return inject(Assisted);
}

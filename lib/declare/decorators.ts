import type { Class } from './classes.js';
import { answerInstanceOf, type OwnKeys } from './contract.js';
import { declare, type Decorator } from './declaration.js';
import type { ComponentOptions, CompositeOptions, FragmentOptions } from './options.js';

/** What a fragment of `C` must have. It may leave out what `C` inherits through `Compose`. */
export type Implementation<C extends Class> = Pick<C['prototype'], OwnKeys<C>>;

/** Marks a class whose implementation the runtime supplies, from the fragments of its contracts. */
export function CompositeService(options: CompositeOptions = {}): Decorator {
  return (type) => {
    declare(type).composite = options;
    answerInstanceOf(type);
  };
}

/** Registers a class as an implementation of `contract`. Repeat it to serve several with one instance. */
export function Fragment<C extends Class>(
  contract: C,
  options: FragmentOptions = {},
): Decorator<Class<Implementation<C>>> {
  return (type) => {
    (declare(type).fragments ??= []).unshift({ contract, options });
  };
}

/** Registers a class under its own identifier. */
export function Component(options: ComponentOptions = {}): Decorator {
  return (type) => {
    declare(type).component = options;
  };
}

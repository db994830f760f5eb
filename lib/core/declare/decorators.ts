import { type Class, type Instance, isClass, type Key } from './classes.js';
import { answerInstanceOf, type OwnKeys } from './contract.js';
import { declare, type Decorator } from './declaration.js';
import { settleMembers } from './intercept.js';
import type { ComponentOptions, CompositeOptions, FragmentOptions } from './options.js';

/** What a fragment of `C` must have. It may leave out what `C` inherits through `Compose`. */
export type Implementation<C extends Class> = Pick<C['prototype'], OwnKeys<C>>;

/** A prototype has `any` for each type argument, and `keyof any` is more than a fragment for one entity takes. */
type Serving<C extends Class> = {
  [K in keyof Implementation<C>]: Implementation<C>[K] | Instance<C>[K & keyof Instance<C>];
};

/** A demand that no class meets, and that names the members which it lacks. */
type Lacking<Members> = [Members] extends [never]
  ? unknown
  : Record<'in intercept, but not a member', Members>;

/** A decorator for a class that has these members. */
type DecoratorOf<Member> = [Member] extends [never]
  ? Decorator
  : string extends Member
    ? Decorator
    : <C extends Class>(
        type: C & NoInfer<Lacking<Exclude<Member, keyof C['prototype']>>>,
        context?: unknown,
      ) => void;

/** Marks a class whose implementation the runtime supplies, from the fragments of its contracts. */
export function CompositeService<Member extends Key = never>(
  options: CompositeOptions<Member> = {},
): DecoratorOf<Member> {
  const decorator: Decorator = (type) => {
    settleMembers();
    declare(type).composite = options;
    answerInstanceOf(type);
  };
  return decorator;
}

/** Registers a class as an implementation of `contract`. Repeat it to serve several with one instance. */
export function Fragment<C extends Class>(
  contract: C,
  options: FragmentOptions = {},
): Decorator<Class<Serving<C>>> {
  return (type) => {
    settleMembers();
    (declare(type).fragments ??= []).unshift({ contract, options });
    if (options.implicit && isClass(contract)) declare(contract).implicitFragment = type;
  };
}

/** Registers a class under its own identifier. */
export function Component(options: ComponentOptions = {}): Decorator {
  return (type) => {
    settleMembers();
    declare(type).component = options;
  };
}

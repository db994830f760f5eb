import { type Class, isObject, type Key, lineageOf, writtenOn } from './classes.js';
import { declarationOf, declare } from './declaration.js';
import type { Interceptor, InterceptorSpec } from './interceptor.js';

/** What a standard decorator is told. */
interface MemberContext {
  readonly kind: string;
  readonly name: Key;
  readonly static?: boolean;
  readonly addInitializer?: (initializer: (this: object) => void) => void;
}

/** What the body of one class names for one of its members. */
export interface MethodInterceptors {
  readonly layer: Class;
  readonly key: Key;
  readonly specs: readonly InterceptorSpec[];
}

const NO_MEMBERS: readonly Key[] = [];

let standardDecoratorsSeen = false;

/** Under standard decorators: the members of an instance that have `@Intercept`. */
const markedMembers = new WeakMap<object, Key[]>();

/** Under legacy decorators: what each `@Intercept` saw of its member, until all the decorators of the class have run. */
const unsettled: { prototype: object; key: Key; specs: InterceptorSpec[]; seen: PropertyDescriptor }[] = [];

/** Puts interceptors around every method of a composite, fragment or component, or around one member. */
export function Intercept(
  ...interceptors: InterceptorSpec[]
): (target: object, context?: unknown, descriptor?: unknown) => void {
  return (target, context, descriptor) => {
    if (typeof context === 'string' || typeof context === 'symbol') {
      if (typeof target === 'function') declare(target).interceptedStatic = context;
      else recordMember(target, context, interceptors, descriptor);
      return;
    }
    if (isObject(context) && context.kind !== 'class') markMember(context as unknown as MemberContext);
    // A standard decorator of a member never sees its class, so it marks the function itself.
    if (typeof target === 'function') (declare(target).interceptors ??= []).unshift(...interceptors);
  };
}

/** A legacy decorator of a member is given its prototype, and so can record on the class. */
function recordMember(prototype: object, key: Key, specs: InterceptorSpec[], seen: unknown): void {
  const methods = (declare(prototype.constructor).methodInterceptors ??= new Map<Key, InterceptorSpec[]>());
  methods.set(key, [...specs, ...(methods.get(key) ?? [])]);
  unsettled.push({ prototype, key, specs, seen: { ...(seen as object) } });
}

/** Notes the members that a later decorator has wrapped. By the start, a test's stub would look the same. */
export function settleMembers(): void {
  for (const { prototype, key, specs, seen } of unsettled.splice(0)) {
    const now = Object.getOwnPropertyDescriptor(prototype, key);
    if (!(seen.value ?? seen.get) || (now?.value === seen.value && now?.get === seen.get)) continue;
    (declare(prototype.constructor).buried ??= []).push([key, specs]);
  }
}

/** Another decorator may replace the marked function, and a field has none. This lets that be noticed. */
function markMember(context: MemberContext): void {
  standardDecoratorsSeen = true;
  context.addInitializer?.(function () {
    if (context.static) declare(this).interceptedStatic = context.name;
    else markedMembers.set(this, [...markedMembersOf(this), context.name]);
  });
}

export function markedMembersOf(instance: object): readonly Key[] {
  return (standardDecoratorsSeen && markedMembers.get(instance)) || NO_MEMBERS;
}

/** Gives an interceptor a value, which it finds as `call.options`. It stands wherever an interceptor class does. */
export function withOptions<Options>(
  interceptor: Class<Interceptor<Options>>,
  options: NoInfer<Options>,
): { readonly interceptor: Class<Interceptor<Options>>; readonly options: Options } {
  return { interceptor, options };
}

/** The interceptors on single members of these layers. An override keeps those of its base. */
export function methodInterceptorsOf(layers: Iterable<Class>): MethodInterceptors[] {
  const found: MethodInterceptors[] = [];
  for (const layer of layers) {
    declarationOf(layer).methodInterceptors?.forEach((specs, key) => found.push({ layer, key, specs }));
    for (const key of standardDecoratorsSeen ? writtenOn(layer) : []) {
      // The mark is on the method, the getter or the setter.
      for (const marked of Object.values(Object.getOwnPropertyDescriptor(layer.prototype, key) ?? {})) {
        const specs = declarationOf(marked).interceptors;
        if (specs) found.push({ layer, key, specs });
      }
    }
  }
  return found;
}

/** Whether `@Intercept` stands anywhere on a class or its bases. */
export function hasInterceptors(type: Class): boolean {
  const lineage = lineageOf(type);
  const isMarked = (layer: Class): boolean => {
    const { interceptors, interceptedStatic } = declarationOf(layer);
    return !!interceptors || interceptedStatic !== undefined;
  };
  return lineage.some(isMarked) || methodInterceptorsOf(lineage).length > 0;
}

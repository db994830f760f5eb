import type { Newable } from 'inversify';
import { isPromise, type Key, type Members, type Method } from '../declare/classes.js';
import type { Interceptor } from '../declare/interceptor.js';
import { isDeferred } from '../dispatch/deferred.js';
import type { Interceptors } from '../dispatch/intercept.js';
import { constructIntercepted } from '../dispatch/intercept-class.js';
import { refuseUnintercepted, refuseUnplanned } from '../dispatch/unintercepted.js';
import { fail } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import { assertFragment } from '../plan/members.js';
import { type Dependency, isTransient, type Reference, type ServiceDefinition } from '../plan/model.js';
import { constructComposite } from './extensions.js';
import type { BuildContext } from './service-lookup.js';
import type { ServiceView } from './service-view.js';
import { andThen } from './steps.js';
import { stopInstance } from './stop.js';
import { valueOf } from './tokens.js';

const NO_INSTANCES: Interceptors['instances'] = new Map();

/** What Inversify must resolve for a class. `makeInstance` gets their values in this order. */
export function inputsOf({ dependencies, interceptors, prerequisites }: ServiceDefinition): Reference[] {
  return [...interceptors, ...dependencies.filter(({ token }) => !token), ...prerequisites];
}

/**
 * The one function that makes an object: `new`, its properties, and `@postConstruct`. It gives a promise only
 * if `@postConstruct` does.
 */
export function makeInstance(
  view: ServiceView,
  service: ServiceDefinition,
  values: readonly unknown[],
  context: BuildContext,
): unknown {
  const { dependencies, metadata } = service;
  const args = new Array<unknown>(metadata.parameterCount);
  let instance: object | undefined;
  let nextValue = service.interceptors.length;
  let nextArgument = 0;
  for (const dependency of dependencies) {
    const { token, place, optional } = dependency;
    let value: unknown;
    if (!token) value = dependency.key ? values[nextValue++] : checked(dependency, values[nextValue++]);
    else if (token.kind === 'assisted') value = argumentsFor(service, context)[nextArgument++];
    else if (token.kind === 'entry') value = service.entry ?? context.entry;
    else if (token.kind === 'host') value = context.host;
    else {
      value = valueOf(view, token, {
        resolver: context.resolver,
        name: dependency.name,
        holder: service.label,
      });
    }

    if (typeof place === 'number') args[place] = value;
    else {
      instance ??= construct(view, service, args, values, context);
      // An optional property with nothing to inject keeps its first value.
      if (value !== undefined || !optional) (instance as Members)[place] = value;
    }
  }
  const started = postConstruct(
    instance ?? construct(view, service, args, values, context),
    metadata.postConstruct,
    0,
  );
  return service.unverified.length > 0 ? andThen(started, (object) => verified(service, object)) : started;
}

function construct(
  view: ServiceView,
  service: ServiceDefinition,
  args: unknown[],
  values: readonly unknown[],
  context: BuildContext,
): object {
  const { type, kind, provider, interception } = service;
  if (context.wiring) return constructComposite(view, service, context.wiring, args, context.resolver);
  if (kind === 'autowired') return refuseUnintercepted(context.args?.[0] as object);
  if (provider) return andThen(provider.create(...args), refuseUnintercepted) as object;
  const object = interception
    ? constructIntercepted(type, args, interception, interceptorsOf(view, service, values))
    : new (type as Newable<object>)(...args);
  refuseUnplanned(object, interception?.methods);
  return object;
}

/** For the value of a binding made by hand. */
function checked({ multiple }: Dependency, value: unknown): unknown {
  if (multiple) (value as unknown[]).forEach(refuseUnintercepted);
  return refuseUnintercepted(value);
}

export function interceptorsOf(
  { runtime }: ServiceView,
  { interceptors }: ServiceDefinition,
  values: readonly unknown[],
): Interceptors {
  const entries = interceptors.map(({ id }, position) => [id, values[position] as Interceptor] as const);
  return { instances: entries.length > 0 ? new Map(entries) : NO_INSTANCES, warn: runtime.warn };
}

function argumentsFor({ label, type }: ServiceDefinition, { args, host }: BuildContext): readonly unknown[] {
  if (args) return args;
  const fix = `Build it with factoryOf(${nameOf(host?.type ?? type)}).`;
  return fail('INVALID_ARGUMENT', `${label} takes @assisted() arguments, and got none.\n${fix}`);
}

function postConstruct(instance: object, methods: readonly Key[], from: number): object | Promise<object> {
  for (let next = from; next < methods.length; next++) {
    const key = methods[next] as Key;
    const method = (instance as Members)[key];
    if (typeof method !== 'function') {
      const what = `${nameOf(instance.constructor)} has no method ${nameOf(key)} to run as @postConstruct.`;
      fail('MISSING_MEMBER', `${what}\nAdd it, also to an object that the constructor returns.`);
    }
    const result = (method as Method).call(instance);
    if (isPromise(result)) {
      return Promise.resolve(result).then(() => postConstruct(instance, methods, next + 1));
    }
  }
  return instance;
}

/** Checks an instance for the members that its class could not show. Unless transient, one that fails is stopped. */
function verified(service: ServiceDefinition, instance: object): unknown {
  // A provider may hand on a scoped or lazy proxy, which has no instance to look at yet.
  if (isDeferred(instance)) return instance;
  try {
    for (const contract of service.unverified) assertFragment(instance, contract, () => service.label);
    return instance;
  } catch (error) {
    return andThen(isTransient(service) ? undefined : stopInstance(service, instance), () => {
      throw error;
    });
  }
}

import type { Newable } from 'inversify';
import type { Key, Members, Method } from '../declare/classes.js';
import type { Interceptor } from '../declare/intercept.js';
import type { Token } from '../declare/tokens.js';
import { interceptInstance, type Interceptors } from '../dispatch/intercept.js';
import { createComposite } from '../dispatch/link.js';
import { fail } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import type { Dependency, Reference, ServiceDefinition } from '../plan/model.js';
import type { Finder } from './finder.js';
import type { BuildContext } from './service-lookup.js';
import { isPromise } from './steps.js';
import { valueOf } from './tokens.js';

const NO_INTERCEPTORS: Interceptors = new Map();

/** What Inversify must resolve for a class. `makeInstance` gets their values in this order. */
export function inputsOf({ dependencies, interceptors, prerequisites }: ServiceDefinition): Reference[] {
  return [...interceptors, ...dependencies.filter(({ token }) => !token), ...prerequisites];
}

/**
 * The one function that makes an object: `new`, its properties, and `@postConstruct`. It gives a promise only
 * if that does.
 */
export function makeInstance(
  finder: Finder,
  service: ServiceDefinition,
  values: readonly unknown[],
  context: BuildContext,
): object | Promise<object> {
  const { dependencies, metadata } = service;
  const args = new Array<unknown>(metadata.parameterCount);
  let instance: object | undefined;
  let nextValue = service.interceptors.length;
  let nextArgument = 0;
  for (const dependency of dependencies) {
    const { token, place, optional } = dependency;
    let value: unknown;
    if (!token) value = values[nextValue++];
    else if (token.kind === 'assisted') value = argumentsFor(service, context)[nextArgument++];
    else value = supplied(finder, service, dependency, context);

    if (typeof place === 'number') args[place] = value;
    else {
      instance ??= construct(service, args, values, context);
      // An optional property with nothing to inject keeps its first value.
      if (value !== undefined || !optional) (instance as Members)[place] = value;
    }
  }
  return postConstruct(instance ?? construct(service, args, values, context), metadata.postConstruct, 0);
}

function construct(
  service: ServiceDefinition,
  args: unknown[],
  values: readonly unknown[],
  context: BuildContext,
): object {
  if (context.wiring) return createComposite(context.wiring, args);
  if (service.kind === 'autowired') return context.args?.[0] as object;
  const object = new (service.type as Newable<object>)(...args);
  if (service.interception) {
    interceptInstance(object, service.interception, interceptorsOf(service, values), args);
  }
  return object;
}

export function interceptorsOf(
  { interceptors }: ServiceDefinition,
  values: readonly unknown[],
): Interceptors {
  if (interceptors.length === 0) return NO_INTERCEPTORS;
  return new Map(interceptors.map(({ id }, position) => [id, values[position] as Interceptor]));
}

function supplied(
  finder: Finder,
  { entry }: ServiceDefinition,
  { token, name }: Dependency,
  context: BuildContext,
): unknown {
  return token?.kind === 'entry' && entry ? entry : valueOf(finder, token as Token, context, name);
}

function argumentsFor({ label, type }: ServiceDefinition, { args }: BuildContext): readonly unknown[] {
  if (args) return args;
  const fix = `Build it with factoryOf(${nameOf(type)}).`;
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

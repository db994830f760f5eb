import { type Class, isPromise, type Key, type Members, type Method } from '../declare/classes.js';
import { type Call, combineOf, type Interceptor } from '../declare/interceptor.js';
import { callScopes } from '../declare/open-scopes.js';
import type { Warning } from '../errors/warning.js';
import { list, nameOf } from '../errors/wording.js';
import { conflictsIn } from '../plan/conflicts.js';
import { mayPassBy, repeats } from '../plan/interception.js';
import type { Interception, InterceptorUse } from '../plan/model.js';
import { behind } from './deferred.js';

/** What the intercepted members of one object need. */
export interface Interceptors {
  readonly instances: ReadonlyMap<unknown, Interceptor>;
  readonly warn: (warning: Warning) => void;
}

/** One member of an object, and the interceptors that go on it. */
export interface Interceptable {
  readonly object: object;
  readonly key: Key;
  readonly interception: Interception;
  readonly available: Interceptors;
}

/** Where a call goes after the interceptors. */
export interface Destination {
  readonly target: (args: readonly unknown[]) => object;
  readonly methodOf: (target: object) => Method;
}

interface Step extends InterceptorUse {
  readonly interceptor: Interceptor;
}

/** An intercepted member, ready for calls. */
interface Site extends Interceptable, Destination {
  /** Outermost first. There is at least one. */
  readonly steps: readonly Step[];
  /** The inner sites whose conflicts with this one have been looked into. */
  met: WeakSet<Site> | undefined;
  hasPromisedValue: boolean;
  /** The last method that had no interceptors of its own, which spares the next call a lookup. */
  plain: Method | undefined;
  /** Set while a call comes in that has been through these interceptors. */
  isPassing: boolean;
}

const UNREAD = Symbol('unread');
const sites = new WeakMap<object, Site>();

/** The function that takes a call through `uses`, and on to its method. `sample` is that method, if it is known. */
export function intercepted(
  { object, key, interception, available }: Interceptable,
  uses: readonly InterceptorUse[],
  { target, methodOf }: Destination,
  sample?: Method,
): Method {
  const steps = uses.map((use) => {
    const instance = available.instances.get(use.type) as Interceptor;
    return { ...use, interceptor: mayPassBy(interception, use.type) ? unlessAsync(instance) : instance };
  });
  const site: Site = {
    object,
    key,
    interception,
    available,
    target,
    methodOf,
    steps,
    met: undefined,
    hasPromisedValue: false,
    plain: undefined,
    isPassing: false,
  };
  const { interceptor } = steps[0] as Step;
  const method: Method = (...args) => {
    if (site.isPassing) return pass(site, args);
    const scopes = callScopes?.current();
    try {
      const call = new Invocation(site, 0, args, undefined);
      const result = interceptor.intercept(call);
      if (result instanceof Promise) call.gavePromise();
      return result;
    } finally {
      callScopes?.returnTo(scopes);
    }
  };
  sites.set(method, site);
  // Its conflicts need not wait for a call.
  if (sample) innerOf(site, sample, []);
  return method;
}

/** Only a call can tell, since the interceptor may live in a scope. */
function unlessAsync(interceptor: Interceptor): Interceptor {
  const isAsync = (): boolean =>
    Reflect.get((behind(interceptor) as Members).intercept as Method, Symbol.toStringTag) === 'AsyncFunction';
  return { intercept: (call) => (isAsync() ? call.proceed() : interceptor.intercept(call)) };
}

export function isIntercepted(method: unknown): method is Method {
  return sites.has(method as object);
}

/** Wraps what has replaced an intercepted method. If it calls that method at once, as `bind` does, no interceptor runs again. */
export function standingIn(replacement: Method, replaced: Method): Method {
  const site = sites.get(replaced) as Site;
  return (...args) => {
    site.isPassing = true;
    try {
      return replacement.apply(site.object, args);
    } finally {
      site.isPassing = false;
    }
  };
}

function pass(site: Site, args: unknown[]): unknown {
  site.isPassing = false;
  const target = site.target(args);
  const result = site.methodOf(target).apply(target, args);
  return result === target ? site.object : result;
}

/** Three are made on a call with three interceptors, so it has no field initialisers and no closure. */
class Invocation implements Call {
  declare readonly member: Key;
  declare readonly contract: Class | undefined;
  declare readonly args: readonly unknown[];
  declare private readonly site: Site;
  declare private readonly position: number;
  declare private readonly outer: Invocation | undefined;
  /** The outermost one. */
  declare private readonly first: Invocation;
  /** Tells the scopes whose call this is. */
  declare private readonly mark: unknown;
  declare private optionsRead: unknown;
  /** Of the first: which has come sooner, the caller's promise or the method's value. */
  declare private outcome: 'promise' | 'value' | undefined;

  constructor(site: Site, position: number, args: readonly unknown[], outer: Invocation | undefined) {
    this.member = site.key;
    this.contract = site.interception.contract;
    this.args = args;
    this.site = site;
    this.position = position;
    this.outer = outer;
    this.first = outer ? outer.first : this;
    this.mark = callScopes?.enterInterceptor(this.step.interceptor);
    this.optionsRead = UNREAD;
    this.outcome = undefined;
  }

  get service(): object {
    return this.site.object;
  }

  /** Worked out on demand, because an interceptor may change the arguments that choose the fragment. */
  get target(): object {
    return this.site.target(this.args);
  }

  get options(): unknown {
    const { type, options } = this.step;
    if (combineOf(type) === 'all') return options;
    if (this.optionsRead === UNREAD) this.optionsRead = nearestOptions(this.site, type, this.args, []);
    return this.optionsRead;
  }

  /** One loop and no helper, so that each interceptor adds just two frames to a stack trace. */
  get proceed(): Call['proceed'] {
    return (given) => {
      const args = given ?? this.args;
      const scopes = callScopes?.current();
      let { site, position } = this;
      let fragment: object | undefined;
      try {
        if (this.mark) callScopes?.enterRest(this.mark);
        for (;;) {
          const step = site.steps[++position];
          // A site's own steps repeat none, so only a later site's can.
          if (step && site !== this.first.site && this.hasRun(step, site, args)) continue;
          const target = step ? undefined : site.target(args);
          const method = target && site.methodOf(target);
          fragment ??= target;
          const inner = method && method !== site.plain && innerOf(site, method, []);
          if (inner) {
            site = inner;
            position = -1;
            continue;
          }
          const result = step
            ? step.interceptor.intercept(new Invocation(site, position, args, this))
            : method?.apply(target, args as unknown[]);
          if (!step && result !== undefined && !isPromise(result)) this.first.gaveValue();
          return fragment && (result === fragment || (target && result === target))
            ? this.site.object
            : result;
        }
      } finally {
        callScopes?.returnTo(scopes);
      }
    };
  }

  gavePromise(): void {
    if (this.outcome === 'value') warnOfPromise(this.site);
    this.outcome = 'promise';
  }

  private gaveValue(): void {
    if (this.outcome === 'promise') warnOfPromise(this.site);
    this.outcome = 'value';
  }

  private get step(): Step {
    return this.site.steps[this.position] as Step;
  }

  /** A repeat does not run, unless the arguments have since chosen a fragment that gives it other options. */
  private hasRun(step: Step, site: Site, args: readonly unknown[]): boolean {
    if (!repeats(step, this.step)) return !!this.outer?.hasRun(step, site, args);
    if (this.optionsRead === UNREAD) return true;
    const options = nearestOptions(site, step.type, args, []);
    return options === undefined || options === this.optionsRead;
  }
}

/** The site of a method that has interceptors of its own. `before` are the sites that the call has been through. */
function innerOf(site: Site, method: Method, before: readonly Site[]): Site | undefined {
  const inner = sites.get(method);
  if (inner) warnOfConflicts(before, site, inner);
  else site.plain = method;
  return inner;
}

function nearestOptions(site: Site, type: Class, args: readonly unknown[], before: readonly Site[]): unknown {
  const inner = innerOf(site, site.methodOf(site.target(args)), before);
  const nearer = inner && nearestOptions(inner, type, args, [...before, site]);
  return nearer === undefined ? site.steps.find((step) => step.type === type)?.options : nearer;
}

/** The plan cannot see every fragment that a call may go on into. Each is looked into once. */
function warnOfConflicts(before: readonly Site[], site: Site, inner: Site): void {
  const met = ((before[0] ?? site).met ??= new WeakSet());
  if (met.has(inner)) return;
  met.add(inner);
  const chain = [...before, site, inner];
  const stops = chain.map(({ object, interception }) => ({
    type: object.constructor as Class,
    interception,
  }));
  for (const warning of conflictsIn(site.key, stops)) site.available.warn(warning);
}

/** The method has returned a value, and its caller has got a promise. */
function warnOfPromise(site: Site): void {
  if (site.hasPromisedValue) return;
  site.hasPromisedValue = true;
  const member = `${nameOf(site.object.constructor)}.${nameOf(site.key)}`;
  const interceptors = list(site.interception.interceptors.map(({ type }) => nameOf(type)));
  site.available.warn({
    code: 'UNEXPECTED_PROMISE',
    message:
      `${member} returns a value, but through ${interceptors} its caller gets a promise, which is always truthy.\n` +
      'Make the method async. If it is a helper, make it #private, which no interceptor covers.',
  });
}

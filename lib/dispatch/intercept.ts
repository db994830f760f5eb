import type { Class, Key, Method } from '../declare/classes.js';
import type { Call, Interceptor } from '../declare/interceptor.js';
import type { InterceptorUse } from '../plan/model.js';

/** The instance of each interceptor class that one object needs. */
export type Interceptors = ReadonlyMap<unknown, Interceptor>;

interface Step extends InterceptorUse {
  readonly interceptor: Interceptor;
}

/** One intercepted member of one object. */
export interface Site {
  readonly member: Key;
  readonly contract: Class | undefined;
  readonly service: object;
  /** Outermost first. There is at least one. */
  readonly steps: readonly Step[];
  readonly target: (args: readonly unknown[]) => object;
  readonly methodOf: (target: object) => Method;
  /** The last of those that had no interceptors of its own, which spares the next call a lookup. */
  plain?: Method | undefined;
}

const UNREAD = Symbol('unread');
const sites = new WeakMap<Method, Site>();

export function stepsOf(uses: readonly InterceptorUse[], available: Interceptors): Step[] {
  return uses.map(({ type, options }) => ({
    type,
    options,
    interceptor: available.get(type) as Interceptor,
  }));
}

/** The function that takes a call through the interceptors of a site, and on to its method. */
export function intercepted(site: Site): Method {
  const { interceptor } = site.steps[0] as Step;
  const method: Method = (...args) => interceptor.intercept(new Invocation(site, 0, args, undefined));
  sites.set(method, site);
  return method;
}

/** Three are made on a call with three interceptors, so it has no field initialisers and no closure. */
class Invocation implements Call {
  declare readonly member: Key;
  declare readonly contract: Class | undefined;
  declare readonly args: readonly unknown[];
  declare private readonly site: Site;
  /** Where the call began. A site has no interceptor twice, so only later ones can repeat one. */
  declare private readonly first: Site;
  declare private readonly position: number;
  declare private readonly outer: Invocation | undefined;
  declare private optionsRead: unknown;

  constructor(site: Site, position: number, args: readonly unknown[], outer: Invocation | undefined) {
    this.member = site.member;
    this.contract = site.contract;
    this.args = args;
    this.site = site;
    this.first = outer ? outer.first : site;
    this.position = position;
    this.outer = outer;
    this.optionsRead = UNREAD;
  }

  get service(): object {
    return this.site.service;
  }

  /** Worked out on demand, because an interceptor may change the arguments that choose the fragment. */
  get target(): object {
    return this.site.target(this.args);
  }

  get options(): unknown {
    if (this.optionsRead === UNREAD) this.optionsRead = nearestOptions(this.site, this.type, this.args);
    return this.optionsRead;
  }

  /** One loop and no helper, so that each interceptor adds just two frames to a stack trace. */
  get proceed(): Call['proceed'] {
    return (given) => {
      const args = given ?? this.args;
      let { site, position } = this;
      let fragment: object | undefined;
      for (;;) {
        const step = site.steps[++position];
        if (step && site !== this.first && this.hasRun(step.type, site, args)) continue;
        const target = step ? undefined : site.target(args);
        const method = target && site.methodOf(target);
        fragment ??= target;
        // The method may have interceptors of its own.
        const inner = method && method !== site.plain && innerOf(site, method);
        if (inner) {
          site = inner;
          position = -1;
          continue;
        }
        const result = step
          ? step.interceptor.intercept(new Invocation(site, position, args, this))
          : method?.apply(target, args as unknown[]);
        return fragment && (result === fragment || (target && result === target))
          ? this.site.service
          : result;
      }
    };
  }

  private get type(): Class {
    return (this.site.steps[this.position] as Step).type;
  }

  /** An interceptor runs once, unless the arguments have since chosen a fragment that gives it other options. */
  private hasRun(type: Class, site: Site, args: readonly unknown[]): boolean {
    if (this.type !== type) return !!this.outer?.hasRun(type, site, args);
    if (this.optionsRead === UNREAD) return true;
    const options = nearestOptions(site, type, args);
    return options === undefined || options === this.optionsRead;
  }
}

function innerOf(site: Site, method: Method): Site | undefined {
  const inner = sites.get(method);
  if (!inner) site.plain = method;
  return inner;
}

function nearestOptions(site: Site, type: Class, args: readonly unknown[]): unknown {
  const inner = sites.get(site.methodOf(site.target(args)));
  const nearer = inner && nearestOptions(inner, type, args);
  return nearer === undefined ? site.steps.find((step) => step.type === type)?.options : nearer;
}

import type { Class } from '../declare/classes.js';
import type { InterceptorSpec } from '../declare/interceptor.js';
import type { Config, Dispatch } from '../declare/options.js';
import type { ErrorCode, Problem } from '../errors/composite-error.js';
import type { Warning } from '../errors/warning.js';
import { pathOf } from '../errors/wording.js';
import type { Bindings } from '../inversify/bindings.js';
import type { Id } from '../inversify/request.js';
import { groupBy } from './groups.js';
import type { ServiceDefinition } from './model.js';
import type { ServiceIndex } from './service-index.js';

/** What an application was started with. */
export interface PlanOptions {
  /** `compositeModule` has none. */
  readonly config: Config | undefined;
  readonly dispatch: Dispatch;
  readonly intercept: readonly InterceptorSpec[];
  /** What a test has put in place of a registered class. With no name, it stands for all of them. */
  readonly swaps: readonly { readonly id: Id; readonly name: string | undefined }[];
  /** Where scanning has found each class. */
  readonly files: ReadonlyMap<Class, string>;
}

export interface Finding {
  readonly code: ErrorCode;
  readonly what: string;
  readonly fix: string;
  /** The service that cannot be built for want of something. */
  readonly neededBy?: ServiceDefinition;
  /** What that service wanted it for. With this, `what` has no full stop. */
  readonly use?: string;
  /** The class that must be changed. */
  readonly declaredBy?: Class;
}

/** A plan in the making. Problems are collected, never thrown, so that one report has them all. */
export class Planner {
  readonly #findings: Finding[] = [];
  readonly #warnings: Warning[] = [];

  constructor(
    /** Gets the services that are planned. */
    readonly index: ServiceIndex,
    /** The planner only asks about them. */
    readonly bindings: Bindings,
    readonly options: PlanOptions,
  ) {}

  report(finding: Finding): void {
    this.#findings.push(finding);
  }

  invalid(declaredBy: Class, what: string, fix: string): void {
    this.report({ code: 'INVALID_DECLARATION', what, fix, declaredBy });
  }

  warn(code: Warning['code'], message: string): void {
    this.#warnings.push({ code, message });
  }

  /** With repeats, which the runtime leaves out. */
  warnings(): readonly Warning[] {
    return this.#warnings;
  }

  /** One for each fault, however many it affects. Worded last, because the path to a problem is known only when the whole graph is. */
  problems(): Problem[] {
    if (this.#findings.length === 0) return [];
    const askers = askersIn(this.index.services);
    const whereOf = ({ neededBy, declaredBy }: Finding): string | undefined => {
      const type = neededBy?.type ?? declaredBy;
      const file = type && this.options.files.get(type);
      return neededBy
        ? `Needed by ${pathOf(ancestryOf(neededBy, askers).reverse())}${file ? ` (${file})` : ''}`
        : file && `Declared in ${file}`;
    };
    // A wrong declaration is mended where it stands, so each place has a problem of its own.
    const faultOf = (each: Finding): string =>
      each.code === 'INVALID_DECLARATION' ? `${each.what}${whereOf(each)}` : each.what;
    return [...groupBy(this.#findings, faultOf).values()].map((findings) => {
      const { code, what, use } = findings[0] as Finding;
      const hasOneUse = findings.every((finding) => finding.use === use);
      const lines = [
        use === undefined ? what : `${what}${hasOneUse ? ` (${use})` : ''}.`,
        ...findings.map((each) => (hasOneUse ? whereOf(each) : `${whereOf(each)}, for ${each.use}`)),
        ...findings.map(({ fix }) => fix),
      ];
      return { code, message: [...new Set(lines)].filter(Boolean).join('\n') };
    });
  }
}

type Askers = ReadonlyMap<ServiceDefinition, ServiceDefinition>;

/** For each service, the first that refers to it. */
export function askersIn(services: Iterable<ServiceDefinition>): Askers {
  const askers = new Map<ServiceDefinition, ServiceDefinition>();
  for (const service of services) {
    for (const { to } of service.edges) if (!askers.has(to)) askers.set(to, service);
  }
  return askers;
}

/** A service, its asker, and so on. */
export function ancestryOf(service: ServiceDefinition, askers: Askers): ServiceDefinition[] {
  const path = new Set([service]);
  for (const step of path) path.add(askers.get(step) ?? step);
  return [...path];
}

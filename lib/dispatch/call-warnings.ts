import type { Class, Key } from '../declare/classes.js';
import type { Warning } from '../errors/warning.js';
import { list, nameOf } from '../errors/wording.js';
import { conflictsIn, type Stop } from '../plan/conflicts.js';
import type { Interception } from '../plan/model.js';

/** The likely mistakes of one intercepted member that the plan cannot see. Each is looked into once. */
export class CallWarnings implements Stop {
  #met: WeakSet<Stop> | undefined;
  #hasPromisedValue = false;

  constructor(
    private readonly service: object,
    private readonly key: Key,
    readonly interception: Interception,
    private readonly warn: (warning: Warning) => void,
  ) {}

  get type(): Class {
    return this.service.constructor as Class;
  }

  /** A call that has come through `before` goes on from here into the interceptors of `inner`. */
  goesOn(before: readonly CallWarnings[], inner: CallWarnings): void {
    const met = ((before[0] ?? this).#met ??= new WeakSet());
    if (met.has(inner)) return;
    met.add(inner);
    for (const warning of conflictsIn(this.key, [...before, this, inner])) this.warn(warning);
  }

  /** The method has returned a value, and its caller has got a promise. */
  promisesValue(): void {
    if (this.#hasPromisedValue) return;
    this.#hasPromisedValue = true;
    const member = `${nameOf(this.type)}.${nameOf(this.key)}`;
    const interceptors = list(this.interception.interceptors.map(({ type }) => nameOf(type)));
    this.warn({
      code: 'UNEXPECTED_PROMISE',
      message:
        `${member} returns a value, but through ${interceptors} its caller gets a promise, which is always truthy.\n` +
        'Make the method async. If it is a helper, make it #private, which no interceptor covers.',
    });
  }
}

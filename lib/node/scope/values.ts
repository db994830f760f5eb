import { isObject } from '../../core/declare/classes.js';
import type { ScopeValues } from '../../core/declare/scope.js';
import { pinned } from '../../core/dispatch/deferred.js';
import { fail } from '../../core/errors/composite-error.js';
import { nameOf } from '../../core/errors/wording.js';
import type { Id } from '../../core/inversify/request.js';

export const NOT_GIVEN = Symbol('not given');
const NOTHING: unknown[] = [];

/** The identifiers that a scope provides, and who keeps a proxy for each. A proxy is truthy, whatever it stands for. */
export class Provided {
  /** One holder for each application. */
  readonly #holders = new Map<Id, Map<object, string>>();
  /** How many open instances have a value that no proxy can stand for. */
  readonly #plain = new Map<Id, number>();

  constructor(
    /** `the scope "request"` */
    readonly called: string,
    readonly ids: readonly Id[],
  ) {}

  positionOf(id: Id): number {
    const position = this.ids.indexOf(id);
    if (position >= 0) return position;
    return fail(
      'INVALID_ARGUMENT',
      `${nameOf(id)} has a value, but ${this.called} does not provide it.\nAdd it to provides.`,
    );
  }

  hold(id: Id, owner: object, holder?: string): void {
    const holders = this.#holders.get(id) ?? new Map<object, string>();
    if (holder === undefined) holders.delete(owner);
    else if (this.#plain.get(id)) this.refuse(id, holder);
    else holders.set(owner, holder);
    this.#holders.set(id, holders);
  }

  checkHeld(id: Id, value: unknown): void {
    if (isPlain(value)) for (const holder of this.#holders.get(id)?.values() ?? []) this.refuse(id, holder);
  }

  hasBeenPlain(id: Id): boolean {
    return this.#plain.has(id);
  }

  count(id: Id, value: unknown, change: 1 | -1): void {
    if (isPlain(value)) this.#plain.set(id, (this.#plain.get(id) ?? 0) + change);
  }

  refuse(id: Id, holder: string): never {
    const what = `${nameOf(id)} is no object in ${this.called}, but ${holder} has a proxy for it, which is always truthy.`;
    return fail(
      'INVALID_ARGUMENT',
      `${what}\nProvide an object that holds it, or let ${holder} read it with scope.get.`,
    );
  }
}

/** The values of one instance of a scope. None is a scoped proxy, which could come to stand for itself. */
export class GivenValues {
  #values: unknown[];
  /** Whether a constructor has received the value, or else who has a proxy for it. */
  #uses: (true | string | undefined)[] | undefined;

  constructor(
    private readonly provided: Provided,
    given: ScopeValues,
  ) {
    const values: unknown[] = provided.ids.map(() => NOT_GIVEN);
    for (const entry of given) {
      const value = pinned(entry[1]);
      values[provided.positionOf(entry[0])] = value;
      provided.checkHeld(entry[0], value);
    }
    this.#values = values;
    this.#count(1);
  }

  get(id: Id, isReceived: boolean): unknown {
    const position = this.provided.positionOf(id);
    const value = this.#values[position];
    if (isReceived && value !== NOT_GIVEN) (this.#uses ??= [])[position] = true;
    return value;
  }

  /** For a class that is being built in the scope. */
  valueOr(proxy: object, id: Id, holder: string): unknown {
    const value = this.get(id, false);
    if (value !== NOT_GIVEN && !isObject(value)) return this.get(id, true);
    (this.#uses ??= [])[this.provided.positionOf(id)] ??= holder;
    return proxy;
  }

  set(id: Id, given: unknown): void {
    const { provided } = this;
    const value = pinned(given);
    const position = provided.positionOf(id);
    const use = this.#uses?.[position];
    if (use === true && !Object.is(value, this.#values[position])) {
      const what = `${nameOf(id)} cannot be replaced in ${provided.called}: a constructor has received it.`;
      fail('INVALID_ARGUMENT', `${what}\nSet it before that class is first used.`);
    }
    if (typeof use === 'string' && isPlain(value)) provided.refuse(id, use);
    provided.checkHeld(id, value);
    provided.count(id, this.#values[position], -1);
    provided.count(id, (this.#values[position] = value), 1);
  }

  release(): void {
    this.#count(-1);
    this.#values = NOTHING;
  }

  #count(change: 1 | -1): void {
    const { provided } = this;
    for (let position = 0; position < this.#values.length; position++) {
      provided.count(provided.ids[position] as Id, this.#values[position], change);
    }
  }
}

/** `null` and `undefined` are let through, for a request that has no user. Any use of the proxy then fails. */
function isPlain(value: unknown): boolean {
  return (
    typeof value === 'boolean' ||
    typeof value === 'number' ||
    typeof value === 'string' ||
    typeof value === 'bigint'
  );
}

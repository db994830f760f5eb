/// <reference lib="esnext.disposable" preserve="true" />
import { type Class, defineMethod, type Key, methodOf } from '../core/declare/classes.js';
import { behind } from '../core/dispatch/deferred.js';
import { mirror } from '../core/dispatch/mirror.js';
import { wiringOf } from '../core/dispatch/wiring.js';

export interface RecordedCall {
  readonly member: string | symbol;
  /** None for a method that is written on the composite. */
  readonly contract: Class | undefined;
  readonly args: readonly unknown[];
  /** For an asynchronous method: the promise until it settles, and then its value. */
  result?: unknown;
  /** What the method threw, or its promise was rejected with. */
  error?: unknown;
}

export interface Recording extends Disposable {
  /** In the order in which they began. */
  readonly calls: readonly RecordedCall[];
  stop(): void;
}

/** Notes each call of a composite's methods, whoever makes it, until `stop()`. */
export function record(service: object): Recording {
  const { composition, derivations } = wiringOf(service, 'record');
  const composite = behind(service);
  const calls: RecordedCall[] = [];
  const restorers: (() => void)[] = [];
  let stopped = false;

  const watch = (member: Key, contract: Class | undefined): void => {
    const method = methodOf(composite, member);
    if (!method) return;
    const original = Object.getOwnPropertyDescriptor(composite, member);
    const recorder = (...args: unknown[]): unknown => {
      const call: RecordedCall = { member, contract, args };
      if (!stopped) calls.push(call);
      return note(call, () => method.apply(composite, args));
    };
    defineMethod(composite, member, mirror(recorder, method));
    restorers.push(() => {
      // A spy or another recording may sit on top by now. Then this one stays under it, switched off.
      if (methodOf(composite, member) !== recorder) return;
      if (original) Object.defineProperty(composite, member, original);
      else Reflect.deleteProperty(composite, member);
    });
  };
  for (const [member, { contract, derived }] of composition.members) if (!derived) watch(member, contract);
  const unwatch = derivations?.watch((member, { contract }) => {
    watch(member, contract);
  });

  const stop = (): void => {
    stopped = true;
    unwatch?.();
    for (const restore of restorers.splice(0)) restore();
  };
  return { calls, stop, [Symbol.dispose]: stop };
}

function note(call: RecordedCall, run: () => unknown): unknown {
  const failed = (error: unknown): void => {
    delete call.result;
    call.error = error;
  };
  try {
    const result = (call.result = run());
    if (result instanceof Promise) result.then((value: unknown) => (call.result = value), failed);
    return result;
  } catch (error) {
    failed(error);
    throw error;
  }
}

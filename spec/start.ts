import test, { type ExecutionContext } from 'ava';
import { Container } from 'inversify';
import {
  bootstrap,
  type BootstrapOptions,
  CompositeError,
  EnableCompositeServices,
  type Source,
} from 'inversify-composite';

const probe = new Container();
probe.bind('context').toDynamicValue((context) => 'getActivations' in context);

/** Before Inversify 8.2.3, a container's activation handlers see the proxy of a scoped class too. */
export const canSkipActivations = probe.get<boolean>('context');

export function startWith(options: BootstrapOptions, ...sources: Source[]) {
  @EnableCompositeServices(...sources)
  class App {}
  return bootstrap(App, options);
}

export function start(...sources: Source[]) {
  return startWith({}, ...sources);
}

/** Declares a test twice, once for each dispatch mode. */
export function inBothModes(
  title: string,
  body: (t: ExecutionContext, launch: typeof start, dispatch: 'proxy' | 'direct') => Promise<void>,
) {
  for (const dispatch of ['proxy', 'direct'] as const) {
    test(`${title} (${dispatch})`, (t) =>
      body(t, (...sources) => startWith({ dispatch }, ...sources), dispatch));
  }
}

/** Asserts that `work` is rejected with these codes, in this order, and that the message holds each text. */
export async function refuses(
  t: ExecutionContext,
  work: Promise<unknown>,
  codes: string | string[],
  ...texts: string[]
) {
  const error = await t.throwsAsync(work, { instanceOf: CompositeError });
  t.deepEqual(
    error.problems.map(({ code }) => code),
    [codes].flat(),
    error.message,
  );
  for (const text of texts)
    t.true(error.message.includes(text), `${JSON.stringify(text)} is not in:\n${error.message}`);
  return error;
}

export function fails(t: ExecutionContext, work: () => unknown, code: string, ...texts: string[]) {
  const error = t.throws(work, { instanceOf: CompositeError, code });
  for (const text of texts)
    t.true(error.message.includes(text), `${JSON.stringify(text)} is not in:\n${error.message}`);
  return error;
}

import { Container } from 'inversify';
import { type Class, isPromise } from '../declare/classes.js';
import { declarationOf } from '../declare/declaration.js';
import type { InterceptorSpec } from '../declare/interceptor.js';
import type { Config, Dispatch } from '../declare/options.js';
import { GIVE_SOURCES, isUncalled } from '../declare/sources.js';
import type { Replacement } from '../dispatch/replacements.js';
import { fail } from '../errors/composite-error.js';
import { printWarning, type Warning } from '../errors/warning.js';
import { nameOf, quote } from '../errors/wording.js';
import type { Description } from '../plan/describe.js';
import type { ServiceIndex } from '../plan/service-index.js';
import { type Application, RunningApplication } from './application.js';

export interface BootstrapOptions {
  /** The container to bind into. Its bindings can be injected, and can serve as fragments. */
  readonly container?: Container;
  /** What `condition`, `forEach` and `configValue` read. */
  readonly config?: object;
  /** The dispatch mode of the composites that name none. The default is `'proxy'`. */
  readonly dispatch?: Dispatch;
  /** Interceptors around every method of every composite. They run first. */
  readonly intercept?: readonly InterceptorSpec[];
  /** What `swap` returns, for tests: values that stand in for classes or providers, which are then never built. */
  readonly swaps?: readonly Replacement[];
  /** Gets each likely mistake that does not stop the start. The default prints it with `console.warn`. */
  readonly onWarning?: (warning: Warning) => void;
}

/**
 * Collects the sources of an `@EnableCompositeServices` class, validates and binds them, and builds the
 * singletons. If that fails, what had started is closed and the container is as it was.
 */
export function bootstrap(app: Class, options: BootstrapOptions = {}): Promise<Application> {
  return launch(app, options, false);
}

/** Does all that `bootstrap` does but build, and gives the plan. `examine` sees all of it, while it stands. */
export async function preview(
  app: Class,
  options: BootstrapOptions,
  examine?: (index: ServiceIndex) => Promise<void>,
): Promise<Description> {
  const application = await launch(app, options, true);
  try {
    await examine?.(application.view.index);
    return application.describe();
  } finally {
    await application.close();
  }
}

async function launch(app: Class, options: BootstrapOptions, planOnly: boolean): Promise<RunningApplication> {
  const {
    container = new Container(),
    config = {},
    dispatch = 'proxy',
    intercept = [],
    swaps = [],
    onWarning = printWarning,
  } = options;
  const name = nameOf(app);
  if (!declarationOf(app).sources) {
    const what = isUncalled(app)
      ? '@EnableCompositeServices has no parentheses, and so has replaced the application class.'
      : `${name} is not an application class.`;
    fail('INVALID_DECLARATION', `${what}\n${GIVE_SOURCES}`);
  }
  if (!['proxy', 'direct'].includes(dispatch)) {
    fail(
      'INVALID_ARGUMENT',
      `bootstrap was given the dispatch mode ${quote(dispatch)}.\nUse "proxy" or "direct".`,
    );
  }
  if (Object(config) !== config || isPromise(config)) {
    fail(
      'INVALID_CONFIG',
      'The config of bootstrap must be an object.\nFor a file, pass `await loadConfig(file)`.',
    );
  }
  const application = new RunningApplication(name, container, !options.container, {
    config: config as Config,
    dispatch,
    intercept,
    swaps,
    files: new Map(),
    onWarning,
  });
  await application.start([app], swaps, planOnly);
  return application;
}

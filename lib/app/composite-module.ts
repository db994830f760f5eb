import { ContainerModule } from 'inversify';
import type { Source } from '../declare/sources.js';
import { watched } from '../inject/hand-made.js';
import { Ledger } from '../inject/ledger.js';
import { outsideOfModule } from '../inject/outside.js';
import { Runtime } from '../inject/runtime.js';
import { run } from '../inject/steps.js';
import { prepare } from './prepare.js';

/**
 * The registrar as a synchronous `ContainerModule`, for an existing container, a bundle or a browser. It
 * validates when it is loaded, so bind what the classes need first. Services are built on first use.
 */
export function compositeModule(...sources: Source[]): ContainerModule {
  return new ContainerModule((options) => {
    const outside = outsideOfModule(options);
    const runtime = new Runtime(outside);
    const ledger = new Ledger();
    const files = new Map();
    try {
      void run(
        prepare(sources, {
          runtime,
          around: {
            config: undefined,
            dispatch: 'proxy',
            intercept: [],
            swaps: [],
            files,
            running: undefined,
            outside,
          },
          ledger,
          bind: options.bind,
          load: (load) => watched(load, runtime, ledger).load(options),
          heading: 'Cannot load compositeModule',
        }),
      );
    } catch (error) {
      // Only the sources' own modules and registrars have bound anything yet.
      for (const { id, syntax } of ledger.handMade) options.unbind(syntax?.getIdentifier() ?? id);
      throw error;
    }
  });
}

import { ContainerModule } from 'inversify';
import type { Source } from '../declare/sources.js';
import { onceEach, printWarning } from '../errors/warning.js';
import { Runtime } from '../instances/runtime.js';
import { run } from '../instances/steps.js';
import { Bindings } from '../inversify/bindings.js';
import { targetOf } from '../inversify/modules.js';
import { ServiceIndex } from '../plan/service-index.js';
import { collect, type Collected } from './collect.js';
import { Installation, type Options } from './installation.js';

const HEADING = 'Cannot load compositeModule';

/**
 * The sources as a synchronous `ContainerModule`, for an existing container, a bundle or a browser. It
 * validates when it is loaded, so bind what the classes need first. Services are built on first use.
 */
export function compositeModule(...sources: Source[]): ContainerModule {
  return new ContainerModule((module) => {
    const installation = new Installation(
      new Runtime(new Bindings(module), onceEach(printWarning)),
      new ServiceIndex(),
    );
    const options: Options = {
      config: undefined,
      dispatch: 'proxy',
      intercept: [],
      swaps: [],
      files: new Map(),
      onWarning: printWarning,
    };
    try {
      // With no configuration, neither of these waits for anything.
      const collected = run(collect(sources, options, (load) => load(installation.watch(module)), HEADING));
      void run(installation.install(collected as Collected, options, HEADING));
    } catch (error) {
      // Only the sources' own modules and registrars have bound anything yet.
      for (const external of installation.index.externalBindings) module.unbind(targetOf(external));
      throw error;
    }
  });
}

export type { Application, Registration } from './core/app/application.js';
export { bootstrap, type BootstrapOptions } from './core/app/bootstrap.js';
export { compositeModule } from './core/app/composite-module.js';
export type { Class } from './core/declare/classes.js';
export { Compose, type Composed } from './core/declare/compose.js';
export { whenConfig } from './core/declare/config.js';
export { Contract, extendContract } from './core/declare/contract.js';
export type { Decorator } from './core/declare/declaration.js';
export type { Extension, Surroundings } from './core/declare/extension.js';
export { Intercept, withOptions } from './core/declare/intercept.js';
export type { Call, Interceptor } from './core/declare/interceptor.js';
export type {
  ComponentOptions,
  CompositeOptions,
  Condition,
  FragmentOptions,
} from './core/declare/options.js';
export type { Deriver } from './core/declare/patterns.js';
export { firstThat, type FirstThat, route, type Route } from './core/declare/route.js';
export { Component, CompositeService, Fragment, type Implementation } from './core/declare/decorators.js';
export {
  createMarker,
  EnableCompositeServices,
  type Marker,
  provide,
  registrar,
  type Registry,
  type Source,
} from './core/declare/sources.js';
export {
  assisted,
  configValue,
  Entry,
  factoryOf,
  type FactoryOf,
  Host,
  lazy,
  type Locator,
  locatorOf,
} from './core/declare/tokens.js';
export { fragmentOf } from './core/dispatch/fragment-of.js';
export { CompositeError, type ErrorCode, type Problem } from './core/errors/composite-error.js';
export type { Id } from './core/inversify/request.js';
export type { Description } from './core/plan/describe.js';

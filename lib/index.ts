export type { Application, Registration } from './app/application.js';
export { bootstrap, type BootstrapOptions } from './app/bootstrap.js';
export { compositeModule } from './app/composite-module.js';
export type { Class } from './declare/classes.js';
export { Compose, type Composed } from './declare/compose.js';
export { whenConfig } from './declare/config.js';
export { Contract } from './declare/contract.js';
export type { Decorator } from './declare/declaration.js';
export { Intercept, withOptions } from './declare/intercept.js';
export type { Call, Interceptor } from './declare/interceptor.js';
export type { ComponentOptions, CompositeOptions, Condition, FragmentOptions } from './declare/options.js';
export type { Deriver } from './declare/patterns.js';
export { firstThat, type FirstThat, route, type Route } from './declare/route.js';
export { Component, CompositeService, Fragment, type Implementation } from './declare/decorators.js';
export {
  createMarker,
  EnableCompositeServices,
  type Marker,
  provide,
  registrar,
  type Registry,
  type Source,
} from './declare/sources.js';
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
} from './declare/tokens.js';
export { fragmentOf } from './dispatch/fragment-of.js';
export { CompositeError, type ErrorCode, type Problem } from './errors/composite-error.js';
export type { Id } from './inversify/request.js';
export type { Description } from './plan/describe.js';

export type { Scope, ScopeHandle } from '../declare/scope.js';
export { loadConfig } from './load-config.js';
export { scan } from './scan.js';
export { createScope } from './scope.js';

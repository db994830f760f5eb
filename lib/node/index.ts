export { loadConfig } from './config/load-config.js';
export type { Scope, ScopeHandle } from '../core/declare/scope.js';
export { scan } from './scan/scan.js';
export { createScope } from './scope/create-scope.js';

export type { Replacement } from '../core/dispatch/replacements.js';
export { record, type RecordedCall, type Recording } from './record.js';
export { replace, swap } from './replace.js';
export { stub } from './stub.js';

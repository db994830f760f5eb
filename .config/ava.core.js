import base from '../ava.config.js';
import { CORE, inOneProcess, QUICK } from './suites.js';

export default { ...base, ...QUICK, files: inOneProcess('core', CORE) };

import base from '../ava.config.js';
import { DRIZZLE, inOneProcess, QUICK } from './suites.js';

export default { ...base, ...QUICK, files: inOneProcess('drizzle', DRIZZLE) };

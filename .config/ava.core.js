import base from '../ava.config.js';
import { CORE, inOneProcess } from './suites.js';

export default { ...base, files: inOneProcess('core', CORE) };

import base from '../ava.config.js';

export default { ...base, files: ['spec/compat/*.compat.ts'] };

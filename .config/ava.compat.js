import base from '../ava.config.js';

// An install from git builds the package, and no test reports meanwhile.
export default { ...base, files: ['spec/compat/*.compat.ts'], timeout: '10m' };

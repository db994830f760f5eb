import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { globSync } from 'tinyglobby';
import base from '../ava.config.js';

// AVA starts a process for each file, and each would load tsx and Inversify anew. So one file imports all the
// specs but those that AVA keeps snapshots for.
const specs = globSync('spec/{app,build,declare,dispatch,plan,scope,testing}/*.spec.ts').sort();
const apart = specs.filter((spec) => existsSync(`${spec}.snap`));
const imports = specs.filter((spec) => !apart.includes(spec)).map((spec) => `import '../${spec}';\n`);
mkdirSync('.cache', { recursive: true });
writeFileSync('.cache/core.ts', imports.join(''));

export default { ...base, files: ['.cache/core.ts', ...apart] };

import { entryPoints, extract } from './extract.js';

for (const [name, entry] of Object.entries(entryPoints))
  if (!extract(name, entry, true)) process.exitCode = 1;

import test from 'ava';
import { entryPoints, extract } from './extract.js';

for (const [name, entry] of Object.entries(entryPoints)) {
  test(`the ${name} entry point is what its report says`, (t) => {
    t.true(extract(name, entry, false), 'If the change is meant, run `npm run api`.');
  });
}

import test from 'ava';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';

const lib = path.join(import.meta.dirname, '../lib');

function importsOf(file: string) {
  return [...readFileSync(file, 'utf8').matchAll(/(?:from |import\()'(\.[^']+)\.js'/g)].map(([, target]) =>
    path.resolve(path.dirname(file), `${String(target)}.ts`),
  );
}

test('no file of the library takes part in a circle of imports, not even through types', (t) => {
  const files = globSync('**/*.ts', { cwd: lib, absolute: true });
  const done = new Set<string>();
  const circles: string[] = [];
  const visit = (file: string, trail: string[]) => {
    if (trail.includes(file)) {
      circles.push(
        [...trail.slice(trail.indexOf(file)), file].map((step) => path.relative(lib, step)).join(' -> '),
      );
    } else if (!done.has(file)) {
      for (const target of importsOf(file)) visit(target, [...trail, file]);
      done.add(file);
    }
  };
  for (const file of files) visit(file, []);
  t.true(files.flatMap(importsOf).length > files.length);
  t.deepEqual(circles, []);
});

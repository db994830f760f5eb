// Runs programs one after another, so that the packages they import are loaded once.
// A program is over when it leaves Node nothing to wait for, and then a form feed ends its output.
import { once } from 'node:events';
import { pathToFileURL } from 'node:url';

for (const file of process.argv.slice(2)) {
  await import(pathToFileURL(file).href);
  await once(process, 'beforeExit');
  process.stdout.write('\f');
}

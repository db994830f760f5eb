// Stands in for the package, and runs `check` on each application that a program declares or starts.
// The program need export nothing, and one compiler program serves all that run in the process.
import { Container } from 'inversify';
import { checkServices } from '../dist/cli/analyse/check/services.js';
import { Findings } from '../dist/cli/analyse/findings.js';
import { Programs } from '../dist/cli/analyse/program.js';
import { readConfig } from '../dist/cli/analyse/tsconfig.js';
import { preview } from '../dist/cli/preview.js';
import * as real from '../dist/index.js';

export * from '../dist/index.js';

const program = new Programs().create(readConfig(process.cwd(), new Findings(), new Set()));
/** The applications that nothing has started, each with its options. */
const waiting = new Map();

function check(app, options) {
  return preview(app, options, (index) => {
    const { errors, notices } = checkServices(index, () => program);
    for (const finding of [...errors, ...notices]) console.error(finding);
  });
}

export async function bootstrap(app, options = {}) {
  waiting.delete(app);
  await check(app, options).catch((error) => {
    // An example may show a start that fails, so that is left to the real one.
    if (!(error instanceof real.CompositeError)) throw error;
  });
  return real.bootstrap(app, options);
}

/** For the last program to call. */
export async function checkUnstarted() {
  for (const [app, options] of waiting) await check(app, { config: placeholders, ...options });
}

/** A configuration that has something at each path that was asked for, and that every schema lets pass. */
const placeholders = {};
const PLACEHOLDER = 'placeholder';

export function configValue(path, schema) {
  const keys = path.split('.');
  const last = keys.pop();
  const section = keys.reduce(
    (outer, key) => (outer[key] = { ...(outer[key] !== PLACEHOLDER && outer[key]) }),
    placeholders,
  );
  section[last] ??= PLACEHOLDER;
  const validate = (value) =>
    JSON.stringify(value)?.includes(PLACEHOLDER) ? { value } : schema['~standard'].validate(value);
  return real.configValue(path, schema && { '~standard': { validate } });
}

export function EnableCompositeServices(...sources) {
  return (app) => {
    waiting.set(app, {});
    real.EnableCompositeServices(...sources)(app);
  };
}

const sourcesOf = new WeakMap();

export function compositeModule(...sources) {
  const module = real.compositeModule(...sources);
  sourcesOf.set(module, sources);
  return module;
}

// A module is checked as an application in a child of its container, which sees what was bound by hand.
const { load } = Container.prototype;
Container.prototype.load = function (...modules) {
  for (const sources of modules.map((module) => sourcesOf.get(module)).filter(Boolean)) {
    class Module {}
    real.EnableCompositeServices(...sources)(Module);
    waiting.set(Module, { container: new Container({ parent: this }) });
  }
  return load.apply(this, modules);
};

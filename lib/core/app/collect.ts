import type { ContainerModuleLoadOptions } from 'inversify';
import { type Class, isClass, isObject, isPromise } from '../declare/classes.js';
import { copyOf } from '../declare/config.js';
import { declarationOf } from '../declare/declaration.js';
import type { Config } from '../declare/options.js';
import { isScope, type Scope } from '../declare/scope.js';
import { type Marker, type Registry, type Scanned, type Task, taskOf } from '../declare/sources.js';
import { unwrap } from '../declare/wrappers.js';
import { isDeferred } from '../dispatch/deferred.js';
import { failIfAny, type Problem, problemsOf } from '../errors/composite-error.js';
import { CIRCULAR_IMPORT, quote } from '../errors/wording.js';
import type { Steps } from '../instances/steps.js';
import { isContainerModule } from '../inversify/modules.js';

/** Runs code that binds by hand, as a container loads a module. It may return a promise. */
export type Load = (load: (options: ContainerModuleLoadOptions) => unknown) => unknown;

interface Collecting {
  /** `compositeModule` has none, and cannot wait. */
  readonly config: Config | undefined;
  readonly files: Map<Class, string>;
}

export interface Collected {
  readonly classes: ReadonlySet<Class>;
  /** Those that were listed by name, and that no registrar has found by a marker. */
  readonly listed: ReadonlySet<Class>;
  readonly scopes: ReadonlySet<Scope>;
  readonly problems: readonly Problem[];
}

/** Flattens sources into classes and scopes. It loads modules, runs scans, and runs registrars last. */
export function* collect(
  sources: readonly unknown[],
  { config, files }: Collecting,
  load: Load,
  heading: string,
): Steps<Collected> {
  const seen = new Set<unknown>();
  const classes = new Set<Class>();
  const listed = new Set<Class>();
  const scopes = new Set<Scope>();
  const problems: Problem[] = [];
  const registrars: Extract<Task, { kind: 'registrar' }>[] = [];

  function needsBootstrap(what: string): void {
    const fix = 'Start with bootstrap(App, { container }), or list the classes themselves.';
    problems.push({ code: 'NEEDS_BOOTSTRAP', message: `compositeModule cannot wait for ${what}.\n${fix}` });
  }

  function* bindByHand(what: string, run: Parameters<Load>[0]): Steps<void> {
    try {
      const result = load(run);
      if (config || !isPromise(result)) yield result;
      else {
        result.then(undefined, () => undefined);
        needsBootstrap(`${what}, which is asynchronous`);
      }
    } catch (error) {
      problems.push(...problemsOf(error, 'REGISTRAR_FAILED', `Running ${what} failed`));
    }
  }

  function* take(source: unknown, isExport = false): Steps<void> {
    if (!isExport && isClass(source)) listed.add(source);
    if (seen.has(source)) return;
    seen.add(source);
    const task = typeof source === 'object' ? taskOf(source) : undefined;
    if (isClass(source)) {
      classes.add(source);
      const { sources: more } = declarationOf(source);
      if (more) yield* take(more);
    } else if (Array.isArray(source)) for (const item of source) yield* take(item, isExport);
    else if (isScope(source)) scopes.add(source);
    else if (isContainerModule(source)) {
      yield* bindByHand('a ContainerModule', (options) => source.load(options));
    } else if (task?.kind === 'registrar') registrars.push(task);
    else if (task && !config) needsBootstrap('scan(...)');
    else if (task) {
      const scanned = (yield task.run()) as Scanned;
      problems.push(...scanned.problems);
      noteFiles(scanned, files);
      for (const { exports } of scanned.modules) yield* take(sourcesIn(exports), true);
    } else if (typeof source === 'object' && source && !isPromise(source)) {
      yield* take(sourcesIn(source), true);
    } else problems.push({ code: 'INVALID_DECLARATION', message: refusalOf(source) });
  }

  /** Only when all of them are known does it show which base classes a decorator has replaced. */
  function* takeAll(found: readonly unknown[]): Steps<void> {
    yield* take(found);
    for (const type of classes) {
      if (unwrap(type, (base) => classes.has(base))) yield* take(declarationOf(type).sources ?? []);
    }
  }

  function marked<T>(marker: Marker<T>): { target: Class; value: T }[] {
    const found = [...classes].flatMap((target) =>
      (declarationOf(target).marks ?? [])
        .filter((mark) => mark.marker === marker)
        .map(({ value }) => ({ target, value: value as T })),
    );
    for (const { target } of found) listed.delete(target);
    return found;
  }

  yield* takeAll(sources);
  // The list grows when a registrar adds another.
  for (const [index, { run }] of registrars.entries()) {
    const added: unknown[] = [];
    const registry = (bind: Registry['bind']): Registry => ({
      config: copyOf(config ?? {}),
      classes: [...classes].filter((type) => !declarationOf(type).provider),
      marked,
      add: (...more) => added.push(...more),
      bind,
    });
    yield* bindByHand(`the registrar ${run.name || `number ${index + 1}`}`, ({ bind }) =>
      run(registry(bind)),
    );
    if (added.length > 0) yield* takeAll(added);
  }
  // With a source unread, whatever it holds would be reported as missing too.
  if (problems.some(({ code }) => code !== 'INVALID_DECLARATION')) failIfAny(problems, heading);
  return { classes, listed, scopes, problems };
}

/** A module's other exports are not meant for us, a `ContainerModule` or an array among them. */
function sourcesIn(exports: object): unknown[] {
  return Object.values(exports).filter(
    (value: unknown) => !isDeferred(value) && (isClass(value) || !!taskOf(value) || isScope(value)),
  );
}

/** Of the modules that export one class, the smallest is likely to declare it, and the others to pass it on. */
function noteFiles({ modules }: Scanned, files: Map<Class, string>): void {
  const exported = modules.map(({ file, exports }) => ({
    file,
    classes: Object.values(exports).filter(isClass),
  }));
  for (const { file, classes } of exported.sort((a, b) => b.classes.length - a.classes.length)) {
    for (const type of classes) files.set(type, file);
  }
}

function refusalOf(source: unknown): string {
  const fix = isPromise(source)
    ? 'It is a promise: await it first.'
    : isObject(source)
      ? 'Wrap a function in registrar(...).'
      : source === undefined
        ? CIRCULAR_IMPORT
        : 'For a folder, use scan(...).';
  return `One of the sources is ${quote(source)}, which is not a source.\n${fix}`;
}

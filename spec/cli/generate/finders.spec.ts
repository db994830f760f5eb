import test from 'ava';
import { type Files, PRINT, Project } from './project.js';

function withFinders(source: string, expression: string, more = ''): Files {
  return {
    'src/finders.ts': `import { Compose, Contract, Fragment } from 'inversify-composite';
      @Contract(/^findBy/) export abstract class Finders {}
      @Contract() export abstract class Queries extends Compose(Finders) {}
      const COUNTS = /^countBy/;
      @Contract(COUNTS) export abstract class Counters {}
      @Fragment(Finders) @Fragment(Counters) export class Deriving { derive(member: string) { return () => 'derived ' + member; } }`,
    'src/a.ts': `import type * as f from './finders.js';\n${source}`,
    'src/main.ts': `import { bootstrap, EnableCompositeServices, registrar } from 'inversify-composite';
      import { Deriving } from './finders.js';
      import * as g from './generated.js';
      ${PRINT}
      @EnableCompositeServices(g, Deriving, registrar((r) => { void r; ${more} })) class App {}
      const app = await bootstrap(App);
      console.log(JSON.stringify(${expression}));`,
  };
}

test.serial('a finder on a shared base is derived, wherever the pattern comes in', async (t) => {
  const source = `
    export interface Owned<T> extends f.Finders { findByOwner(): T }
    export interface Dated<T> extends Owned<T> { findByDay(): T }
    export interface Named { findByName(): string }
    export interface Bound { findByKey(): string }
    /** @CompositeService */ export interface Notes extends Dated<string> {}
    /** @CompositeService */ export interface Tags extends Named, Bound, f.Queries {}
    export class OldNotes implements Notes { findByOwner() { return ''; } findByDay() { return ''; } }

    export interface Shelf<T> extends f.Finders { findByShelf(like?: T): string }
    /** @CompositeService */ export interface Books extends Shelf<{ isbn: string }> {}
    /** @CompositeService */ export interface Films extends Shelf<{ minutes: number }> {}
    export class BooksImpl implements Books { findByShelf() { return 'written'; } }`;
  const calls = `[app.get(g.Notes).findByOwner(), app.get(g.Notes).findByDay(), app.get(g.Tags).findByName(),
    app.get(g.Tags).findByKey(), app.get(g.Books).findByShelf(), app.get(g.Films).findByShelf()]`;
  const project = new Project(
    t,
    withFinders(source, calls, "r.bind(g.Bound).toConstantValue({ findByKey: () => 'bound' });"),
  );
  t.like(project.generate(), { code: 0, stderr: '' });
  t.is(project.compile(), '');
  t.deepEqual(await project.run('built/main.js'), [
    ...['derived findByOwner', 'derived findByDay', 'derived findByName'],
    ...['bound', 'written', 'derived findByShelf'],
  ]);
});

for (const args of [[], ['--identifiers', 'src/ids.ts']]) {
  test.serial(
    `a finder beside the methods of a class is derived at start ${args.join(' ')}`.trim(),
    async (t) => {
      const source = `
      export interface Owned extends f.Finders { findByOwner(): string; give(): string }
      export class OwnedImpl implements Pick<Owned, 'give'> { give() { return 'given'; } }
      /** @CompositeService */
      export interface Notes extends Owned, f.Counters { findByTitle(): string; findByText(): string; countByTitle(): string }
      export class NotesImpl implements Pick<Notes, 'findByText'> { findByText() { return 'written'; } }`;
      const calls = `((notes) => [Object.hasOwn(notes, 'findByOwner'), Object.hasOwn(notes, 'findByTitle'),
      notes.findByOwner(), notes.give(), notes.findByTitle(), notes.findByText(), notes.countByTitle()])(app.get(g.Notes))`;
      const project = new Project(t, withFinders(source, calls));
      t.like(project.generate(...args), { code: 0, stderr: '' });
      t.is(project.compile(), '');
      t.deepEqual(await project.run('built/main.js'), [
        ...[true, true, 'derived findByOwner', 'given'],
        ...['derived findByTitle', 'written', 'derived countByTitle'],
      ]);
    },
  );
}

test.serial('a member that neither a class nor a pattern serves stops the start', async (t) => {
  const source = `
    export interface Owned { findByOwner(): string; give(): void }
    export class OwnedImpl implements Pick<Owned, 'give'> { give() {} }
    /** @CompositeService */ export interface Notes extends Owned, f.Finders {}
    /** @CompositeService */ export interface Files extends Owned {}
    export interface Dated extends f.Finders { fndByDay(): string }
    /** @CompositeService */ export interface Days extends Dated {}`;
  const project = new Project(t, withFinders(source, '!!app'));
  t.is(project.generate().code, 0);
  t.is(project.compile(), '');
  const { stderr } = await project.node('built/main.js');
  t.regex(stderr, /Nothing implements findByOwner in Files/);
  t.regex(stderr, /No pattern matches fndByDay.*\/\^findBy\/ of Finders/);
});

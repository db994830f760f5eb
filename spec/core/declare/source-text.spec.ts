import test from 'ava';
import { runInThisContext } from 'node:vm';
import { type TransformOptions, transformSync } from 'esbuild';
import { decorate, inject } from 'inversify';
import { Component, Compose, CompositeService, Contract, Fragment } from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { Find, Finder } from '../../sample.js';
import { refuses, start } from '../../start.js';

type Class = new () => Record<string, unknown>;

/** A class as written, and as each kind of build leaves it. It may extend `Base`. */
function builds(source: string, Base?: unknown) {
  const options: TransformOptions[] = [
    { minify: true, keepNames: true },
    { keepNames: true },
    { target: 'es2020' },
    { target: 'es2020', minify: true },
  ];
  const code = `globalThis.made = (Base, count = () => 0) => { ${source}; return Subject; }`;
  return [code, ...options.map((option) => transformSync(code, option).code)].map((text) => {
    runInThisContext(`(() => { ${text} })()`);
    return (Reflect.get(globalThis, 'made') as (base: unknown) => Class)(Base);
  });
}

@Component()
class Db {}

class Injected {
  constructor(readonly source: unknown) {}
}
decorate(inject(Db), Injected, 0);

const NOISE = [
  String.raw`/^https?:\/\//`,
  String.raw`/\{/`,
  '/"/',
  '`${{ a: "}" }.a}{`',
  '"constructor() {"',
  '4 / 2 / 1',
];

test('no literal hides a constructor, or passes for one', async (t) => {
  for (const noise of NOISE) {
    const own = builds(
      `class Subject extends Base { a = ${noise}; constructor(source = 'own') { super(source); } }`,
      Injected,
    );
    const none = builds(
      `class Subject extends Base { a = ${noise}; b = new this.a.constructor.name.constructor(); }`,
      Injected,
    );
    for (const type of [...own, ...none]) Component()(type);
    const app = await start(Db, own, none);
    for (const type of own) t.is(app.get(type).source, 'own', String(type));
    for (const type of none) t.is(app.get(type).source, app.get(Db), String(type));
  }
});

test('a constructor that a coverage tool has instrumented still hands its arguments on', async (t) => {
  const [Subject] = builds(
    'class Subject extends Base { constructor() { if (count) { count(); } super(...arguments); } }',
    Injected,
  ) as [Class];
  Component()(Subject);
  t.true((await start(Db, Subject)).get(Subject).source instanceof Db);
});

test("the constructor that a compiler writes for a field's class is not taken for its holder's", async (t) => {
  const [Subject] = builds(
    `class Subject extends Base {
      constructor() { super('own'); this.Late = class extends Error { constructor() { super(...arguments); } }; }
    }`,
    Injected,
  ) as [Class];
  Component()(Subject);
  t.is((await start(Subject)).get(Subject).source, 'own');
});

test("a scoped fragment's function fields are told from its values in any build", async (t) => {
  const source = `class Subject {
    defaulted = (at = Date.now(), { b } = {}) => at;
    counted = (count(), async (x) => x);
    plain = function () {};
    static local = () => 1;
    mapped = [1].map((x) => x);
    computed = Array.from(() => 1, undefined);
    local = 1;
    constructor() { this.assigned = (x) => x; const other = {}; other.local = () => 1; this.keep = other; }
    run() { const mapped = () => 1; return mapped; }
  }`;
  const values = ['mapped', 'computed', 'local'];
  for (const Subject of builds(source)) {
    abstract class Listed {}
    Contract('defaulted', 'counted', 'plain', 'assigned', ...values)(Listed as never);
    Fragment(Listed, { scope: createScope('request') })(Subject);
    @CompositeService()
    abstract class Service extends Compose(Listed) {}
    const members = Object.entries(
      Object.getOwnPropertyDescriptors((await start(Subject, Service)).get(Service)),
    );
    t.deepEqual(
      members.flatMap(([key, { get }]) => (get ? key : [])),
      values,
      String(Subject),
    );
  }
});

test('only a private member of the instance keeps a composite from being a Proxy', async (t) => {
  const composite = (body: string) => {
    const [Subject] = builds(`class Subject extends Base { ${body} }`, Find) as [Class];
    CompositeService()(Subject);
    return start(Finder, Subject);
  };
  await t.notThrowsAsync(composite(`format() { return ['#,##0.##', /a.#b/]; } // this.#gone\n`));
  await t.notThrowsAsync(
    composite(
      'static #count = 0; static get #next() { return 1; } run() { return Subject.#count + Subject.#next; }',
    ),
  );
  await refuses(
    t,
    composite('#count = 0; run() { return this?.#count; }'),
    'INVALID_DECLARATION',
    '#private',
  );
  await refuses(
    t,
    composite('run() { return __privateGet(this, count); }'),
    'INVALID_DECLARATION',
    '#private',
  );
});

test('a member is missing at start although a comment or a longer word names it', async (t) => {
  const [Subject] = builds('class Subject { /* find */ findAll() { return this; } }') as [Class];
  Fragment(Find, { scope: 'transient' })(Subject as never);
  await refuses(t, start(Subject), 'MISSING_MEMBER', 'Subject lacks find');
});

import test from 'ava';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ExecutionContext } from 'ava';
import { folderWith } from '../folder.js';
import { inspect } from 'node:util';
import { loadConfig } from 'inversify-composite/node';
import { refuses } from '../start.js';

const load = (t: ExecutionContext, name: string, content: string | Buffer, env = {}) =>
  loadConfig(path.join(folderWith(t, { [name]: content }, []), name), { env });

const expected = { größe: 2, 名前: ['a//b', 'x\ny\n'] };
const samples = {
  yaml: '# comment\ngröße: 2 # more\n名前:\n  - a//b\n  - |\n    x\n    y\n',
  json: '// comment\n{\n\t"größe": 2, /* more */\n\t"名前": ["a//b", "x\\ny\\n",],\n}\n',
};
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

for (const [format, text] of Object.entries(samples)) {
  test(`${format} gives the same result however it was saved`, async (t) => {
    const marked = `\uFEFF${text}`;
    const forms = [
      text,
      marked,
      text.replaceAll('\n', '\r\n'),
      text.replaceAll('\n', '\r'),
      utf16(marked),
      utf16(marked).swap16(),
      utf16(text),
      utf16(text).swap16(),
    ];
    for (const form of forms) t.deepEqual(await load(t, `größe.${format.toUpperCase()}`, form), expected);
    for (const empty of ['', '\uFEFF', text.split('\n')[0] ?? ''])
      t.deepEqual(await load(t, `a.${format}`, empty), {});
  });
}

test('variables are filled in once, as text, after parsing', async (t) => {
  const env = { PORT: '80', TRICK: 'a: [b]\n${PORT} $& "', EMPTY: '' };
  const text = [
    'port: ${PORT}',
    'trick: <${TRICK}>',
    'empty: ${EMPTY:x}',
    'list: ["${URL:http://h:1/{a}}", "${constructor:}"]',
    'literal: $${PORT}',
    '${PORT}: key',
  ].join('\n');
  t.deepEqual(await load(t, 'a.yml', text, env), {
    port: '80',
    trick: `<${env.TRICK}>`,
    empty: '',
    list: ['http://h:1/{a}', ''],
    literal: '${PORT}',
    '${PORT}': 'key',
  });
  const file = pathToFileURL(path.join(folderWith(t, { 'a.json': '{ "path": "${PATH}" }' }), 'a.json'));
  t.deepEqual(await loadConfig(file), { path: process.env.PATH });
});

test('anchors and merge keys work, and keys keep their spelling', async (t) => {
  const text = 'a: &a { x: 1, y: 1 }\nb: &b { x: 2, z }\nc:\n  y: 3\n  <<: [*a, *b]\n1.0: no\n---\n';
  t.deepEqual(await load(t, 'a.yaml', text), {
    a: { x: 1, y: 1 },
    b: { x: 2, z: null },
    c: { x: 1, y: 3, z: null },
    '1.0': 'no',
  });
});

test('a version directive does not turn text into a date', async (t) => {
  t.deepEqual(await load(t, 'a.yaml', '%YAML 1.1\n---\nday: 2020-01-02'), { day: '2020-01-02' });
});

test('__proto__ is only a key', async (t) => {
  for (const name of ['a.yaml', 'a.json']) {
    const config = await load(t, name, '{ "__proto__": { "polluted": 1 } }');
    t.deepEqual(Object.entries(config), [['__proto__', { polluted: 1 }]]);
    t.false('polluted' in config);
  }
});

const nested = (depth: number) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`;

test('a file may nest as deep as the limit', async (t) => {
  for (const name of ['a.yaml', 'a.json'])
    t.is(JSON.stringify(await load(t, name, nested(100))), nested(100));
});

const bomb = Array.from(
  { length: 12 },
  (_, n) =>
    `a${n}: &a${n} [${Array(9)
      .fill(n ? `*a${n - 1}` : 'x')
      .join(',')}]`,
).join('\n');
const aliasChain = Array.from({ length: 110 }, (_, n) => `a${n}: &a${n} [${n ? `*a${n - 1}` : 'x'}]`).join(
  '\n',
);

const faults: [what: string, name: string, content: string | Buffer, text: string][] = [
  [
    'a legacy code page',
    'a.yaml',
    Buffer.from('a: 1\nb: größe\n', 'latin1'),
    'line 2. Its encoding is not UTF-8',
  ],
  ['a zero byte', 'a.yaml', 'a: 1\nb: "some long enough text\0"', 'line 2. Its encoding'],
  ['a tab indent', 'a.yaml', 'a:\n\tb: 1\n', 'line 2. It is indented with a tab'],
  ['a repeated YAML key', 'a.yaml', 'a:\n  1: x\n  "1": y\n', 'line 3. The key "1" is repeated'],
  [
    'a repeated JSON key',
    'a.json',
    '{ "b": { "a": 1 }, "a": 1,\n/*\n*/ "\\u0061": 2 }',
    'line 3. The key "a" is repeated',
  ],
  [
    'an unset variable',
    'a.yaml',
    '# ${URL}\ndb:\n  url: ${URL}\n',
    'line 3. db.url needs the variable URL, which is not set',
  ],
  [
    'an unset variable behind an escape',
    'a.json',
    '{ "a": "\\u0024{URL}" }',
    'a.json. a needs the variable URL',
  ],
  [
    'a variable in a default',
    'a.yaml',
    'a: ${A:${B}}',
    'line 1. The default of A in a holds another variable',
  ],
  ['broken YAML', 'a.yaml', 'a: 1\nb: "hunter2" x\n', 'line 2. It is not valid YAML'],
  ['an unknown tag', 'a.yaml', 'a: !hunter2 x', 'line 1. It is not valid YAML'],
  ['a tag with no suffix', 'a.yaml', 'a: !hunter2!', 'line 1. It is not valid YAML'],
  ['a bad escape', 'a.yaml', 'a: "\\Uhunter2x"', 'bad dq escape'],
  ['a missing quote', 'a.yaml', 'a: "hunter2', 'Missing closing'],
  ['a string of endless escapes', 'a.json', `{ "a": "${'\\n'.repeat(4_500_000)}" }`, 'too long'],
  ['a missing comma', 'a.json', '{\n"a": "hunter2"\n"b": 1 }', 'line 3. It is not valid JSON'],
  ['a bare word in JSON', 'a.json', '{\n"a": hunter2 }', 'line 2. It is not valid JSON'],
  ['JSON that stops short', 'a.json', '{ "a":', 'It is not valid JSON'],
  ['two documents', 'a.yaml', 'a: 1\n---\nb: 2', 'line 2. It holds more than one document'],
  ['a key that is a map', 'a.yaml', 'a: {{ b }}', 'line 1. A key is not text'],
  ['a merge of no map', 'a.yaml', '<<: 1', 'has no map to merge'],
  ['an alias inside its anchor', 'a.yaml', 'a: &a [*a]', 'no finished anchor'],
  ['a list at the top', 'a.yaml', '- a', 'top level is not a map'],
  ['an unknown format', 'a.toml', '', 'Use .yaml'],
  ['more than 10 MB', 'a.yaml', '#'.repeat(10_000_001), 'larger than 10 MB'],
  ['deep JSON', 'a.json', nested(101), 'more than 100 levels'],
  ['deep YAML', 'a.yaml', `a: ${'['.repeat(100_000)}`, 'line 1. It nests more than 100 levels'],
  ['depth through aliases', 'a.yaml', aliasChain, 'more than 100 levels'],
  ['an alias bomb', 'a.yaml', bomb, 'aliases expand to more than 1 MB'],
];

for (const [what, name, content, text] of faults) {
  test(`${what} is refused with the file and the cause`, async (t) => {
    const error = await refuses(t, load(t, name, content), 'INVALID_CONFIG', name, text);
    t.notRegex(inspect(error), /hunter2/);
  });
}

test('a file that is not there is refused', async (t) => {
  await refuses(t, loadConfig('absent.yaml'), 'INVALID_CONFIG', 'absent.yaml', 'ENOENT');
});

test('a whole number that a double may round keeps its digits, as text', async (t) => {
  const numbers =
    '"id": 9123456789012345677, "low": [-9007199254740993], "safe": 9007199254740991, "real": 1e21';
  const expected = { id: '9123456789012345677', low: ['-9007199254740993'], safe: 2 ** 53 - 1, real: 1e21 };
  for (const name of ['a.json', 'a.yaml']) {
    const text = `{ ${numbers}, "text": "9123456789012345677", "part": 0.91234567890123456771 }`;
    t.deepEqual(await load(t, name, text), {
      ...expected,
      text: expected.id,
      part: Number('0.91234567890123456771'),
    });
  }
  t.deepEqual(await load(t, 'a.json', '{ "id": 9123456789012345677.0 }'), { id: '9123456789012345677.0' });
  t.deepEqual(await load(t, 'a.yaml', 'mask: 0xFFFFFFFFFFFFFFFF'), { mask: '0xFFFFFFFFFFFFFFFF' });
});

test('a later document with content is refused, even after an empty one', async (t) => {
  await refuses(
    t,
    load(t, 'a.yaml', 'a: 1\n---\n---\nb: 2\n'),
    'INVALID_CONFIG',
    'line 3',
    'more than one document',
  );
  t.deepEqual(await load(t, 'a.yaml', 'a: 1\n---\n---\n# nothing\n'), { a: 1 });
});

test("a shell's default keeps its dash, and draws a warning unless it is a number", async (t) => {
  const folder = folderWith(t, { 'a.yaml': 'n: ${N:-1.5}\nhost: ${HOST:-localhost}\n' }, []);
  const warnings: object[] = [];
  const config = await loadConfig(path.join(folder, 'a.yaml'), {
    env: {},
    onWarning: (one) => warnings.push(one),
  });
  t.deepEqual(config, { n: '-1.5', host: '-localhost' });
  t.like(warnings, [{ code: 'SHELL_DEFAULT' }]);
  t.regex(inspect(warnings), /^(?![^]*of N )[^]*a\.yaml, line 2.*HOST/);
});

test('later files win: maps merge, the rest is replaced, and variables come last', async (t) => {
  const folder = folderWith(
    t,
    {
      'base.yaml': 'db:\n  url: ${UNSET}\n  pool: 2\nlist: [1, 2]\nmap: { a: 1 }\nname: ${NAME}\n',
      'more.json': '{ "db": { "url": "here" }, "list": [3], "map": null, "__proto__": { "x": 1 } }',
    },
    [],
  );
  const files = ['base.yaml', 'more.json'].map((name) => path.join(folder, name));
  t.is(
    JSON.stringify(await loadConfig(files, { env: { NAME: 'n' } })),
    '{"db":{"url":"here","pool":2},"list":[3],"map":null,"name":"n","__proto__":{"x":1}}',
  );
  await refuses(t, loadConfig(files, { env: {} }), 'INVALID_CONFIG', 'base.yaml, line 6', 'NAME');
});

test('a no-break space after a key is refused, and one in a value is kept', async (t) => {
  await refuses(
    t,
    load(t, 'a.yaml', 'server:\n  port:\u00a03000\n'),
    'INVALID_CONFIG',
    'line 2',
    'no-break space',
  );
  t.deepEqual(await load(t, 'a.yaml', 'title: Note:\u00a0x'), { title: 'Note:\u00a0x' });
});

test('a section that is commented out draws a warning when it erases an earlier one, and null does not', async (t) => {
  const layers = {
    'base.yaml': 'db:\n  pool: { size: 2 }\ncache: { on: true }\nname: shop\n',
    'local.yaml': 'db:\n  pool: # for now\n    # size: 4\ncache: null\nname:\n',
  };
  const folder = folderWith(t, layers, []);
  const warnings: string[] = [];
  const config = await loadConfig(
    Object.keys(layers).map((name) => path.join(folder, name)),
    { onWarning: ({ code, message }) => warnings.push(`${code} ${message}`) },
  );
  t.deepEqual(config, { db: { pool: null }, cache: null, name: null });
  t.is(warnings.length, 1);
  t.regex(String(warnings[0]), /^EMPTY_SECTION db\.pool is empty in .*local\.yaml/);
});

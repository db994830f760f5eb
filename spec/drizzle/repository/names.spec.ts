import path from 'node:path';
import test from 'ava';
import { integer, pgTable, text } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pg-proxy';
import fc from 'fast-check';
import { Compose, CompositeService } from 'inversify-composite';
import { provideDatabase, Repository } from 'inversify-composite/drizzle';
import ts from 'typescript';
import { start } from '../../start.js';

/** Words that begin, end or join one another, and that look like the grammar's own. */
const TEXTS = ['a', 'aAndB', 'aIn', 'aNot', 'aOrderByBAsc', 'order', 'desc', 'bAsc', 'android'];
const NUMBERS = ['b', 'bOrA', 'orB', 'aIs', 'null', 'bContaining', 'by', 'derByBAsc', 'orderByADesc'];
const OPERATORS = `Not In NotIn LessThan LessThanEqual GreaterThan GreaterThanEqual Between IsNull IsNotNull
  Containing StartingWith EndingWith IgnoreCase ContainingIgnoreCase Like`.split(/\s+/);

const wordOf = (key: string) => key.charAt(0).toUpperCase() + key.slice(1);

function namesFor(keys: string[]) {
  const column = fc.constantFrom(...keys.map(wordOf));
  const joined = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((texts) => texts.join(''));
  const some = (part: fc.Arbitrary<string>) =>
    fc.array(part, { maxLength: 2 }).map((texts) => texts.join(''));
  const term = joined(column, fc.oneof(fc.constant(''), fc.constantFrom(...OPERATORS)));
  const order = joined(
    fc.constantFrom('OrderBy', 'OrderBy', ''),
    column,
    fc.constantFrom('Asc', 'Desc', 'Asc', ''),
  );
  const verb = fc.constantFrom('find', 'findOne', 'findFirst', 'count', 'exists', 'delete');
  return joined(verb, fc.constant('By'), term, some(joined(fc.constantFrom('And', 'Or'), term)), some(order));
}

const cases = fc
  .sample(fc.subarray([...TEXTS, ...NUMBERS], { minLength: 4 }), { seed: 16, numRuns: 12 })
  .map((keys, seed) => ({ keys, names: [...new Set(fc.sample(namesFor(keys), { seed, numRuns: 80 }))] }));

function arityOf(checker: ts.TypeChecker, method: ts.Type) {
  const type = checker.getTypeOfSymbol(method.getCallSignatures()[0]?.parameters[0] as ts.Symbol);
  return checker.isTupleType(type) ? checker.getTypeArguments(type as ts.TypeReference).length : 1;
}

/** For each name: how many arguments it takes, or why it is refused. Then the columns that have their own `findBy`. */
function byTheCompiler() {
  const file = path.join(import.meta.dirname, 'names.ts');
  const source = [
    `import { Repository } from 'inversify-composite/drizzle';`,
    ...cases.flatMap(({ keys, names }, n) => [
      `type Row${n} = { ${keys.map((key) => `${key}: ${TEXTS.includes(key) ? 'string' : 'number'}`).join()} };`,
      `declare const table${n}: { $inferSelect: Row${n}; $inferInsert: Row${n} };`,
      ...names.map((name) => `Repository(table${n}, { queries: ['${name}'] }).prototype.${name};`),
      ...keys.map((key) => `Repository(table${n}).prototype.findBy${wordOf(key)};`),
    ]),
  ].join('\n');
  const options = {
    strict: true,
    skipLibCheck: true,
    types: [],
    module: ts.ModuleKind.NodeNext,
    noErrorTruncation: true,
  };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (name) => (path.resolve(name) === file ? source : readFile(name));
  const program = ts.createProgram([file], options, host);
  const [checker, parsed] = [program.getTypeChecker(), program.getSourceFile(file) as ts.SourceFile];
  const errors = program.getSemanticDiagnostics(parsed);
  return parsed.statements.filter(ts.isExpressionStatement).map(({ expression, pos, end }) => {
    const error = errors.find(({ start = 0 }) => start > pos && start < end);
    if (!error) return arityOf(checker, checker.getTypeAtLocation(expression));
    return /is not made of/.test(ts.flattenDiagnosticMessageText(error.messageText, ''))
      ? 'wrong'
      : 'ambiguous';
  });
}

async function atRunTime({ keys, names }: (typeof cases)[number]) {
  const table = pgTable(
    't',
    Object.fromEntries(keys.map((key) => [key, TEXTS.includes(key) ? text() : integer()])),
  );
  @CompositeService()
  abstract class Rows extends Compose(Repository(table)) {}
  const app = await start(provideDatabase({ create: () => drizzle(async () => ({ rows: [] })) }), Rows);
  const verdictOn = async (name: string) => {
    try {
      return await (Reflect.get(app.get(Rows), name) as (...args: unknown[]) => Promise<never>)(
        ...Array.from({ length: 9 }),
      );
    } catch (error) {
      const { message } = error as Error;
      if (message.includes('it takes')) return /each of: (.*)/.exec(message)?.[1]?.split(',').length ?? 0;
      return message.includes('two ways') ? 'ambiguous' : 'wrong';
    }
  };
  return Promise.all([...names, ...keys.map((key) => `findBy${wordOf(key)}`)].map(verdictOn));
}

test('the compiler and the run time read every name alike', async (t) => {
  const labels = cases.flatMap(({ keys, names }) =>
    [...names, ...keys].map((name) => `${name} among ${keys.join()}`),
  );
  const labelled = (verdicts: unknown[]) =>
    verdicts.map((verdict, n) => `${String(verdict)}: ${String(labels[n])}`);
  const verdicts = (await Promise.all(cases.map(atRunTime))).flat();
  t.deepEqual(labelled(byTheCompiler()), labelled(verdicts));
  for (const kind of ['wrong', 'ambiguous', 1, 2, 3])
    t.true(verdicts.filter((one) => one === kind).length > 10, String(kind));
});

test('a wrong name stops the start, with the part of it that is wrong', async (t) => {
  const table = pgTable('pets', { ownerId: integer(), name: text() });
  const faults = {
    findByOwnerIdOrderByName: /: Asc or Desc must follow Name in its order\.$/,
    findByOwnerIdOrderByNameAscOwnerId: /: Asc or Desc must follow OwnerId/,
    findByOwnerIdOrderByNmeAsc:
      /: no column begins NmeAsc\. The table can be searched only by: OwnerId, Name/,
    findByNameAndOnwerId: /: no column begins OnwerId\./,
    findByNameNotLike: /: Like cannot follow NameNot\.[^]*The operators are/,
    findByOwnerIdContaining: /: Containing is for text, and OwnerId is no text\.$/,
    findByNameOr: /: a column is missing at its end/,
  };
  for (const [name, message] of Object.entries(faults)) {
    @CompositeService()
    abstract class Rows extends Compose(Repository(table, { queries: [name] } as object)) {}
    const database = provideDatabase({ create: () => drizzle(async () => ({ rows: [] })) });
    await t.throwsAsync(start(database, Rows), { message });
  }
});

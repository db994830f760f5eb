import { Compose, CompositeService } from 'inversify-composite';
import { Repository } from 'inversify-composite/drizzle';
import { everywhere } from '../engines.js';
import { kinds, users } from '../tables.js';

type Loose = Record<string, (...args: unknown[]) => Promise<{ id: number }[]>>;

const idsFrom =
  (repository: object) =>
  async (name: string, ...args: unknown[]) =>
    (await (repository as Loose)[name]?.(...args))?.map(({ id }) => id).sort();

@CompositeService()
abstract class People extends Compose(
  Repository(users, {
    queries: [
      'findByAgeIsNotNullOrderByAgeDescNameAsc',
      'findFirstByAgeGreaterThanOrderByAgeAscOrderByNameDesc',
      'countByAgeIn',
      'existsByNameAndAge',
      'deleteByAgeBetween',
    ],
  }),
) {}

const PEOPLE = [
  { name: 'Ada', age: 30 },
  { name: 'a%b_c\\', age: 20 },
  { name: `x"',{}`, age: null },
  { name: 'NULL', age: 30 },
];

everywhere('each operator finds what it says, and text is never a pattern', async (t, { launch, sent }) => {
  const people = (await launch(People)).get(People);
  await people.insertAll(PEOPLE);
  const cases: [string, unknown[], number[]][] = [
    ['Age', [30], [1, 4]],
    ['Age', [null], [3]],
    ['Age', [20], [2]],
    ['AgeNot', [30], [2]],
    ['AgeNot', [null], [1, 2, 4]],
    ['AgeIn', [[20, null]], [2, 3]],
    ['AgeIn', [[]], []],
    ['AgeNotIn', [[20]], [1, 4]],
    ['AgeNotIn', [[null]], [1, 2, 4]],
    ['AgeNotIn', [[]], [1, 2, 3, 4]],
    ['NameIn', [PEOPLE.slice(1).map(({ name }) => name)], [2, 3, 4]],
    ['AgeLessThan', [30], [2]],
    ['AgeLessThanEqual', [30], [1, 2, 4]],
    ['AgeGreaterThan', [20], [1, 4]],
    ['AgeGreaterThanEqual', [20], [1, 2, 4]],
    ['AgeBetween', [20, 29], [2]],
    ['AgeIsNull', [], [3]],
    ['AgeIsNotNull', [], [1, 2, 4]],
    ['NameContaining', ['%'], [2]],
    ['NameContaining', ['d_'], []],
    ['NameStartingWith', ['a'], [2]],
    ['NameEndingWith', ['\\'], [2]],
    ['NameIgnoreCase', ['aDA'], [1]],
    ['NameIgnoreCase', ['a%'], []],
    ['ShoutIgnoreCase', [null], []],
    ['NameContainingIgnoreCase', ['A'], [1, 2]],
    ['NameOrAgeAndName', ['Ada', 20, 'NULL'], [1]],
    ['AgeAndNameOrAgeIsNull', [30, 'NULL'], [3, 4]],
  ];
  for (const [name, args, ids] of cases)
    t.deepEqual(await idsFrom(people)(`findBy${name}`, ...args), ids, name);
  t.notRegex(sent.join(), /Ada|30/);
});

everywhere('each verb gives its own kind of result', async (t, { launch }) => {
  const people = (await launch(People)).get(People);
  await people.insertAll(PEOPLE);
  t.like(await people.findByAgeIsNotNullOrderByAgeDescNameAsc(), [{ id: 1 }, { id: 4 }, { id: 2 }]);
  t.like(await people.findFirstByAgeGreaterThanOrderByAgeAscOrderByNameDesc(20), { id: 4 });
  t.like(await people.findOneByAge(20), { id: 2 });
  await t.throwsAsync(people.findOneByAge(30), { code: 'NOT_UNIQUE' });
  t.is(await people.countByAgeIn(Array.from({ length: 100_000 }, (_, age) => age)), 3);
  t.deepEqual(
    [await people.existsByNameAndAge('Ada', 30), await people.existsByNameAndAge('Ada', null)],
    [true, false],
  );
  t.deepEqual(
    [await people.deleteByAgeBetween(25, 35), await people.deleteByAge(null), await people.count()],
    [2, 1, 1],
  );
});

everywhere("a value goes through its column's encoder, alone or in a list", async (t, { launch }) => {
  @CompositeService()
  abstract class Kinds extends Compose(Repository(kinds)) {}
  const repository = (await launch(Kinds)).get(Kinds);
  const row = {
    at: new Date('2020-01-02T03:04:05.678Z'),
    big: 2n ** 60n,
    doc: { a: '"\\' },
    mood: 'glad' as const,
    tags: ['a', 'b,"c'],
    token: '123e4567-e89b-12d3-a456-426614174000',
    secret: 'abc',
    blob: Buffer.from([0, 92, 255]),
  };
  await repository.insertAll([row, {}]);
  const ids = idsFrom(repository);
  for (const [key, value] of Object.entries(row)) {
    const name = `findBy${key.charAt(0).toUpperCase()}${key.slice(1)}`;
    const found = [ids(name, value), ids(name, null), ids(`${name}In`, [value, value]), ids(`${name}In`, [])];
    t.deepEqual(await Promise.all(found), [[1], [2], [1], []], key);
  }
  t.deepEqual(
    [await ids('findByMoodContaining', 'la'), await ids('findByTokenStartingWith', '123e')],
    [[1], [1]],
  );
});

import test from 'ava';
import { main, Project } from './project.js';

const PRELUDE = `
  export interface Entity { id: number }
  export interface User extends Entity { name: string }
  export interface Tag extends Entity { name: string }
  export interface Order extends Entity { total: number }
  export interface Admin extends User { level: number }
  export interface Repo<T> { remove(): string; all?(): T[] }
  export abstract class Base<T> implements Repo<T> { remove() { return ''; } }
  export interface Plain { remove(): string }`;
const REMOVES = "{ remove() { return ''; } }";
const composite = (name: string, base: string): string =>
  `/** @CompositeService */ export interface ${name} extends ${base} {}`;
const USERS = `${composite('Users', 'Repo<User>')} export class UsersImpl extends Base<User> implements Users {}`;
const FOR_USERS = `export class RepoImpl implements Repo<User> ${REMOVES}`;
const PLAIN_USERS = `${composite('Users', 'Plain')} export class UsersImpl implements Users ${REMOVES}`;

const CASES: Record<string, [verdict: 'error' | 'warning' | undefined, source: string]> = {
  'an inferred fallback': ['error', USERS + composite('S', 'Repo<Order>')],
  'an entity of the same shape': ['error', USERS + composite('S', 'Repo<Tag>')],
  'an entity that extends the other': ['error', USERS + composite('S', 'Repo<Admin>')],
  'a class of the contract itself': ['error', FOR_USERS + composite('S', 'Repo<Order>')],
  'the same shape, while it serves its own': [
    'error',
    FOR_USERS + composite('Users', 'Repo<User>') + composite('S', 'Repo<Tag>'),
  ],
  'the same shape, and no other sign': ['warning', FOR_USERS + composite('S', 'Repo<Tag>')],
  'a tagged subclass of a generic base': [
    'error',
    `/** @Fragment */ export class Sql extends Base<User> {} ${composite('S', 'Repo<Order>')}`,
  ],
  'generic interfaces and aliases in between': [
    'error',
    `${FOR_USERS} export interface Mid<A, B = A> extends Repo<B> {} type Of<T> = Mid<T>; ${composite('S', 'Of<Order>')}`,
  ],
  'an entity inside another type': [
    'error',
    `export class RepoImpl implements Repo<User[]> ${REMOVES} export interface Many<T> extends Repo<T[]> {} ${composite('S', 'Many<Order>')}`,
  ],
  'a table name for an entity': [
    'error',
    `export class RepoImpl implements Repo<'users'> ${REMOVES} ${composite('S', "Repo<'tags'>")}`,
  ],
  'a decorated class': [
    'error',
    `@Fragment(Repo) export class Sql extends Base<User> {} ${composite('S', 'Repo<Order>')}`,
  ],
  'a Pick': ['error', FOR_USERS + composite('S', "Pick<Repo<Order>, 'remove'>")],
  'a named object type': [
    'error',
    `export type Store<T> = { all(): T[] }; export class StoreImpl implements Store<User> { all() { return []; } } ${composite('S', 'Store<Order>')}`,
  ],
  'no type argument, and a class of its own': [
    'error',
    `${PLAIN_USERS} ${composite('S', 'Plain')} export class Own implements S ${REMOVES}`,
  ],
  'no type argument, and no class of its own': ['warning', PLAIN_USERS + composite('S', 'Plain')],
  'a contract, which a composite may yet route': [
    'warning',
    `${USERS} /** @Contract */ export interface S extends Repo<Order> {}`,
  ],
  'the same entity': [undefined, USERS + composite('S', 'Repo<User>')],
  'a generic class': [
    undefined,
    `export class RepoImpl<T> extends Base<T> {} ${composite('S', 'Repo<Tag>')}`,
  ],
  'a class for all entities': [
    undefined,
    `export class RepoImpl implements Repo<Entity> ${REMOVES} ${composite('S', 'Repo<Tag>')}`,
  ],
};

test.serial('the class of one entity is refused in the repository of another', (t) => {
  const cases = Object.entries(CASES);
  const files = cases.map(([, [, source]], index) => [`src/c${index}.ts`, PRELUDE + source] as const);
  const { code, stderr } = new Project(t, Object.fromEntries(files)).generate();
  t.is(code, 1);
  cases.forEach(([title, [verdict]], index) => {
    const said = new RegExp(String.raw`c${index}\.ts:\d+:\d+: (\w+): \w+ would serve \w+ in S,`).exec(stderr);
    t.is(said?.[1], verdict, title);
  });
  t.regex(stderr, /UsersImpl would serve Repo in S, but it is written for User, and not for Order\./);
  t.regex(stderr, /If Own \(src.c\d+\.ts:\d+:\d+\) is meant/);
});

test.serial('with a fragment for each entity, each repository gets its own', async (t) => {
  const repository = (name: string, entity: string): string => `${composite(name, `Repo<${entity}>`)}
    /** @Fragment */ export class Sql${name} extends Base<${entity}> implements ${name} { remove() { return '${name}'; } }`;
  const project = new Project(t, {
    'src/a.ts': PRELUDE + repository('Users', 'User') + repository('Tags', 'Tag'),
    ...main('[app.get(g.Users).remove(), app.get(g.Tags).remove()]'),
  });
  t.like(project.generate(), { code: 0, stderr: '' });
  t.is(project.compile(), '');
  t.deepEqual(await project.run('built/main.js'), ['Users', 'Tags']);
});

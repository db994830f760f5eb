import test from 'ava';
import { type Files, main, Project, tsconfig, warningsFor } from './project.js';

const BASES: Files = {
  'tsconfig.json': tsconfig({ experimentalDecorators: true }),
  'src/base.ts': `
    import { injectable, unmanaged } from 'inversify';
    export interface Entity { id: number }
    export interface Read<T extends Entity> { all(): T[]; table(): string }
    export interface Repository<T extends Entity> extends Read<T> { save(row: T): T }
    export interface Archive<T extends Entity> extends Repository<T> { archive(row: T): void }

    export abstract class SqlRead<T extends Entity> implements Read<T> {
      protected rows: T[] = [];
      all() { return this.rows; }
      abstract table(): string;
    }
    @injectable()
    export class RepositoryImpl<T extends Entity> extends SqlRead<T> implements Repository<T> {
      constructor(@unmanaged() private readonly name: string) {
        super();
        if (!name) throw new Error('A repository needs a table.');
      }
      table() { return this.name; }
      save(row: T) { this.rows.push(row); return row; }
    }
    export class SqlArchive<T extends Entity> extends RepositoryImpl<T> implements Archive<T> { archive() {} }`,
};

const ENTITIES = [
  'User',
  'Order',
  'Country',
  'Role',
  'Invoice',
  'Currency',
  'Tag',
  'Post',
  'Zone',
  'Cart',
  'Note',
];
const KINDS = [
  ['Repository', 'RepositoryImpl'],
  ['Archive', 'SqlArchive'],
  ['Read', 'SqlRead'],
] as const;

/** A repository that has not moved is made by the application, with an argument that no container could give. */
function application(moved: number): Files {
  const files = ENTITIES.map((entity, index) => {
    const [base, baseClass] = KINDS[index % KINDS.length] ?? KINDS[0];
    const [isMoved, hasMember] = [index < moved, index % 2 === 0];
    const name = `${index % 4 === 3 ? 'I' : ''}${entity}Repository`;
    const source = `import { type ${base}, ${baseClass} } from './base.js';
      export interface ${entity} { id: number; ${entity.toLowerCase()}: string }
      ${isMoved ? '/** @CompositeService */' : ''}
      export interface ${name} extends ${base}<${entity}> { ${hasMember ? 'size(): number' : ''} }
      export class ${entity}RepositoryImpl extends ${baseClass}<${entity}> implements ${name} {
        constructor(${isMoved ? '' : 'readonly schema: string'}) { super(${base === 'Read' ? '' : `'${entity}'`}); }
        ${base === 'Read' ? `table() { return '${entity}'; }` : ''}
        ${hasMember ? 'size() { return this.rows.length; }' : ''}
      }`;
    return { file: `src/${entity}.ts`, source, table: `app.get(g.${name}).table()` };
  });
  return {
    ...BASES,
    ...Object.fromEntries(files.map(({ file, source }) => [file, source])),
    ...main(
      `[${files
        .slice(0, moved)
        .map(({ table }) => table)
        .join()}]`,
    ),
  };
}

for (const moved of [3, ENTITIES.length]) {
  test.serial(
    `with ${moved} of 11 repositories tagged, just those are registered, and nothing is warned of`,
    async (t) => {
      const project = new Project(t, application(moved));
      const entities = ENTITIES.slice(0, moved);
      t.like(project.generate(), { code: 0, stderr: '' });
      t.deepEqual(
        [...new Set(project.read().match(/\w+Impl\b/g))].sort(),
        entities.map((one) => `${one}RepositoryImpl`).sort(),
      );
      t.is(project.compile(), '');
      t.deepEqual(await project.run('built/main.js'), entities);
    },
  );
}

const REPO = `export interface User { name: string } export interface Role { title: string }
  export interface Repo<T> { all(): T[] }
  export abstract class Sql<T> implements Repo<T> { all(): T[] { return []; } }\n`;
const USERS = '/** @CompositeService */ export interface Users extends Repo<User> {}\n';
const SERVED = `${REPO}${USERS}export class UsersImpl extends Sql<User> implements Users {}\n`;
const ROLES =
  'export interface Roles extends Repo<Role> {} export class RolesImpl extends Sql<Role> implements Roles {}\n';

test.serial('a class is left alone if its name leads to no tag', (t) => {
  const others = [
    'export type Roles = Repo<Role>; export class RolesImpl implements Roles { all() { return []; } }',
    'interface Roles extends Repo<Role> {} class RolesImpl extends Sql<Role> implements Roles {}',
    'export interface Admins extends Users {} export class AdminsImpl extends Sql<User> implements Admins {}',
    "import type { Roles } from 'not-built-yet'; export class RolesImpl implements Roles {}",
    'export class RepoImpl<T> extends Sql<T> { constructor(readonly table: string) { super(); } }',
  ];
  const files = others.map((other, index) => [`src/a${index}.ts`, SERVED + other] as const);
  const project = new Project(t, Object.fromEntries(files));
  t.like(project.generate(), { code: 0, stderr: '' });
  t.notRegex(project.read(), /RolesImpl|AdminsImpl|RepoImpl/);
});

test.serial(
  'the class of an untagged interface serves a base that nothing else can, with a warning',
  async (t) => {
    const project = new Project(t, {
      'src/a.ts': `export interface Find { find(): string }
      export interface Crud extends Find { drop(): void }
      export class CrudImpl implements Crud { find() { return 'found'; } drop() {} }
      /** @CompositeService */ export interface Viewer extends Find {}`,
      ...main('app.get(g.Viewer).find()'),
    });
    const { code, stderr } = project.generate();
    t.is(code, 0);
    t.regex(stderr, /a\.ts:3:7: warning: CrudImpl is registered although Crud has no tag.*\n.*@Fragment/);
    t.is(project.compile(), '');
    t.is(await project.run('built/main.js'), 'found');
  },
);

test.serial('a base with no fragment gets a warning only where a tagged interface needs one', (t) => {
  const tagged = `/** @CompositeService */ ${ROLES}`;
  const fragment = (name: string, entity: string): string =>
    `export namespace of${name} { /** @Fragment */ export class Store extends Sql<${entity}> implements ${name} {} }\n`;
  const stderr = warningsFor(t, [
    `${SERVED}${tagged}export class Memory<T> extends Sql<T> {} export class FakeUsers extends Sql<User> implements Users {}`,
    (SERVED + tagged).replace('export interface Repo', '/** @Contract */ $&'),
    `${REPO}${USERS}/** @CompositeService */ export interface Roles extends Repo<Role> {}
     ${fragment('Users', 'User')}${fragment('Roles', 'Role')}`,
    `${REPO}${USERS}${ROLES}‸export class SqlUsers extends Sql<User> implements Users {}`,
    REPO + USERS.replace('export', '‸export') + ROLES + ROLES.replaceAll('Roles', 'Grants'),
  ]);
  t.is(stderr.match(/although SqlUsers implements it\.\n.*name it UsersImpl/g)?.length, 1);
  t.regex(stderr, /Repo has no fragment in Users: .*RolesImpl.*\n {2}Write a class that implements Users/);
});

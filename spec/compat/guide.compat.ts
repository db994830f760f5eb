import { readFileSync } from 'node:fs';
import path from 'node:path';
import { folderWith, node, root } from '../folder.js';
import { needing } from './needing.js';
import { Cluster, findBinaries } from './postgres/cluster.js';

const binaries = findBinaries();
const guide = ['repositories', 'web-server']
  .map((page) => readFileSync(path.join(root, `docs/${page}.md`), 'utf8'))
  .join('');
const example = (file: string) => guide.slice(guide.indexOf(`// ${file}\n`)).split('```')[0] ?? '';

/** Starts four applications at once, each with a pool of its own. Then it asks for the status of some failures. */
const MAIN = `
import { bootstrap, Component, Compose, CompositeService, EnableCompositeServices } from 'inversify-composite';
import { Database, Repository, Transactional } from 'inversify-composite/drizzle';
import { database } from './database.js';
import { products } from './schema.js';
import { statusOf } from './status.js';

@CompositeService() abstract class Products extends Compose(Repository(products)) {}
@Component() class Work {
  @Transactional({ isolation: 'serializable', retries: 1 }) run(work: () => Promise<unknown>) { return work(); }
}
@EnableCompositeServices(database, Products, Work) class App {}
const config = { database: { url: process.env.DATABASE_URL } };
const apps = await Promise.all([1, 2, 3, 4].map(() => bootstrap(App, { config })));

const [mine, theirs] = apps.map((app) => app.get(Products));
const tea = { shopId: 'north', name: 'tea', stock: 1 };
const { id } = await mine.insert(tea);
const overtaken = async () => {
  await mine.findById(id);
  await theirs.update(id, { stock: 2 });
  await mine.update(id, { stock: 3 });
};
const failures = [
  () => mine.update(id, { stock: 2 ** 40 }),
  () => mine.update(id, { name: null }),
  () => mine.insert(tea),
  () => apps[0].get(Work).run(overtaken),
  () => apps[0].get(Work).run(() => overtaken().catch(() => undefined)),
  () => apps[0].get(Database).execute('select nonsense'),
];
for (const fail of failures) console.log(await fail().catch(statusOf));
await Promise.all(apps.map((app) => app.close()));
`;

needing('PostgreSQL', binaries !== undefined)(
  "the guide's applications migrate when they start at once, and its statuses fit the database's errors",
  async (t) => {
    const cluster = new Cluster(binaries as string);
    t.teardown(() => cluster.remove());
    await cluster.create();
    const examples = ['schema.ts', 'database.ts', 'status.ts'].map((file) => [file, example(file)] as const);
    const tsconfig = JSON.stringify({ compilerOptions: { experimentalDecorators: true } });
    const files = { ...Object.fromEntries(examples), 'main.ts': MAIN, 'tsconfig.json': tsconfig };
    const folder = folderWith(t, files, ['drizzle-kit', 'drizzle-orm', 'inversify']);
    const [, generate = ''] = /^npx drizzle-kit (.*)/m.exec(guide) ?? [];
    t.like(await node(folder, ['node_modules/drizzle-kit/bin.cjs', ...generate.split(' ')]), { code: 0 });
    t.like(
      await node(folder, [`--import=${import.meta.resolve('tsx')}`, 'main.ts'], {
        DATABASE_URL: cluster.url,
      }),
      {
        stdout: '400\n400\n409\n409\n409\n500\n',
        stderr: '',
      },
    );
  },
);

import { PGlite } from '@electric-sql/pglite';
import { inject, postConstruct, preDestroy } from 'inversify';
import {
  bootstrap,
  Component,
  Compose,
  CompositeService,
  Contract,
  EnableCompositeServices,
  Fragment,
  Host,
  type Locator,
  locatorOf,
  provide,
  type Registration,
  type Source,
} from 'inversify-composite';

interface Tenant {
  readonly name: string;
  readonly url: string;
}

/** The one database that is known at start. It says where the others are. */
const directory = provide(PGlite, {
  async create() {
    const database = new PGlite();
    await database.exec(`
      CREATE TABLE "tenants" ("name" text PRIMARY KEY, "url" text NOT NULL);
      INSERT INTO "tenants" VALUES ('north', 'memory://north'), ('south', 'memory://south')`);
    return database;
  },
  destroy: (database) => database.close(),
});

@Contract('add')
abstract class AddNote {
  abstract add(text: string): Promise<void>;
}

@Contract('list')
abstract class ListNotes {
  abstract list(): Promise<string[]>;
}

/** Each composite gets an instance, and so a connection, of its own. */
@Fragment(AddNote, { scope: 'composite' })
@Fragment(ListNotes, { scope: 'composite' })
class SqlNotes implements AddNote, ListNotes {
  readonly #database: PGlite;

  constructor(@inject(Host) private readonly host: Host<Tenant>) {
    this.#database = new PGlite(host.settings.url);
  }

  @postConstruct()
  async open(): Promise<void> {
    await this.#database.exec('CREATE TABLE "notes" ("text" text NOT NULL)');
    console.log(`opened ${this.host.settings.url}`);
  }

  async add(text: string): Promise<void> {
    await this.#database.query('INSERT INTO "notes" VALUES ($1)', [text]);
  }

  async list(): Promise<string[]> {
    const { rows } = await this.#database.query<{ text: string }>('SELECT "text" FROM "notes"');
    return rows.map(({ text }) => text);
  }

  @preDestroy()
  async close(): Promise<void> {
    await this.#database.close();
    console.log(`closed ${this.host.settings.url}`);
  }
}

@Contract()
abstract class NoteRepository extends Compose(AddNote, ListNotes) {}

/** A composite that is also a named fragment, which is how a locator finds it. */
function repositoryFor(tenant: Tenant): Source {
  @CompositeService({ settings: tenant })
  @Fragment(NoteRepository, { name: tenant.name })
  abstract class TenantRepository extends NoteRepository {}
  return TenantRepository;
}

/** Built at start, before any tenant is known. */
@Component()
class Noticeboard {
  constructor(@inject(locatorOf(NoteRepository)) private readonly repositories: Locator<NoteRepository>) {}

  post(tenant: string, text: string): Promise<void> {
    return this.repositories.get(tenant).add(text);
  }

  async print(): Promise<void> {
    for (const tenant of this.repositories.names()) {
      console.log(`${tenant}: ${(await this.repositories.get(tenant).list()).join(', ')}`);
    }
  }
}

@EnableCompositeServices(directory, SqlNotes, Noticeboard)
export class App {}

const app = await bootstrap(App);
const registrations = new Map<string, Registration>();
const { rows } = await app.get(PGlite).query<Tenant>('SELECT * FROM "tenants" ORDER BY "name"');
for (const tenant of rows) {
  registrations.set(tenant.name, await app.register(repositoryFor(tenant)));
}

const board = app.get(Noticeboard);
await board.post('north', 'order more tea');
await board.post('south', 'descale the kettle');
await board.print();

await registrations.get('north')?.unregister();
await board.print();
await app.close();

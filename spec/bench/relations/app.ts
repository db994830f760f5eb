import { drizzle } from 'drizzle-orm/node-postgres';
import { bootstrap, Compose, CompositeService, EnableCompositeServices } from 'inversify-composite';
import { belongsTo, hasMany, manyToMany, provideDatabase, Repository } from 'inversify-composite/drizzle';
import { createScope } from 'inversify-composite/node';
import pg from 'pg';
import { poolOptions } from '../repositories/subject.js';
import { SHOP } from './rows.js';
import { owners, pets, registrations, types, vets, visits } from './schema.js';

const request = createScope('request', { provides: ['shop'] });
const tenant = { column: 'shop', value: () => request.get<string>('shop') } as const;

/** Runs `work` as one request of the tenant. */
export const inShop = <T>(work: () => Promise<T>): Promise<T> => request.run(work, [['shop', SHOP]]);

@CompositeService()
export abstract class Owners extends Compose(Repository(owners, { tenant, softDelete: 'deletedAt' })) {
  readonly pets = hasMany(() => Pets);
  readonly vets = manyToMany(() => Vets, { through: () => Registrations });
}

@CompositeService()
export abstract class Pets extends Compose(Repository(pets, { tenant })) {
  readonly owner = belongsTo(() => Owners, { required: true });
  readonly type = belongsTo(() => Types, { required: true });
  readonly visits = hasMany(() => Visits);
}

/** The same table with no `required`: a hidden owner hides none of these. */
@CompositeService()
export abstract class LoosePets extends Compose(Repository(pets, { tenant })) {
  readonly owner = belongsTo(() => Owners);
}

@CompositeService()
abstract class Types extends Compose(Repository(types)) {}

@CompositeService()
abstract class Visits extends Compose(Repository(visits)) {
  readonly pet = belongsTo(() => Pets, { required: true });
}

@CompositeService()
abstract class Vets extends Compose(Repository(vets, { tenant })) {}

@CompositeService()
abstract class Registrations extends Compose(Repository(registrations)) {
  readonly owner = belongsTo(() => Owners, { required: true });
  readonly vet = belongsTo(() => Vets, { required: true });
}

const database = provideDatabase({ create: () => drizzle(new pg.Pool(poolOptions)) });

@EnableCompositeServices(database, Owners, Pets, LoosePets, Types, Visits, Vets, Registrations)
class App {}

export const app = await bootstrap(App);

import { Compose, CompositeService } from 'inversify-composite';
import { Repository } from 'inversify-composite/drizzle';
import { customers } from '../store/tables.js';

export type Customer = typeof customers.$inferSelect;

@CompositeService()
export abstract class CustomerService extends Compose(Repository(customers)) {}

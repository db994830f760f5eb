import { Compose, CompositeService } from 'inversify-composite';
import { Delete, Find, Save } from '../store/contracts.js';
import type { Table } from '../store/sql-fragments.js';

export interface Customer {
  readonly id: number;
  readonly name: string;
  readonly walletCents: number;
}

@CompositeService({ settings: { table: 'customers' } satisfies Table })
export abstract class CustomerService extends Compose(Find<Customer>, Save<Customer>, Delete) {}

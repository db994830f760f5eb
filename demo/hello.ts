import { inject } from 'inversify';
import {
  bootstrap,
  Component,
  Compose,
  CompositeService,
  Contract,
  EnableCompositeServices,
  Fragment,
} from 'inversify-composite';

interface User {
  id: number;
  name: string;
}

@Contract('findById')
abstract class Find<T> {
  abstract findById(id: number): T | undefined;
}

@Contract('save')
abstract class Save<T> {
  abstract save(entity: T): T;
}

@Contract('delete')
abstract class Delete {
  abstract delete(id: number): boolean;
}

@Component()
class Store {
  readonly users = new Map<number, User>();
}

@Fragment(Find)
class FindUsers implements Find<User> {
  constructor(@inject(Store) private readonly store: Store) {}

  findById(id: number): User | undefined {
    return this.store.users.get(id);
  }
}

@Fragment(Save)
@Fragment(Delete)
class WriteUsers implements Save<User>, Delete {
  constructor(@inject(Store) private readonly store: Store) {}

  save(user: User): User {
    this.store.users.set(user.id, user);
    return user;
  }

  delete(id: number): boolean {
    return this.store.users.delete(id);
  }
}

// Nobody implements this class. Each call goes to the fragment of the contract that lists the method.
@CompositeService()
abstract class UserService extends Compose(Find<User>, Save<User>, Delete) {}

@Component()
class UserController {
  constructor(@inject(UserService) private readonly users: UserService) {}

  run(): void {
    console.log('save:    ', this.users.save({ id: 1, name: 'Ada' }));
    console.log('findById:', this.users.findById(1));
    console.log('delete:  ', this.users.delete(1));
    console.log('findById:', this.users.findById(1));
  }
}

@EnableCompositeServices(Store, FindUsers, WriteUsers, UserService, UserController)
export class App {}

const app = await bootstrap(App);
app.get(UserController).run();
await app.close();

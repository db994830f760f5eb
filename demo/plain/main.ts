import { bootstrap, EnableCompositeServices } from 'inversify-composite';
import * as generated from './composites.generated.js';

@EnableCompositeServices(generated)
export class App {}

const app = await bootstrap(App);
const users = app.get(generated.UserService);

users.save({ id: 1, name: 'Ada' });
users.rename(1, 'Ada Lovelace');
console.log(users.findAll());

await app.close();

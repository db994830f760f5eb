import { Database } from 'inversify-composite/drizzle';
import { startShop } from '../../../demo/shop/start.js';
import { seed } from './seed.js';

const shop = await startShop({ PORT: '0' });
await seed(shop.app.get(Database));
console.log(shop.url);

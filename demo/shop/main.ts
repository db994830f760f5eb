import { once } from 'node:events';
import { startShop } from './start.js';

try {
  const shop = await startShop(process.env);
  const signalled = Promise.race([once(process, 'SIGTERM'), once(process, 'SIGINT')]);
  console.log(`Listening on ${shop.url}`);
  await signalled;

  const closed = shop.close();
  console.log('Finishing the requests in flight');
  await closed;
  console.log('Stopped');
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}

import { startShop } from './start.js';

try {
  const shop = await startShop(process.env);
  // The listeners stay, because a signal can come twice: from the terminal, and passed on by npm.
  const signalled = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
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

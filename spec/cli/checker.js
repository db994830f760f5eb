// Runs `check` for each message, so that tsx, Inversify and the compiler are loaded once.
import { inspectCommand } from '../../dist/cli/inspect.js';

process.on('message', async ({ folder, module }) => {
  const output = { stdout: '', stderr: '' };
  console.log = (text) => (output.stdout += `${text}\n`);
  console.error = (text) => (output.stderr += `${text}\n`);
  process.chdir(folder);
  process.send({ code: await inspectCommand('check', [module]), ...output });
});
